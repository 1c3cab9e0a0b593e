//! Prints formulas, clauses, models and problems.
//!
//! A term first becomes a graph of well-sorted phrases, which is then laid out in one notation.
//! Whatever is printed in a format reads back with the same meaning.

mod arithmetic;
mod declarations;
mod junction;
mod layout;
mod model;
mod names;
mod notation;
mod phrase;
mod problem;
mod table;
mod writer;

#[cfg(feature = "report")]
pub(crate) use model::elements;
pub(crate) use model::model;
pub use problem::Inexpressible;
pub(crate) use problem::problem;
#[cfg(feature = "report")]
pub(crate) use table::points;

use crate::arith::Rational;
use crate::logic::{Argument, Clause, Literal, Sort, Term, Terms};
use crate::read::Format;
use layout::ANY;
use names::Names;
use notation::Notation;
use phrase::Phrases;
use writer::Style;

/// A formula or a term. `variable_names` is by index; a variable beyond it, or with an empty name, gets a letter.
pub(crate) fn formula(terms: &Terms, term: Term, format: Format, variable_names: &[String]) -> String {
    let mut names = Names::new(terms, format.into());
    let mut phrases = Phrases::new(&mut names, variable_names, [term]);
    let mut variables = terms.subterms([term], |term| terms.has_variable(term));
    variables.retain(|&term| terms.as_variable(term).is_some());
    variables.sort_by_key(|&variable| terms.as_variable(variable));
    variables.into_iter().for_each(|variable| drop(phrases.variable(variable, false)));
    let root = phrases.term(term, phrases.declared_sort(term).or(terms.sort(term)).unwrap_or(Sort::Bool));
    phrases.write(root, ANY, Style::Inline)
}

/// What traces and reports call the arguments of a predicate.
pub(crate) fn formal_names(arity: usize) -> Vec<String> {
    match arity {
        0..=3 => ["x", "y", "z"][..arity].iter().map(|&name| name.to_owned()).collect(),
        _ => (1..=arity).map(|number| format!("x{number}")).collect(),
    }
}

/// A value of a sort: `1/2`, `(- 3.0)`, `true`, `heat`, `@S_0`.
pub(crate) fn value(terms: &Terms, value: &Rational, sort: Sort, format: Format) -> String {
    let mut names = Names::new(terms, format.into());
    let mut phrases = Phrases::new(&mut names, &[], []);
    let root = phrases.number(value, sort);
    phrases.write(root, ANY, Style::Inline)
}

/// A value in a response of SMT-LIB, where an element of an uninterpreted sort is `(as @S_0 S)`.
pub(crate) fn qualified_value(terms: &Terms, number: &Rational, sort: Sort) -> String {
    let plain = value(terms, number, sort, Format::SmtLib);
    match sort {
        Sort::Opaque(_) if !sort.is_array() => {
            format!("(as {plain} {})", Names::new(terms, Notation::SmtLib).sort(sort))
        }
        _ => plain,
    }
}

/// A clause in the paper's notation, as in `0 ≤ x < 1 ‖ ¬P(x) ∨ Q(x)`.
pub(crate) fn clause(terms: &Terms, clause: &Clause, variable_names: &[String]) -> String {
    let mut names = Names::new(terms, Notation::Paper);
    let mut phrases = Phrases::new(&mut names, variable_names, clause.constraint.iter().copied());
    let variables: Vec<String> =
        terms.formals(&clause.sorts).into_iter().map(|formal| phrases.variable(formal, false)).collect();
    let literal = |literal: &Literal| {
        let info = terms.symbol(literal.predicate);
        let argument = |(argument, &sort): (&Argument, &Sort)| match argument {
            Argument::Variable(index) => variables[*index as usize].clone(),
            Argument::Value(constant) => value(terms, constant, sort, Format::Scl),
        };
        let arguments: Vec<String> = literal.arguments.iter().zip(&info.arguments).map(argument).collect();
        let atom =
            if arguments.is_empty() { info.name.clone() } else { format!("{}({})", info.name, arguments.join(", ")) };
        if literal.positive { atom } else { format!("¬{atom}") }
    };
    let literals: Vec<String> = clause.literals.iter().map(literal).collect();
    let literals = if literals.is_empty() { "⊥".to_owned() } else { literals.join(" ∨ ") };
    let conjuncts: Vec<Term> = clause.constraint.iter().flat_map(|&conjunct| terms.conjuncts(conjunct)).collect();
    if conjuncts.is_empty() {
        return literals;
    }
    let constraint = phrases.conjunction(conjuncts);
    let constraint = phrases.add(constraint);
    format!("{} ‖ {literals}", phrases.write(constraint, ANY, Style::Inline))
}

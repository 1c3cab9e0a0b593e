//! Prints a whole problem in another format.

use super::layout::{ANY, OR};
use super::names::Names;
use super::notation::Notation;
use super::phrase::Phrases;
use super::writer::Style;
use crate::logic::{Assertion, Node, Problem, Sort, Symbol, Term, Terms};
use crate::read::{Format, limits};

/// What keeps a problem from being written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} cannot express {construct}", format.name())]
pub struct Inexpressible {
    format: Format,
    construct: &'static str,
}

/// The problem as `.scl`, SMT-LIB or TPTP. It has the same models, up to the names that the format does not allow.
pub(crate) fn problem(problem: &Problem, format: Format) -> Result<String, Inexpressible> {
    let refusal = |construct| Err(Inexpressible { format, construct });
    if matches!(format, Format::Ftcnf | Format::CounterMachine) {
        return refusal("arbitrary problems; the targets are scl, smtlib and tptp");
    }
    let is_about_arrays = |&symbol: &Symbol| problem.terms.symbol(symbol).has_array();
    if format != Format::SmtLib && (problem.has_array() || problem.symbols.iter().any(is_about_arrays)) {
        return refusal("arrays");
    }
    let notation = Notation::from(format);
    let mut names = Names::for_problem(problem, notation);
    // SMT-LIB has no conjectures. The others bind their constants as variables again.
    let conjecture = problem.conjecture.as_ref().filter(|_| notation != Notation::SmtLib);
    let bound = conjecture.map_or(&[][..], |conjecture| &conjecture.constants);
    let mut text: String = problem.sorts.iter().map(|&sort| names.sort_declaration(sort)).collect();
    text.extend(
        problem.symbols.iter().filter(|symbol| !bound.contains(symbol)).map(|&symbol| names.symbol_declaration(symbol)),
    );
    let mut statements = String::new();
    for (position, assertion) in problem.assertions.iter().enumerate() {
        names.begin_statement();
        let statement = match conjecture {
            Some(conjecture) if conjecture.assertion == position => conjecture_statement(&mut names, assertion, bound),
            _ => statement(&mut names, assertion, position),
        };
        statements += &statement;
        if statements.len() as u64 > limits::FILE_BYTES {
            return refusal("this problem within the limit of 1 GiB");
        } else if notation != Notation::SmtLib && nesting(&statement) > limits::NESTING {
            return refusal("this problem within the limit of 1,000 levels of nesting");
        }
    }
    Ok(match notation {
        Notation::SmtLib => {
            format!("(set-logic {})\n{text}{statements}(check-sat)\n", if is_horn(problem) { "HORN" } else { "ALL" })
        }
        _ => text + &names.variable_declarations() + &statements,
    })
}

/// The outermost universal variables, and what they range over.
fn prefix(terms: &Terms, mut formula: Term) -> (Vec<Term>, Term) {
    let mut prefix = Vec::new();
    while let (Node::Forall(variables, body), false) = (terms.node(formula), formula.is_negated()) {
        prefix.extend_from_slice(variables);
        formula = *body;
    }
    (prefix, formula)
}

fn statement(names: &mut Names, assertion: &Assertion, position: usize) -> String {
    let terms = names.terms;
    let notation = names.notation;
    let mut phrases = Phrases::new(names, &assertion.variable_names, [assertion.formula]);
    if notation == Notation::Scl {
        return clause(&mut phrases, assertion.formula) + ".\n";
    }
    let root = match terms.has_quantifier(assertion.formula) {
        true => phrases.formula(assertion.formula),
        false => phrases.implication(assertion.formula),
    };
    let formula = phrases.write(root, ANY, Style::Inline);
    match notation {
        Notation::SmtLib => format!("(assert {formula})\n"),
        _ => format!("tff(a{}, axiom, {formula}).\n", position + 1),
    }
}

fn conjecture_statement(names: &mut Names, negation: &Assertion, constants: &[Symbol]) -> String {
    let terms = names.terms;
    let typed = |&constant: &Symbol| {
        format!(
            "{}: {}",
            names.bind_constant(constant),
            names.sort(terms.symbol(constant).result.unwrap_or(Sort::Bool))
        )
    };
    let variables: Vec<String> = constants.iter().map(typed).collect();
    let mut phrases = Phrases::new(names, &negation.variable_names, [negation.formula]);
    if phrases.notation() == Notation::Scl {
        return format!("prove {}.\n", clause_body(&mut phrases, !negation.formula));
    }
    let root = phrases.implication(!negation.formula);
    let formula = phrases.write(root, ANY, Style::Inline);
    match variables.is_empty() {
        true => format!("tff(goal, conjecture, {formula}).\n"),
        false => format!("tff(goal, conjecture, ! [{}] : ({formula})).\n", variables.join(", ")),
    }
}

/// A statement of `.scl`, which leaves its outermost variables implicit.
fn clause(phrases: &mut Phrases, formula: Term) -> String {
    let (variables, body) = prefix(phrases.terms, formula);
    for variable in variables {
        phrases.variable(variable, true);
    }
    let keyword =
        if phrases.terms.has_variable(formula) || phrases.terms.has_predicate(formula) { "" } else { "assume " };
    format!("{keyword}{}", clause_body(phrases, body))
}

fn clause_body(phrases: &mut Phrases, formula: Term) -> String {
    let parts =
        phrases.clause_parts(formula).filter(|parts| !(parts.constraints.is_empty() && parts.premises.is_empty()));
    let Some(parts) = parts else {
        let root = phrases.formula(formula);
        return phrases.write(root, ANY, Style::List(if phrases.terms.has_predicate(formula) { " | " } else { "" }));
    };
    let mut text = String::new();
    for (conditions, ending) in [(parts.constraints, " || "), (parts.premises, " -> ")] {
        if !conditions.is_empty() {
            let conjunction = phrases.conjunction(conditions);
            let root = phrases.add(conjunction);
            text += &(phrases.write(root, OR, Style::List(", ")) + ending);
        }
    }
    let disjunction = phrases.disjunction(&parts.conclusions);
    let root = phrases.add(disjunction);
    text + &phrases.write(root, OR, Style::List(" | "))
}

fn nesting(text: &str) -> usize {
    let depths = text.bytes().scan(0usize, |depth, byte| {
        *depth = (*depth + usize::from(matches!(byte, b'(' | b'[')))
            .saturating_sub(usize::from(matches!(byte, b')' | b']')));
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

/// Whether to say `HORN`, which makes other solvers choose their engine for such clauses.
fn is_horn(problem: &Problem) -> bool {
    let terms = &*problem.terms;
    let is_horn_clause = |assertion: &Assertion| {
        let body = prefix(terms, assertion.formula).1;
        let literals: Vec<Term> =
            terms.disjuncts(body).into_iter().filter(|&literal| terms.has_predicate(literal)).collect();
        let is_atom = |literal: &Term| match terms.node(*literal) {
            Node::Apply(_, arguments) => !arguments.iter().any(|&argument| terms.has_predicate(argument)),
            _ => false,
        };
        !terms.has_quantifier(body)
            && literals.iter().all(is_atom)
            && literals.iter().filter(|literal| !literal.is_negated()).count() <= 1
    };
    problem.sorts.is_empty()
        && problem.symbols.iter().all(|&symbol| terms.symbol(symbol).result.is_none())
        && problem
            .assertions
            .iter()
            .any(|assertion| terms.has_quantifier(assertion.formula) && terms.has_predicate(assertion.formula))
        && problem.assertions.iter().all(is_horn_clause)
}

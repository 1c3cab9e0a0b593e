//! Builds a formula from the steps that `sclt._program` has made of it. A name is declared at its first use.

use std::collections::HashMap;

use pyo3::prelude::*;
use sclt::{Builder, Formula, Predicate, Rational, Sort, Term};

use crate::errors::{InternalError, of_value};

/// Each step is an operation, the positions of the earlier steps that are its operands, and some words.
pub type Program = Vec<(String, Vec<usize>, Vec<String>)>;

#[derive(Clone, Copy)]
enum Built<'b> {
    Term(Term<'b>),
    Formula(Formula<'b>),
    Declaration,
}

pub struct Interpreter<'b> {
    builder: &'b Builder,
    sorts: HashMap<String, Sort>,
    elements: HashMap<String, Term<'b>>,
    constants: HashMap<String, Term<'b>>,
    /// Those of the current formula.
    variables: HashMap<String, Term<'b>>,
    predicates: HashMap<String, Predicate<'b>>,
}

impl<'b> Interpreter<'b> {
    pub fn new(builder: &'b Builder) -> Self {
        Interpreter {
            builder,
            sorts: [("Real".to_owned(), Sort::REAL), ("Int".to_owned(), Sort::INT)].into(),
            elements: HashMap::new(),
            constants: HashMap::new(),
            variables: HashMap::new(),
            predicates: HashMap::new(),
        }
    }

    pub fn formula(&mut self, program: &Program) -> PyResult<Formula<'b>> {
        self.variables.clear();
        let mut built: Vec<Built> = Vec::with_capacity(program.len());
        for (operation, operands, words) in program {
            let mut terms = Vec::new();
            let mut formulas = Vec::new();
            for &place in operands {
                match built[place] {
                    Built::Term(term) => terms.push(term),
                    Built::Formula(formula) => formulas.push(formula),
                    Built::Declaration => {}
                }
            }
            built.push(self.step(operation, &terms, &formulas, words)?);
        }
        match built.last() {
            Some(&Built::Formula(formula)) => Ok(formula),
            _ => Err(InternalError::new_err("a fault in sclt: the steps end in no formula")),
        }
    }

    fn step(
        &mut self,
        operation: &str,
        terms: &[Term<'b>],
        formulas: &[Formula<'b>],
        words: &[String],
    ) -> PyResult<Built<'b>> {
        let builder = self.builder;
        let number = |text: &String| text.parse::<Rational>().map_err(of_value);
        Ok(match (operation, terms, formulas, words) {
            ("enumeration", _, _, [name, elements @ ..]) => {
                if !self.sorts.contains_key(name) {
                    let (sort, values) =
                        builder.enumeration(name, &elements.iter().map(String::as_str).collect::<Vec<_>>());
                    self.sorts.insert(name.clone(), sort);
                    self.elements.extend(elements.iter().cloned().zip(values));
                }
                Built::Declaration
            }
            ("element", _, _, [_, name]) => Built::Term(self.elements[name]),
            ("constant", _, _, [name, sort]) => Built::Term(
                *self.constants.entry(name.clone()).or_insert_with(|| builder.constant(name, self.sorts[sort])),
            ),
            ("variable", _, _, [name, sort]) => Built::Term(
                *self.variables.entry(name.clone()).or_insert_with(|| builder.variable(name, self.sorts[sort])),
            ),
            ("atom", _, _, [name, sorts @ ..]) => {
                let declare =
                    || builder.predicate(name, &sorts.iter().map(|sort| self.sorts[sort]).collect::<Vec<_>>());
                Built::Formula(self.predicates.entry(name.clone()).or_insert_with(declare).at(terms.iter().copied()))
            }
            ("number", _, _, [text]) => Built::Term(builder.number(number(text)?)),
            ("scale", &[term], _, [factor]) => Built::Term(term * number(factor)?),
            ("floor", &[term], ..) => Built::Term(term.floor()),
            ("+", ..) => Built::Term(balanced(terms, builder.number(0), |a, b| a + b)),
            ("<", &[a, b], ..) => Built::Formula(a.less_than(b)),
            ("<=", &[a, b], ..) => Built::Formula(a.at_most(b)),
            ("=", &[a, b], ..) => Built::Formula(a.equals(b)),
            ("iff", _, &[a, b], _) => Built::Formula(a.iff(b)),
            ("not", _, &[formula], _) => Built::Formula(!formula),
            ("and", ..) => Built::Formula(balanced(formulas, builder.truth(true), |a, b| a & b)),
            ("or", ..) => Built::Formula(balanced(formulas, builder.truth(false), |a, b| a | b)),
            _ => return Err(InternalError::new_err(format!("a fault in sclt: the step {operation} is unknown"))),
        })
    }
}

/// Adding one summand at a time would store every partial sum.
fn balanced<T: Copy>(parts: &[T], neutral: T, join: fn(T, T) -> T) -> T {
    match parts {
        [] => neutral,
        [only] => *only,
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            join(balanced(left, neutral, join), balanced(right, neutral, join))
        }
    }
}

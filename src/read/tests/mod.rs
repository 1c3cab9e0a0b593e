//! Tests of the readers and printers. Meanings are compared by evaluation under random interpretations.

mod diagnostics;
mod files;
mod machines;
mod meaning;
mod noise;
mod printing;
mod scripts;
mod standards;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Format::{self, *};
use super::{Document, Encoding, InputError, Source, read};
use crate::arith::Rational;
use crate::budget::Budget;
use crate::logic::{Evaluator, Node, Problem, Sort, Term, Terms};

fn try_read(text: &str, format: Format) -> Result<Document, InputError> {
    read(&Source::from_text("test", text), format, Encoding::Ternary, &Budget::unlimited())
}

fn parse(text: &str, format: Format) -> Problem {
    try_read(text, format).unwrap_or_else(|error| panic!("{error}\nin\n{text:.2000}")).problem
}

fn refusal(text: &str, format: Format) -> InputError {
    try_read(text, format).err().unwrap_or_else(|| panic!("accepted: {text:.2000}"))
}

/// The few values that quantifiers and symbols range over here.
fn domain(sort: Sort) -> Vec<Rational> {
    match sort {
        Sort::Real => vec![Rational::ratio(-3, 2), Rational::ratio(1, 2), 1.into(), 3.into()],
        Sort::Int => vec![(-3).into(), 0.into(), 1.into(), 4.into()],
        _ => (0..i64::from(sort.size().unwrap_or(3))).map(Rational::from).collect(),
    }
}

/// A symbol's values depend on the seed and its name alone. `e0`, `e1` and `e2` are those elements of their sort.
fn evaluate(terms: &Terms, term: Term, seed: u64) -> Rational {
    let valuation = |leaf: Term, arguments: &[Rational]| match terms.node(leaf) {
        Node::Apply(symbol, _) => {
            let info = terms.symbol(*symbol);
            let values = domain(info.result.unwrap_or(Sort::Bool));
            let hash = FxBuildHasher.hash_one((seed, info.name.to_lowercase(), arguments));
            let element = info.name.strip_prefix('e').and_then(|position| position.parse().ok());
            values[element.unwrap_or(fastrand::Rng::with_seed(hash).usize(..values.len()))].clone()
        }
        Node::Forall(variables, body) => {
            let (first, rest) = (variables[0], terms.forall(&variables[1..], *body));
            let holds_at =
                |value| evaluate(terms, terms.substitute(rest, &[(first, terms.number(value))]), seed).is_one();
            i64::from(domain(terms.sort(first).unwrap()).into_iter().all(holds_at)).into()
        }
        other => panic!("not closed: {other:?}"),
    };
    Evaluator::new(terms, valuation).value(term)
}

fn holds(problem: &Problem, seed: u64) -> bool {
    problem.assertions.iter().all(|assertion| evaluate(&problem.terms, assertion.formula, seed).is_one())
}

fn agree(a: &Problem, b: &Problem, seeds: u64) -> bool {
    (0..seeds).all(|seed| holds(a, seed) == holds(b, seed))
}

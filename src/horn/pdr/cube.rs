//! Cubes: conjunctions of literals over the formals of one predicate.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Evaluator, Node, Term, Terms};
use crate::lra;
use crate::smt::Solver;

pub(in crate::horn) type LiteralCube = Vec<Term>;

/// Values for the formals of one predicate.
#[derive(Clone)]
pub(in crate::horn) struct FormalValues(FxHashMap<Term, Rational>);

impl FormalValues {
    /// The values that the solver's model gives the arguments.
    pub fn read(solver: &Solver, formals: &[Term], arguments: &[Term]) -> FormalValues {
        FormalValues(
            formals.iter().zip(arguments).map(|(&formal, &argument)| (formal, solver.value(argument))).collect(),
        )
    }

    pub fn get(&self, formal: Term) -> Option<&Rational> {
        self.0.get(&formal)
    }

    pub fn is_in(&self, terms: &Terms, cube: &[Term]) -> bool {
        let mut evaluator = Evaluator::new(terms, |leaf, _| self.get(leaf).cloned().unwrap_or_default());
        cube.iter().all(|&literal| evaluator.holds(literal))
    }
}

/// A cube over `kept` around the valuation, each point of which extends to a model of the formulas.
pub(in crate::horn) fn project(
    terms: &Terms,
    formulas: &[Term],
    kept: &[Term],
    value: &mut dyn FnMut(Term) -> Rational,
    budget: &Budget,
) -> Result<LiteralCube, Exhausted> {
    let literals = lra::implicant(terms, formulas, value);
    let mut variables = terms.subterms(literals.iter().copied(), |term| terms.has_variable(term));
    budget.spend(10 + 2 * variables.len() as u64)?;
    variables.retain(|term| terms.as_variable(*term).is_some() && !kept.contains(term));
    Ok(lra::project(terms, &literals, &variables, value).literals)
}

/// A hash set in one word of the forms and atoms in a cube, which rules out most cases of `contains`.
#[derive(Clone, Copy)]
pub(in crate::horn) struct Fingerprint(u64);

impl Fingerprint {
    pub fn of(terms: &Terms, cube: &[Term]) -> Fingerprint {
        let subject =
            |&literal: &Term| if let Node::Compare { form, .. } = terms.node(literal) { *form } else { literal };
        Fingerprint(cube.iter().map(subject).fold(0, |bits, term| bits | 1 << (FxBuildHasher.hash_one(term) % 64)))
    }

    pub fn may_contain(self, small: Fingerprint) -> bool {
        self.0 & !small.0 == 0
    }
}

/// Whether every literal of `large` follows from one of `small`.
pub(in crate::horn) fn contains(terms: &Terms, large: &[Term], small: &[Term]) -> bool {
    large.iter().all(|&weak| small.iter().any(|&strong| implies(terms, strong, weak)))
}

/// Whether a literal implies another, as far as bounds on one form show it.
fn implies(terms: &Terms, strong: Term, weak: Term) -> bool {
    use Comparison::{AtLeast, AtMost, Equal};
    let (Node::Compare { form, comparison, bound }, Node::Compare { form: other, comparison: wanted, bound: limit }) =
        (terms.node(strong), terms.node(weak))
    else {
        return strong == weak;
    };
    if form != other || strong == weak {
        return strong == weak;
    }
    let sides = |comparison: Comparison, negated: bool| match (comparison, negated) {
        (AtMost, false) | (AtLeast, true) => (true, false),
        (AtLeast, false) | (AtMost, true) => (false, true),
        (Equal, _) => (!negated, !negated),
    };
    let (upper, lower) = sides(*comparison, strong.is_negated());
    let touches = bound == limit && (strong.is_negated() || !weak.is_negated());
    let (below, above) = (upper && (bound < limit || touches), lower && (bound > limit || touches));
    match sides(*wanted, weak.is_negated()) {
        (true, false) => below,
        (false, true) => above,
        (true, true) => below && above,
        (false, false) => below || above,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;

    #[test]
    fn implication_between_bounds_agrees_with_evaluation() {
        let terms = Terms::default();
        let x = terms.variable(0, Sort::Real);
        let comparisons = [Comparison::AtMost, Comparison::AtLeast, Comparison::Equal];
        let atoms = comparisons.into_iter().flat_map(|side| [0, 2].map(|bound| terms.bound(x, side, bound.into())));
        let literals: Vec<Term> = atoms.flat_map(|atom| [atom, !atom]).collect();
        let holds = |literal, value: i64| Evaluator::new(&terms, |_, _| value.into()).holds(literal);
        for &strong in &literals {
            for &weak in &literals {
                let expected = (-1..=3).all(|value| !holds(strong, value) || holds(weak, value));
                assert_eq!(implies(&terms, strong, weak), expected, "{strong:?} {weak:?}");
            }
        }
    }
}

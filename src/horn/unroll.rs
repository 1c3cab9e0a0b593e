//! Bounded model checking: one solver, and a path from the initial states that grows by a step.

use super::transitions::{Transitions, Unrolling};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{DerivedTuple, Finding, PredicateId};

/// A shortest derivation of the goal; `None` if all paths end before they get there.
pub(super) fn counterexample(transitions: &Transitions, budget: &Budget) -> Result<Option<Finding>, Exhausted> {
    let (initial, start) = transitions.instance(transitions.initial, &[]);
    let mut path = Unrolling::new(transitions, start);
    path.solver.assert(initial);
    loop {
        let (bad, _) = transitions.instance(transitions.bad, path.end());
        budget.spend(transitions.step_cost())?;
        if path.solver.check(&[bad], budget)? {
            return Ok(Some(Finding::Derivation(derivation(transitions, &path))));
        }
        if path.solver.core().is_empty() {
            return Ok(None);
        }
        path.solver.assert(!bad);
        path.extend(transitions);
    }
}

fn derivation(transitions: &Transitions, path: &Unrolling) -> Vec<DerivedTuple> {
    let values = path.states.iter().map(|state| state.iter().map(|&term| path.solver.value(term)).collect());
    let tuples = values.map(|values| (transitions.predicate, values)).chain([(PredicateId::GOAL, Vec::new())]);
    let derived = |(position, (predicate, values)): (usize, _)| DerivedTuple {
        predicate,
        values,
        premises: position.checked_sub(1).into_iter().collect(),
    };
    tuples.enumerate().map(derived).collect()
}

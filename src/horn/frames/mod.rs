//! The methods for Horn systems that search from the goal: property-directed frames, bounded
//! unrolling and property-directed k-induction.
//!
//! Each works on the simplified system and only proposes: its models are verified, and its
//! derivations replayed, against the system as given.

mod cube;
mod generalize;
mod induction;
mod interpolate;
mod magnitudes;
mod path;
mod postconditions;
mod push;
mod reach;
mod reachability;
mod rule_solver;
mod search;
#[cfg(test)]
mod tests;
mod trace;
mod unroll;

use super::system::{Answer, Horn};
use super::{Lemmas, Proposal};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Symbol, Term};
use path::Transitions;
use trace::{Level, Trace};

/// Property-directed reachability, for any number of predicates and of atoms in a body.
pub(crate) fn property_directed(
    system: &ClauseSystem,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    let horn = Horn::simplify(system, budget)?;
    let mut imports = Imports::new(&horn, lemmas);
    let answer = reachability::decide(&horn, &mut imports, budget)?;
    imports.restore(&horn, answer, budget)
}

/// Looks for a shortest derivation of the goal. It gives up on a system that is not linear.
pub(crate) fn unroll(system: &ClauseSystem, lemmas: &Lemmas, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    linear(system, lemmas, budget, |transitions, _| unroll::counterexample(transitions, budget))
}

/// Property-directed k-induction. It gives up on a system that is not linear.
pub(crate) fn k_induction(
    system: &ClauseSystem,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    linear(system, lemmas, budget, |transitions, imports| induction::decide(transitions, imports, budget))
}

/// Runs a method for transition systems.
fn linear(
    system: &ClauseSystem,
    lemmas: &Lemmas,
    budget: &Budget,
    method: impl FnOnce(&Transitions, &mut Imports) -> Result<Option<Answer>, Exhausted>,
) -> Result<Option<Proposal>, Exhausted> {
    let mut horn = Horn::simplify(system, budget)?;
    if !horn.is_linear() {
        return Ok(None);
    }
    horn.fold(budget)?;
    let Some(transitions) = Transitions::new(&horn) else { return property_directed(system, lemmas, budget) };
    let mut imports = Imports::new(&horn, lemmas);
    let answer = method(&transitions, &mut imports)?;
    imports.restore(&horn, answer, budget)
}

/// The invariants that the simplifier and other methods have proved, as far as this one has read them.
struct Imports<'a> {
    board: &'a Lemmas,
    cursor: usize,
    read: Vec<(Symbol, Term)>,
    passed_on: usize,
}

impl<'a> Imports<'a> {
    fn new(horn: &Horn, board: &'a Lemmas) -> Self {
        Imports { board, cursor: 0, read: horn.invariants.clone(), passed_on: 0 }
    }

    /// Adds those that are new since the last call to the trace.
    fn update(&mut self, trace: &mut Trace, budget: &Budget) -> Result<(), Exhausted> {
        self.read.extend(self.board.since(&mut self.cursor));
        for &(symbol, invariant) in &self.read[std::mem::replace(&mut self.passed_on, self.read.len())..] {
            for (predicate, formula) in trace.horn.import(symbol, invariant) {
                trace.assume(predicate, formula, Level::INVARIANT, budget)?;
            }
        }
        Ok(())
    }

    fn restore(&self, horn: &Horn, answer: Option<Answer>, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
        answer.map_or(Ok(None), |answer| horn.restore(&answer, &self.read, budget))
    }
}

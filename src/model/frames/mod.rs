//! The methods for Horn systems that search from the goal: property-directed frames, bounded
//! unrolling and property-directed k-induction.
//!
//! Each works on the simplified system and only proposes: its models are verified, and its
//! derivations replayed, against the system as given.

mod cube;
mod generalize;
mod induction;
mod interpolate;
mod path;
mod push;
mod reach;
mod rule_solver;
mod search;
#[cfg(test)]
mod tests;
mod trace;
mod unroll;

use super::horn::{Answer, Horn, PredicateId};
use super::{Lemmas, Proposal};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Symbol, Term};
use path::Transitions;
use search::{Outcome, Search};
use trace::Level;

/// Property-directed reachability, for any number of predicates and of atoms in a body.
pub(crate) fn property_directed(
    system: &ClauseSystem,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    let horn = Horn::simplify(system, budget)?;
    let mut imports = Imports::new(lemmas);
    let mut search = Search::new(&horn);
    let mut level = Level::FACTS;
    let answer = loop {
        for (predicate, invariant) in imports.fresh(&horn) {
            search.trace.assume(predicate, invariant, Level::INVARIANT, budget)?;
        }
        if let Outcome::Reached(fact) = search.block(PredicateId::GOAL, Vec::new(), level, budget)? {
            break search.reached.derivation(fact, budget)?.map(Answer::Derivation);
        }
        if search.trace.push(level, budget)? {
            break Some(Answer::Model(search.trace.invariants()));
        }
        level = level.next();
    };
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
    let mut imports = Imports::new(lemmas);
    let answer = method(&transitions, &mut imports)?;
    imports.restore(&horn, answer, budget)
}

/// The invariants that other methods have proved, as far as this one has read them.
struct Imports<'a> {
    board: &'a Lemmas,
    cursor: usize,
    read: Vec<(Symbol, Term)>,
}

impl<'a> Imports<'a> {
    fn new(board: &'a Lemmas) -> Self {
        Imports { board, cursor: 0, read: Vec::new() }
    }

    /// Those published since the last call, over the simplified predicates.
    fn fresh(&mut self, horn: &Horn) -> Vec<(PredicateId, Term)> {
        let published = self.board.since(&mut self.cursor);
        self.read.extend(&published);
        published.into_iter().flat_map(|(symbol, invariant)| horn.import(symbol, invariant)).collect()
    }

    fn restore(&self, horn: &Horn, answer: Option<Answer>, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
        answer.map_or(Ok(None), |answer| horn.restore(&answer, &self.read, budget))
    }
}

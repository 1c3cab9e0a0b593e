//! Invariants that were proved elsewhere, as lemmas of the frames.

use super::trace::{Frames, Level};
use crate::budget::{Budget, Exhausted};
use crate::horn::proposal::{Lemmas, Proposal};
use crate::horn::system::{Finding, Horn};
use crate::logic::{Symbol, Term};

/// The invariants that the simplifier and other methods have proved, as far as this one has read them.
pub(in crate::horn) struct Imports<'a> {
    board: &'a Lemmas,
    cursor: usize,
    read: Vec<(Symbol, Term)>,
    passed_on: usize,
}

impl<'a> Imports<'a> {
    pub fn new(horn: &Horn, board: &'a Lemmas) -> Self {
        Imports { board, cursor: 0, read: horn.invariants.clone(), passed_on: 0 }
    }

    /// Adds those that are new since the last call to the trace.
    pub fn update(&mut self, trace: &mut Frames, budget: &Budget) -> Result<(), Exhausted> {
        self.read.extend(self.board.since(&mut self.cursor));
        for &(symbol, invariant) in &self.read[std::mem::replace(&mut self.passed_on, self.read.len())..] {
            for (predicate, formula) in trace.horn.import(symbol, invariant) {
                trace.assume(predicate, formula, Level::INVARIANT, budget)?;
            }
        }
        Ok(())
    }

    pub fn restore(
        &self,
        horn: &Horn,
        answer: Option<Finding>,
        budget: &Budget,
    ) -> Result<Option<Proposal>, Exhausted> {
        answer.map_or(Ok(None), |answer| horn.restore(&answer, &self.read, budget))
    }
}

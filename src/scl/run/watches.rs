//! Two watched literals per closure, which find the instances for Propagate and Conflict.

use crate::budget::Budget;
use crate::sat::{ClauseView, Propagator, Watches};
use crate::scl::state::{ClosureId, GroundLiteral};
use crate::scl::{Halt, State};

/// About this many watches make a step of the budget.
const WATCHES_PER_STEP: u64 = 32;

#[derive(Default)]
pub(in crate::scl) struct WatchedClosures {
    watches: Watches<GroundLiteral>,
    /// How much of the trail has been read.
    head: usize,
}

impl WatchedClosures {
    /// Watches the first two literals, if there are two.
    pub fn attach(&mut self, state: &State, closure: ClosureId) {
        self.watches.make_room(state.atoms.len());
        self.watches.attach(closure.index() as u32, state.closures.literals(closure));
    }

    pub fn detach(&mut self, is_gone: impl Fn(ClosureId) -> bool) {
        self.watches.detach(|closure| is_gone(ClosureId::from_index(closure as usize)));
    }

    /// The trail has been cut back to this length.
    pub fn rewind(&mut self, length: usize) {
        self.head = self.head.min(length);
    }

    /// Applies Propagate as long as it can, and returns a false closure if it meets one.
    pub fn propagate(&mut self, state: &mut State, budget: &Budget) -> Result<Option<ClosureId>, Halt> {
        self.watches.make_room(state.atoms.len());
        let mut rule = PropagateRule { state, budget, result: Ok(()) };
        while let Some(entry) = rule.state.trail.get(self.head) {
            self.head += 1;
            let conflict = self.watches.visit(!entry.literal, &mut rule);
            std::mem::replace(&mut rule.result, Ok(()))?;
            budget.spend(1 + std::mem::take(&mut self.watches.passed) / WATCHES_PER_STEP)?;
            if let Some(closure) = conflict {
                return Ok(Some(ClosureId::from_index(closure as usize)));
            }
        }
        Ok(None)
    }
}

/// Applies Propagate to each closure that the watches find to be unit.
struct PropagateRule<'a> {
    state: &'a mut State,
    budget: &'a Budget,
    /// That of the last application.
    result: Result<(), Halt>,
}

impl Propagator<GroundLiteral> for PropagateRule<'_> {
    #[inline]
    fn is_true(&self, literal: GroundLiteral) -> bool {
        self.state.trail.value(literal) == Some(true)
    }

    #[inline]
    fn open(&mut self, closure: u32) -> (ClauseView<'_, GroundLiteral>, impl Fn(GroundLiteral) -> bool) {
        let literals = self.state.closures.literals_mut(ClosureId::from_index(closure as usize));
        (ClauseView { literals, resume: None }, |literal| self.state.trail.value(literal) == Some(true))
    }

    #[inline]
    fn imply(&mut self, _: GroundLiteral, closure: u32) -> bool {
        self.result = self.state.propagate(ClosureId::from_index(closure as usize), self.budget);
        self.result.is_ok()
    }
}

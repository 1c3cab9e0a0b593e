//! Two watched literals per closure, which find the instances for Propagate and Conflict.
//!
//! Invariant: the first two literals of a closure are watched. Once the trail up to `head` has been
//! read, a watched literal is false only if the closure has a true literal of no higher level.

use crate::budget::Budget;
use crate::scl::state::{ClosureId, GroundLiteral};
use crate::scl::{Halt, State};

#[derive(Clone, Copy)]
struct Watch {
    closure: ClosureId,
    /// Another literal of the closure; while it is true the closure need not be read.
    blocker: GroundLiteral,
}

#[derive(Default)]
pub(super) struct Watches {
    lists: Vec<Vec<Watch>>,
    head: usize,
}

impl Watches {
    /// Watches the first two literals, if there are two.
    pub fn attach(&mut self, state: &State, closure: ClosureId) {
        self.lists.resize_with(2 * state.atoms.len(), Vec::new);
        if let [first, second, ..] = *state.closures.literals(closure) {
            self.lists[first.index()].push(Watch { closure, blocker: second });
            self.lists[second.index()].push(Watch { closure, blocker: first });
        }
    }

    pub fn detach(&mut self, is_gone: impl Fn(ClosureId) -> bool) {
        self.lists.iter_mut().for_each(|list| list.retain(|watch| !is_gone(watch.closure)));
    }

    /// The trail has been cut back to this length.
    pub fn rewind(&mut self, length: usize) {
        self.head = self.head.min(length);
    }

    /// Applies Propagate as long as it can, and returns a false closure if it meets one.
    pub fn propagate(&mut self, state: &mut State, budget: &Budget) -> Result<Option<ClosureId>, Halt> {
        self.lists.resize_with(2 * state.atoms.len(), Vec::new);
        while let Some(entry) = state.trail.entries().get(self.head) {
            let falsified = !entry.literal;
            self.head += 1;
            let mut list = std::mem::take(&mut self.lists[falsified.index()]);
            let result = self.visit(state, falsified, &mut list, budget);
            budget.spend(1 + list.len() as u64 / 32)?;
            self.lists[falsified.index()] = list;
            if result != Ok(None) {
                return result;
            }
        }
        Ok(None)
    }

    fn visit(
        &mut self,
        state: &mut State,
        falsified: GroundLiteral,
        list: &mut Vec<Watch>,
        budget: &Budget,
    ) -> Result<Option<ClosureId>, Halt> {
        let mut index = 0;
        while let Some(watch) = list.get_mut(index) {
            index += 1;
            if state.trail.value(watch.blocker) == Some(true) {
                continue;
            }
            let (closure, literals) = (watch.closure, state.closures.literals_mut(watch.closure));
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            let other = state.trail.value(literals[0]);
            if other == Some(true) {
                continue;
            }
            if let Some(position) =
                (2..literals.len()).find(|&position| state.trail.value(literals[position]) != Some(false))
            {
                literals.swap(1, position);
                index -= 1;
                self.lists[literals[1].index()].push(list.swap_remove(index));
            } else if other == Some(false) {
                return Ok(Some(closure));
            } else {
                state.propagate(closure, budget)?;
            }
        }
        Ok(None)
    }
}

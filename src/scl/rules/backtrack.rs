//! Backtrack: D has exactly one literal of level k > 0. It is learned, the trail returns to the level of
//! its other literals, and the one of level k is propagated.
//!
//! On that shorter trail the learned clause can be false under another grounding, with a decision on top,
//! and Resolve would have nothing to resolve. A regular run therefore goes back to where no grounding of a
//! learned clause is false. It propagates only if the other literals are then still false.

use super::conditions::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::scl::monitor::Rule;
use crate::scl::state::{ClosureId, Conflict, GroundLiteral, Origin, Stack, State, Storage};

impl<S: Storage> State<S> {
    /// Whether Backtrack applies.
    pub(in crate::scl) fn is_asserting(&self) -> bool {
        let is_at_top = |literal: &GroundLiteral| self.trail.place(literal.atom()).level == self.trail.level();
        let asserts = |conflict: &Conflict| conflict.at_top == 1 && !conflict.repeats.iter().any(is_at_top);
        self.trail.level() > 0 && self.conflict.as_ref().is_some_and(asserts)
    }

    /// The rule as the paper has it. The closure lists its literals by falling level.
    pub(in crate::scl) fn backtrack(&mut self, budget: &Budget) -> Result<ClosureId, Halt> {
        self.backtrack_past(|_| Ok(None), budget)
    }

    /// `falsifier` gives the position of the last trail literal in some false instance of a learned clause.
    pub(in crate::scl) fn backtrack_past(
        &mut self,
        mut falsifier: impl FnMut(&mut Self) -> Result<Option<usize>, Halt>,
        budget: &Budget,
    ) -> Result<ClosureId, Halt> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        require(self.is_asserting(), SideCondition::NotAsserting)?;
        let mut conflict = self.conflict.take().ok_or(SideCondition::NoConflict)?;
        conflict.tidy(&self.occurrences);
        conflict.literals.iter().for_each(|literal| self.occurrences[literal.atom().index()] = 0);
        let level = |literal: &GroundLiteral| self.trail.place(literal.atom()).level;
        conflict.literals.sort_unstable_by_key(|literal| std::cmp::Reverse(level(literal)));
        self.return_to_level(conflict.literals.get(1).map_or(0, level));
        let origin = match conflict.lifted {
            Some(lifted) => {
                let (clause, grounding) = lifted.store(&self.shared);
                self.clauses.push(clause);
                Origin::Instance { clause, grounding }
            }
            None => Origin::Resolvent(conflict.chain),
        };
        let closure = self.closures.add(&conflict.literals, origin);
        while let Some(position) = falsifier(self)? {
            self.return_to_length(position);
        }
        let level = self.trail.level();
        match self.suppose(closure, budget) {
            Ok(()) => {
                self.applied_with_literal(Rule::Backtrack, |state| format!("to level {level}: {}", state.show_last()))
            }
            Err(Halt::Violated(_)) => {
                self.applied(Rule::Backtrack, |state| {
                    format!("to level {level}, learning {}", state.show_closure(closure))
                });
            }
            Err(exhausted) => return Err(exhausted),
        }
        Ok(closure)
    }
}

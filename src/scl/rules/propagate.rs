//! Propagate: all literals of Cσ but one are false, that one is undefined, and Λσ is satisfiable with the
//! trail. The literal and Λσ go on the trail.

use super::conditions::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::scl::monitor::Rule;
use crate::scl::state::{ClosureId, State, Storage};

impl<S: Storage> State<S> {
    #[inline]
    pub(in crate::scl) fn propagate(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.suppose(closure, budget)?;
        self.applied_with_literal(Rule::Propagate, State::show_last);
        Ok(())
    }

    /// The effect of Propagate. A run that only looks ahead takes it back with `pop`.
    #[inline]
    pub(in crate::scl) fn suppose(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        let mut open = self.closures.literals(closure).iter().filter(|&&l| self.trail.value(l) != Some(false));
        let literal = *open.next().ok_or(SideCondition::LiteralDefined)?;
        require(open.next().is_none(), SideCondition::NotFalse)?;
        require(self.trail.value(literal).is_none(), SideCondition::LiteralDefined)?;
        self.open_scope(Some(closure), Some(literal), budget)?;
        self.push(literal, Some(closure));
        Ok(())
    }
}

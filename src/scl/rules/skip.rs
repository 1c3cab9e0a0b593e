//! Skip: drops the last trail literal, which D does not depend on, and the background literals after it.

use super::conditions::{SideCondition, require};
use crate::scl::monitor::Rule;
use crate::scl::state::{GroundLiteral, State, Storage};

impl<S: Storage> State<S> {
    #[inline]
    pub(in crate::scl) fn skip(&mut self) -> Result<(), SideCondition> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        let last = self.trail.last().ok_or(SideCondition::EmptyTrail)?;
        require(self.occurrences[last.literal.atom().index()] == 0, SideCondition::ConflictDependsOnLast)?;
        self.pop();
        if let Some(conflict) = self.conflict.as_mut().filter(|_| last.reason.is_none()) {
            conflict.tidy(&self.occurrences);
            let is_at_top = |literal: &&GroundLiteral| self.trail.place(literal.atom()).level == self.trail.level();
            conflict.at_top = conflict.literals.iter().filter(is_at_top).count();
        }
        self.applied(Rule::Skip, |state| state.show_literal(last.literal));
        Ok(())
    }
}

//! Decide: guesses an undefined literal, on a new level. No background literal is guessed with it.

use super::conditions::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::scl::monitor::Rule;
use crate::scl::state::{GroundLiteral, State, Storage};

impl<S: Storage> State<S> {
    #[inline]
    pub(in crate::scl) fn decide(&mut self, literal: GroundLiteral, budget: &Budget) -> Result<(), Halt> {
        self.suppose_decided(literal, budget)?;
        self.applied_with_literal(Rule::Decide, State::show_last);
        Ok(())
    }

    /// The effect of Decide. A run that only looks ahead takes it back with `pop`.
    #[inline]
    pub(in crate::scl) fn suppose_decided(&mut self, literal: GroundLiteral, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        require(self.trail.value(literal).is_none(), SideCondition::LiteralDefined)?;
        self.open_scope(None, Some(literal), budget)?;
        self.push(literal, None);
        Ok(())
    }
}

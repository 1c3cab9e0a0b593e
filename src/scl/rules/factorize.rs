//! Factorize: unifies two literals of D that are equal under its grounding.

use super::conditions::SideCondition;
use crate::scl::monitor::Rule;
use crate::scl::state::{State, Storage};

impl<S: Storage> State<S> {
    #[inline]
    pub(in crate::scl) fn factorize(&mut self) -> Result<(), SideCondition> {
        let conflict = self.conflict.as_mut().ok_or(SideCondition::NoConflict)?;
        let literal = conflict.repeats.pop().ok_or(SideCondition::NothingToFactorize)?;
        self.occurrences[literal.atom().index()] -= 1;
        if let Some(lifted) = conflict.lifted.take() {
            conflict.lifted = Some(lifted.factorize(&self.shared, literal));
        }
        self.applied(Rule::Factorize, |state| format!("on {}: {}", state.show_literal(literal), state.show_conflict()));
        Ok(())
    }
}

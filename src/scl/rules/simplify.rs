//! Simplify: eliminates from the constraint of D the variables that have left its literals. The new
//! constraint implies the projection of the old one, and holds under the grounding.

use crate::budget::{Budget, Exhausted};
use crate::scl::monitor::Rule;
use crate::scl::state::{State, Storage};

impl<S: Storage> State<S> {
    /// It does nothing where there is no such variable.
    pub(in crate::scl) fn simplify(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let Some(conflict) = &self.conflict else { return Ok(()) };
        let Some(lifted) = &conflict.lifted else { return Ok(()) };
        if let Some(simpler) = self.simplified(lifted, &conflict.witness, budget)?
            && let Some(conflict) = &mut self.conflict
        {
            conflict.lifted = Some(simpler);
            self.applied(Rule::Simplify, State::show_conflict);
        }
        Ok(())
    }
}

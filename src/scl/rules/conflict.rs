//! Conflict: Cσ is false, and Λσ is satisfiable with the trail. The closure becomes D.

use super::conditions::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::scl::monitor::Rule;
use crate::scl::state::{Chain, ClosureId, Conflict, State, Storage};

impl<S: Storage> State<S> {
    pub(in crate::scl) fn conflict(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        let is_false = self.closures.literals(closure).iter().all(|&literal| self.trail.value(literal) == Some(false));
        require(is_false, SideCondition::NotFalse)?;
        self.open_scope(Some(closure), None, budget)?;
        let witness = self.witness();
        self.background.iter_mut().for_each(|background| background.pop());
        // A flat state builds first-order clauses only when they are asked for.
        let lifted = S::IS_PERSISTENT.then(|| self.lifted(closure, &witness));
        let literals = match &lifted {
            Some(lifted) => lifted.ground.clone(),
            None => self.closures.literals(closure).to_vec(),
        };
        let chain = Chain { start: closure, links: Vec::new() };
        let mut conflict =
            Conflict { literals: Vec::new(), repeats: Vec::new(), size: 0, at_top: 0, chain, lifted, witness };
        literals.into_iter().for_each(|literal| conflict.add(literal, &mut self.occurrences, &self.trail));
        self.conflict = Some(conflict);
        self.applied(Rule::Conflict, |state| state.show_closure(closure));
        Ok(())
    }
}

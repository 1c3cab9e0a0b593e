//! Forget: stops using a learned clause that justifies no literal of the trail. Its derivation stays, for
//! what rests on it.

use super::conditions::{SideCondition, require};
use crate::scl::monitor::Rule;
use crate::scl::shared::ClauseId;
use crate::scl::state::{ClosureId, Origin, Persistent, State};

impl State {
    /// Whether a closure is the reason of a literal on the trail.
    pub(in crate::scl) fn justifies(&self, closure: ClosureId) -> bool {
        let mut true_literals = self.closures.literals(closure).iter().filter(|&&l| self.trail.value(l) == Some(true));
        true_literals.any(|literal| self.trail.reason(literal.atom()) == Some(closure))
    }

    /// For a run that watches single closures.
    pub(in crate::scl) fn forget(&mut self, closure: ClosureId) -> Result<(), SideCondition> {
        let is_learned = match self.closures.origin(closure) {
            Origin::Instance { clause, .. } => self.shared.look_up(*clause).is_err(),
            Origin::Resolvent(_) => true,
        };
        require(is_learned && !self.justifies(closure), SideCondition::ClauseInUse)?;
        self.applied(Rule::Forget, |state| state.show_closure(closure));
        Ok(())
    }
}

impl State<Persistent> {
    /// For a first-order clause with all its instances.
    pub(in crate::scl) fn forget_clause(&mut self, id: ClauseId) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        let is_of_it =
            |reason| matches!(self.closures.origin(reason), Origin::Instance { clause, .. } if *clause == id);
        let is_in_use = self.trail.iter().filter_map(|entry| entry.reason).any(is_of_it);
        require(!is_in_use && self.learned_ids().any(|learned| learned == id), SideCondition::ClauseInUse)?;
        self.clauses.retain(|&other| other != id);
        self.applied(Rule::Forget, |state| state.show_clause(state.shared.clause(id)));
        Ok(())
    }
}

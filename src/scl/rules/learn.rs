//! Learn, Simplify and Forget: the rules that the tuned run adds.

use super::{SideCondition, require};
use crate::budget::{Budget, Exhausted};
use crate::logic::Argument;
use crate::scl::state::{ClosureId, Origin};
use crate::scl::{ClauseId, Rule, State};

impl State {
    /// Learn: adds to U a clause that was derived from N ∪ U, and stored with its premises.
    pub(in crate::scl) fn learn(&mut self, id: ClauseId) {
        let shared = self.shared.clone();
        for argument in shared.clause(id).literals.iter().flat_map(|literal| &literal.arguments) {
            if let Argument::Value(value) = argument {
                self.constants.pin(value);
            }
        }
        self.clauses.push(id);
        self.applied(Rule::Learn, |state| state.show_clause(shared.clause(id)));
    }

    /// Simplify: eliminates from the conflict's constraint the variables that have left C. The new
    /// constraint implies the projection of the old one, and holds under the grounding.
    pub(in crate::scl) fn simplify(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let Some(conflict) = &self.conflict else { return Ok(()) };
        let Some(lifted) = &conflict.lifted else { return Ok(()) };
        if let Some(simpler) = self.simplified(lifted, &conflict.witness, budget)? {
            self.conflict.iter_mut().for_each(|conflict| conflict.lifted = Some(simpler.clone()));
            self.applied(Rule::Simplify, State::show_conflict);
        }
        Ok(())
    }

    /// Whether a closure is the reason of a literal on the trail.
    pub(in crate::scl) fn justifies(&self, closure: ClosureId) -> bool {
        let mut true_literals = self.closures.literals(closure).iter().filter(|&&l| self.trail.value(l) == Some(true));
        true_literals.any(|literal| self.trail.reason(literal.atom()) == Some(closure))
    }

    /// Forget: the run stops watching a learned closure. Its derivation stays, for what rests on it.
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

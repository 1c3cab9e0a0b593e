//! Learn: adds to U clauses that follow from N. The certificate checker's kernel checks their derivations.

use super::conditions::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::logic::Argument;
use crate::scl::monitor::Rule;
use crate::scl::shared::ClauseId;
use crate::scl::state::{Stack, State, Storage};
use crate::verify::are_derived;

impl<S: Storage> State<S> {
    /// The clauses are checked together, since their derivations tend to overlap.
    pub(in crate::scl) fn learn(&mut self, ids: &[ClauseId], budget: &Budget) -> Result<(), Halt> {
        let shared = self.shared.clone();
        let claim = |&id: &ClauseId| Some((shared.step(id)?, shared.set.proof_clause(shared.clause(id))));
        let claims: Vec<_> = ids.iter().map(claim).collect::<Option<_>>().ok_or(SideCondition::NotDerived)?;
        require(are_derived(shared.terms(), &shared.log, &claims, budget)?, SideCondition::NotDerived)?;
        for &id in ids {
            for argument in shared.clause(id).literals.iter().flat_map(|literal| &literal.arguments) {
                if let Argument::Value(value) = argument {
                    self.constants.pin(value);
                }
            }
            self.clauses.push(id);
            self.applied(Rule::Learn, |state| state.show_clause(shared.clause(id)));
        }
        Ok(())
    }
}

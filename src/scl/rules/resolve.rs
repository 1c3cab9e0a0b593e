//! Resolve: replaces the complement of the last trail literal in D by the rest of the clause that
//! propagated it. The literal stays on the trail.

use super::conditions::{SideCondition, require};
use crate::scl::monitor::Rule;
use crate::scl::state::{State, Storage};

impl<S: Storage> State<S> {
    pub(in crate::scl) fn resolve(&mut self) -> Result<(), SideCondition> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        let last = self.trail.last().ok_or(SideCondition::EmptyTrail)?;
        require(self.occurrences[last.literal.atom().index()] > 0, SideCondition::NoComplement)?;
        let reason = last.reason.ok_or(SideCondition::LastIsDecision)?;
        let mut conflict = self.conflict.take().ok_or(SideCondition::NoConflict)?;
        conflict.remove(!last.literal, &mut self.occurrences);
        conflict.chain.links.push((reason, last.literal));
        let premise = S::IS_PERSISTENT.then(|| self.lifted(reason, &conflict.witness));
        let literals = premise.as_ref().map_or(self.closures.literals(reason), |premise| &premise.ground);
        for &literal in literals.iter().filter(|&&literal| literal != last.literal) {
            conflict.add(literal, &mut self.occurrences, &self.trail);
        }
        if let Some(premise) = premise {
            conflict.lifted = conflict.lifted.map(|lifted| lifted.resolve(&self.shared, premise, last.literal));
        }
        self.conflict = Some(conflict);
        self.applied(Rule::Resolve, |state| {
            format!("on {}: {}", state.show_literal(last.literal), state.show_conflict())
        });
        Ok(())
    }
}

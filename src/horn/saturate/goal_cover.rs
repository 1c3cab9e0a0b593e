//! Horn clauses with parameters: do the regions of the goal cover all values that are allowed?

use super::joins::Saturation;
use super::store::RegionId;
use crate::budget::{Budget, Exhausted};
use crate::certificate::StepId;
use crate::logic::{Argument, Assignment, ClauseSystem, Term};
use crate::lra::{Cube, Leaves};
use crate::verify::{Cover, Coverage};

pub(in crate::horn) struct GoalCover {
    /// The clauses on parameters alone, and the conjuncts of what they say.
    assumptions: Vec<usize>,
    allowed: Vec<Term>,
    /// What the last test needed, and its proof.
    pub used: Vec<RegionId>,
    step: Option<StepId>,
}

impl GoalCover {
    pub fn new(system: &ClauseSystem) -> Self {
        let terms = &*system.terms;
        let assumptions: Vec<usize> =
            (0..system.clauses.len()).filter(|&position| system.clauses[position].is_about_parameters()).collect();
        let said = |&position: &usize| terms.conjuncts(!terms.and(system.clauses[position].constraint.iter().copied()));
        let allowed = assumptions.iter().flat_map(said).collect();
        GoalCover { assumptions, allowed, used: Vec::new(), step: None }
    }

    /// Allowed values that no goal region has, if there are any.
    pub fn open_values(
        &mut self,
        saturation: &mut Saturation,
        goals: &[RegionId],
        budget: &Budget,
    ) -> Result<Option<Assignment>, Exhausted> {
        let terms = saturation.clauses.terms();
        let leaves = &saturation.clauses.system.parameters[..];
        let proof = saturation.clauses.log.filter(|log| log.is_complete).map(|log| log.proof);
        let base = Leaves::new(leaves.iter().copied()).hull(terms, &self.allowed);
        let identity: Vec<Argument> = (0..leaves.len() as u32).map(Argument::Variable).collect();
        let within = |&id: &RegionId| {
            let mut hull = base.clone()?;
            (saturation.region(id).meet_into(&mut hull, &identity) && hull.narrow()).then_some((id, hull))
        };
        let (ids, excluded): (Vec<RegionId>, Vec<Cube>) = goals.iter().filter_map(within).unzip();
        let goal: Vec<Term> = self.allowed.iter().map(|&conjunct| !conjunct).collect();
        let cover = Cover {
            terms,
            proof,
            budget,
            leaves,
            constraint: &self.allowed,
            goal: &goal,
            unions: &[],
            excluded: &excluded,
        };
        self.used.clear();
        let coverage = cover.decide(|piece| {
            self.used.push(ids[piece]);
            let unit = proof.map(|_| saturation.unit(ids[piece], budget)).transpose()?;
            let conjuncts = saturation.region(ids[piece]).cube().conjuncts(terms, leaves);
            let clause = conjuncts.into_iter().map(|conjunct| !conjunct).collect();
            Ok((clause, unit.and_then(|unit| saturation.clauses.step(unit))))
        })?;
        match coverage {
            Coverage::Gap(values) => return Ok(Some(leaves.iter().copied().zip(values).collect())),
            Coverage::Covered(step) => self.step = step,
        }
        Ok(None)
    }

    /// The step for the empty clause, after `open_values` has found none.
    pub fn refutation(&self, saturation: &Saturation) -> Option<StepId> {
        let steps = self.assumptions.iter().flat_map(|&number| saturation.clauses.step(number)).chain(self.step);
        Some(saturation.clauses.log.filter(|log| log.is_complete)?.proof.entailed([], steps))
    }
}

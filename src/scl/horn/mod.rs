//! The tuned run on Horn clauses, which need no decisions: regions are joined directly, and a goal
//! that is reached becomes constants for a refutation by the rules.

mod conjecture;
mod derivation;
mod regions;
mod rule;
mod saturate;
mod shortcuts;

pub(crate) use derivation::replay;
pub(crate) use shortcuts::by_shortcuts;

use super::{Halt, Job, Outcome};
use crate::logic::{Assignment, ClauseSystem};
use crate::verify::{define, violations};
use conjecture::Conjecture;
use saturate::Saturation;

/// Computes the least model, or refutes the clauses. Parameters stay symbolic.
pub(crate) fn by_regions(job: &Job) -> Result<Outcome, Halt> {
    saturate(job, &job.shared.set.system, true)
}

/// Looks for a model of N in the least model of a system that derives more.
pub(crate) fn by_larger_regions(job: &Job, larger: &ClauseSystem) -> Result<Outcome, Halt> {
    saturate(job, larger, false)
}

fn saturate(job: &Job, system: &ClauseSystem, is_exact: bool) -> Result<Outcome, Halt> {
    let (original, budget) = (&job.shared.set.system, job.budget);
    let mut saturation = Saturation::new(system, budget)?;
    let mut conjecture = Conjecture::new(job, is_exact);
    // Parameter values that no goal region has, and the regions that they were tested against.
    let (mut values, mut tested) = (Assignment::new(), None);
    loop {
        let is_complete = saturation.advance(budget)?;
        let goals = saturation.goals();
        if let (Some(&goal), true) = (goals.first(), system.parameters.is_empty() && is_exact) {
            job.focus();
            let instances = saturation.derivation(goal, budget)?;
            drop(saturation);
            return replay(job, &values, &instances).map(Outcome::Refuted);
        }
        if tested.as_ref() != Some(&goals) {
            match conjecture.open_values(&saturation, &goals)? {
                Some(open) => (values, tested) = (open, Some(goals)),
                None if is_exact => return conjecture.refutation(&saturation).map(Outcome::Refuted),
                None => return Ok(Outcome::GaveUp("the enlarged regions reach a goal".into())),
            }
        }
        if is_complete {
            break;
        }
    }
    job.focus();
    let definitions = define(original, saturation.into_extents(&values), budget)?;
    if violations(&original.at(&values), &definitions, 1, budget)?.is_empty() {
        return Ok(Outcome::Model(definitions, values));
    }
    Ok(Outcome::GaveUp("the least model needs integer regions that exact projection does not reach".into()))
}

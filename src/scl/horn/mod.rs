//! The tuned run on Horn clauses, which need no decisions: regions are joined directly, and a goal
//! that is reached becomes constants for a refutation by the rules.

mod conjecture;
mod derivation;
mod rule;
mod saturate;
mod shortcuts;

pub(crate) use derivation::replay;
pub(crate) use shortcuts::by_shortcuts;

use super::{Halt, Job, Outcome};
use crate::logic::{Assignment, ClauseSystem};
use crate::model::{define, violations};
use conjecture::Conjecture;
use saturate::Saturation;

/// How many regions are joined before the goal regions are first tested for covering the parameters.
const FIRST_COVER_TEST: usize = 1 << 16;

/// Computes the least model, or refutes the clauses. Parameters stay symbolic.
pub(crate) fn by_regions(job: &Job, is_recursive: bool) -> Result<Outcome, Halt> {
    let system = &job.shared.set.system;
    saturate(job, system, true, if is_recursive { 16 } else { FIRST_COVER_TEST })
}

/// Looks for a model of N in the least model of a system that derives more.
pub(crate) fn by_larger_regions(job: &Job, larger: &ClauseSystem) -> Result<Outcome, Halt> {
    saturate(job, larger, false, usize::MAX)
}

fn saturate(job: &Job, system: &ClauseSystem, is_exact: bool, mut limit: usize) -> Result<Outcome, Halt> {
    let (original, budget) = (&job.shared.set.system, job.budget);
    let mut saturation = Saturation::new(system, budget)?;
    let mut conjecture = Conjecture::new(job, is_exact);
    let mut tested_goals = 0;
    let values = loop {
        let is_complete = saturation.run(limit, budget)?;
        limit = limit.saturating_mul(2);
        let goals = saturation.goals();
        if system.parameters.is_empty() {
            match goals.first() {
                Some(_) if !is_exact => return Ok(Outcome::GaveUp(TOO_LARGE.into())),
                Some(&goal) => {
                    job.focus();
                    let instances = saturation.derivation(goal, budget)?;
                    drop(saturation);
                    return replay(job, &Assignment::new(), &instances).map(Outcome::Refuted);
                }
                None if is_complete => break Assignment::new(),
                None => {}
            }
        } else if std::mem::replace(&mut tested_goals, goals.len()) != goals.len() || is_complete {
            if is_complete {
                job.focus();
            }
            match conjecture.open_values(&saturation, &goals)? {
                Some(values) if is_complete => break values,
                Some(_) => {}
                None if is_exact => return conjecture.refutation(&saturation).map(Outcome::Refuted),
                None => return Ok(Outcome::GaveUp(TOO_LARGE.into())),
            }
        }
    };
    job.focus();
    let definitions = define(original, saturation.into_extents(&values), budget)?;
    if violations(&original.at(&values), &definitions, 1, budget)?.is_empty() {
        return Ok(Outcome::Model(definitions, values));
    }
    Ok(Outcome::GaveUp("the least model needs integer regions that exact projection does not reach".into()))
}

const TOO_LARGE: &str = "the enlarged regions reach a goal";

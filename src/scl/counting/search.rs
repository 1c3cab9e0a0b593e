//! Counts over ever more test points, for as long as the groups grow with them.

use super::argument::prove;
use super::groups::{Group, cover};
use super::instances::GroundClauses;
use super::overload::overload;
use crate::sat::Lit;
use crate::scl::{Classes, EmptyClause, Halt, Job};
use crate::verify::are_derived;

/// The steps for the instances over one set of points, before and after a first group has been seen. They
/// bound the memory too. The simplex gets the larger number.
const FIRST_STEPS: u64 = 200_000;
const LATER_STEPS: u64 = 2_000_000;
/// With so few points in an interval, and so few clauses, more points may yet show a first group.
const FEW_POINTS: usize = 8;
const FEW_CLAUSES: usize = 2000;

/// A refutation that the kernel has checked. The set has no parameters.
pub(crate) fn by_counting(job: &Job, classes: &Classes) -> Result<Option<EmptyClause>, Halt> {
    let (shared, budget) = (job.shared, job.budget);
    let (mut per_interval, mut largest) = (0, 0);
    loop {
        let steps = if largest == 0 { FIRST_STEPS } else { LATER_STEPS };
        let grounded = Halt::within(budget, steps, || GroundClauses::over(classes.test_points(per_interval), job))?;
        let Some(instances) = grounded.flatten() else { return Ok(None) };
        let clauses: Vec<&[Lit]> = instances.clauses.keys().map(Vec::as_slice).collect();
        let groups = cover(&clauses, budget)?;
        let surplus = groups.iter().map(Group::surplus).max().unwrap_or(0);
        if surplus > largest {
            largest = surplus;
            let checked = budget.within(LATER_STEPS, || overload(&groups, instances.propositions(), budget))?;
            let Some(checked) = checked else { return Ok(None) };
            if let Some(overload) = checked {
                job.focus();
                let (step, uses) = prove(&overload, &instances, job)?;
                let refutation =
                    EmptyClause { step: shared.proof.as_ref().map(|_| step), uses, ..EmptyClause::default() };
                let is_checked = are_derived(shared.terms(), &shared.log, &[(step, Vec::new())], budget)?;
                debug_assert!(is_checked, "the kernel accepts a counting argument");
                return Ok(is_checked.then_some(refutation));
            }
        } else if per_interval >= FEW_POINTS || clauses.len() > FEW_CLAUSES {
            return Ok(None);
        }
        per_interval += 1 + per_interval / 2;
    }
}

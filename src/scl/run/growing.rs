//! Chooses the run and the extraction that suit a Grow strategy. All go through the same rules.

use super::rounds::{Grower, Rounds};
use super::symbolic::{Pause, Symbolic};
use super::textbook::Textbook;
use super::tuned::{Instances, Tuned};
use crate::logic::{Assignment, ClauseSystem, Term};
use crate::scl::extract::{ByFeatures, ByRegions, Classes};
use crate::scl::{Conclusion, Grow, Growth, Halt, Job};

/// The steps that the symbolic run takes before the extraction has as many.
const SYMBOLIC_TURN: u64 = 30_000;

/// Runs SCL(T) for some values of the parameters. `system` is N at those values, and `region` is literals
/// that hold there and at no values that have been refuted before.
pub(crate) fn by_growing(
    job: &Job,
    parameters: &Assignment,
    region: &[Term],
    system: &ClauseSystem,
    classes: &Classes,
    grow: &Grow,
) -> Result<Conclusion, Halt> {
    let grower = Grower::new(grow.to_string(), grow.create(), classes, job.seed);
    let by_regions = ByRegions::new(system, classes, grower.strategy.tries_uniform_models());
    match grower.first {
        Growth::OnDemand => symbolically(job, parameters, region, system, classes),
        Growth::Free(_) => {
            Rounds::new(Textbook::new(job, parameters)?, by_regions, grower, parameters, job)?.finish(job)
        }
        Growth::Pinned(_) if grower.strategy.labels_cells() => {
            with_features(job, parameters, system, grower)?.finish(job)
        }
        Growth::Pinned(_) => {
            let runner = Tuned::new(job, parameters, Instances::Joined);
            Rounds::new(runner, by_regions, grower, parameters, job)?.finish(job)
        }
    }
}

fn with_features<'a>(
    job: &Job,
    parameters: &'a Assignment,
    system: &'a ClauseSystem,
    grower: Grower<'a>,
) -> Result<Rounds<'a, Tuned, ByFeatures<'a>>, Halt> {
    let runner = Tuned::new(job, parameters, Instances::Counterexamples);
    Rounds::new(runner, ByFeatures::new(system, job.budget)?, grower, parameters, job)
}

/// The symbolic run takes turns with the extraction that its stuck states feed. That has a run of its own
/// over the counterexamples, which can end in a refutation too.
fn symbolically(
    job: &Job,
    parameters: &Assignment,
    region: &[Term],
    system: &ClauseSystem,
    classes: &Classes,
) -> Result<Conclusion, Halt> {
    let budget = job.budget;
    let mut run = Symbolic::new(job, parameters, region)?;
    let name = format!("{}, extraction", job.name);
    let aside = &Job { name: &name, ..*job };
    let mut extraction = None;
    // The extraction has had its share once it has spent as much as the run.
    let mut owed: i64 = 0;
    loop {
        let start = budget.spent();
        let instances = match run.advance(SYMBOLIC_TURN, budget)? {
            Pause::Refuted => return Ok(Conclusion::Refuted(run.state.refutation(budget)?)),
            Pause::Busy => Vec::new(),
            Pause::Stuck => {
                let instances = run.instances_on_trail(system);
                run.leave_stuck_state()?;
                instances
            }
        };
        budget.spend(1)?;
        owed += (budget.spent() - start) as i64;
        let rounds = match &mut extraction {
            Some(rounds) => rounds,
            None => {
                let grower = Grower::new("symbolic".into(), Grow::features().create(), classes, job.seed);
                extraction.insert(with_features(aside, parameters, system, grower)?)
            }
        };
        if !instances.is_empty() {
            rounds.feed(&instances, aside)?;
        }
        while owed > 0 {
            let start = budget.spent();
            if let Some(outcome) = rounds.next(aside)? {
                return Ok(outcome);
            }
            owed -= (budget.spent() - start) as i64;
        }
    }
}

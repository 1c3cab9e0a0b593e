//! The loop of a run: apply rules until the state is stuck, try it as a model, grow, and go on.
//!
//! The strategy's kind of constant chooses the runner. All go through the same rules.

use super::runner::Runner;
use super::textbook::Textbook;
use super::tuned::{Instances, Tuned};
use crate::arith::Rational;
use crate::logic::{Assignment, ClauseSystem};
use crate::scl::extract::{ByFeatures, ByRegions, Classes, Examined, Extraction};
use crate::scl::{Grow, Growth, Halt, Job, Outcome, State, Stuck};

/// Runs SCL(T) with the parameters at fixed values. `system` is N at those values.
pub(crate) fn by_growing(
    job: &Job,
    parameters: &Assignment,
    system: &ClauseSystem,
    grow: &Grow,
) -> Result<Outcome, Halt> {
    let mut strategy = grow.create();
    let classes = Classes::of(system);
    let test_points = |per_interval: usize| classes.test_points(per_interval);
    let start = Stuck {
        round: 0,
        seed: job.seed,
        free: 0,
        pinned: &[],
        demanded: &[],
        counterexample: &[],
        test_points: &test_points,
    };
    let first = strategy.grow(&start);
    let is_free = matches!(first, Growth::Free(_));
    let has_features = strategy.labels_cells() && !is_free;
    let mut runner: Box<dyn Runner> = match (is_free, has_features) {
        (true, _) => Box::new(Textbook::new(job, parameters)),
        (_, true) => Box::new(Tuned::new(job, parameters, Instances::Counterexamples)),
        _ => Box::new(Tuned::new(job, parameters, Instances::Joined)),
    };
    let mut extraction: Box<dyn Extraction> = match has_features {
        true => Box::new(ByFeatures::new(system, job.budget)?),
        false => Box::new(ByRegions::new(system, &classes, strategy.tries_uniform_models())),
    };
    runner.extend(&first, &[])?;
    let mut pinned = SortedValues::default();
    let mut round = 0;
    loop {
        runner.run(job)?;
        if runner.state().is_refuted() {
            return Ok(Outcome::Refuted(runner.state().refutation(job.budget)?));
        }
        if let Some(labels) = extraction.labels(runner.state(), job)? {
            runner.prefer(&labels)?;
            runner.run(job)?;
        }
        let violated = match extraction.examine(runner.state(), job)? {
            Examined::Model(definitions) => return Ok(Outcome::Model(definitions, parameters.clone())),
            Examined::Failed(violated) => violated,
        };
        if runner.restart_if_due()? {
            continue;
        }
        round += 1;
        let counterexample: Vec<Rational> =
            violated.iter().flat_map(|instance| instance.values.iter().cloned()).collect();
        let demanded = runner.demanded();
        let growth = strategy.grow(&Stuck {
            round,
            free: runner.state().constants.chain().len(),
            pinned: pinned.of(runner.state()),
            demanded: &demanded,
            counterexample: &counterexample,
            ..start
        });
        if matches!(growth, Growth::Free(_)) != is_free {
            return Ok(Outcome::GaveUp(format!("the strategy {grow} mixes free and pinned constants")));
        }
        job.budget.spend(1 + pinned.values.len() as u64 / 8)?;
        if !runner.extend(&growth, &violated)? && !extraction.has_more_to_try() {
            let reason = format!("the state is stuck, it gives no model, and the strategy {grow} has no new constant");
            return Ok(Outcome::GaveUp(reason));
        }
    }
}

/// The values of the pinned constants, kept in order as B grows.
#[derive(Default)]
struct SortedValues {
    values: Vec<Rational>,
    /// The constants that have been looked at.
    seen: usize,
}

impl SortedValues {
    fn of(&mut self, state: &State) -> &[Rational] {
        let new = state.constants.ids().skip(self.seen);
        self.values.extend(new.filter_map(|id| state.constants.value(id)).cloned());
        self.seen = state.constants.len();
        self.values.sort();
        &self.values
    }
}

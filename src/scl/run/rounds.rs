//! The loop of a run: apply rules until the state is stuck, try it as a model, grow, and go on.

use std::mem::{Discriminant, discriminant};

use super::runner::RuleRunner;
use crate::arith::Rational;
use crate::logic::{Assignment, GroundInstance};
use crate::scl::extract::{Classes, Examined, Extraction};
use crate::scl::{Conclusion, GrowStrategy, Growth, Halt, Job, Stuck};

/// A strategy that has been asked for the first constants.
pub(super) struct Grower<'a> {
    pub name: String,
    pub strategy: Box<dyn GrowStrategy>,
    pub first: Growth,
    classes: &'a Classes,
}

impl<'a> Grower<'a> {
    pub fn new(name: String, mut strategy: Box<dyn GrowStrategy>, classes: &'a Classes, seed: u64) -> Grower<'a> {
        let test_points = &|per_interval: usize| classes.test_points(per_interval);
        let start = Stuck { round: 0, seed, free: 0, pinned: &[], demanded: &[], counterexample: &[], test_points };
        Grower { name, first: strategy.grow(&start), strategy, classes }
    }

    fn kind(&self) -> Discriminant<Growth> {
        discriminant(&self.first)
    }
}

pub(super) struct Rounds<'a, R, E> {
    runner: R,
    extraction: E,
    grower: Grower<'a>,
    parameters: &'a Assignment,
    round: usize,
    /// The values of the pinned constants, ascending, and how much of B they cover.
    pinned: Vec<Rational>,
    covered: usize,
}

impl<'a, R: RuleRunner, E: Extraction> Rounds<'a, R, E> {
    pub fn new(
        mut runner: R,
        extraction: E,
        grower: Grower<'a>,
        parameters: &'a Assignment,
        job: &Job,
    ) -> Result<Self, Halt> {
        runner.extend(&grower.first, &[], job.budget)?;
        Ok(Rounds { runner, extraction, grower, parameters, round: 0, pinned: Vec::new(), covered: 0 })
    }

    pub fn finish(mut self, job: &Job) -> Result<Conclusion, Halt> {
        loop {
            if let Some(outcome) = self.next(job)? {
                return Ok(outcome);
            }
        }
    }

    /// Takes in instances that another run has met. The constants are pinned.
    pub fn feed(&mut self, instances: &[GroundInstance], job: &Job) -> Result<(), Halt> {
        self.extraction.learn_of(instances);
        self.runner.extend(&Growth::Pinned(values_of(instances)), instances, job.budget).map(drop)
    }

    /// From one stuck state to the next.
    pub fn next(&mut self, job: &Job) -> Result<Option<Conclusion>, Halt> {
        self.runner.catch_up(job)?;
        if !self.runner.state().is_refuted()
            && let Some(labels) = self.extraction.labels(self.runner.state(), job)?
        {
            self.runner.prefer(&labels)?;
        }
        self.runner.run(job)?;
        if self.runner.state().is_refuted() {
            return Ok(Some(Conclusion::Refuted(self.runner.state().refutation(job.budget)?)));
        }
        let violated = match self.extraction.examine(self.runner.state(), job)? {
            Examined::Model(definitions) => return Ok(Some(Conclusion::Model(definitions, self.parameters.clone()))),
            Examined::Failed(violated) => violated,
        };
        if self.runner.restart_if_due()? {
            return Ok(None);
        }
        let growth = self.growth(&violated, job)?;
        let name = &self.grower.name;
        if discriminant(&growth) != self.grower.kind() {
            return Ok(Some(Conclusion::GaveUp(format!("the strategy {name} mixes free and pinned constants"))));
        }
        if self.runner.extend(&growth, &violated, job.budget)? || self.extraction.has_more_to_try() {
            return Ok(None);
        }
        let reason = format!("the state is stuck, it gives no model, and the strategy {name} has no new constant");
        Ok(Some(Conclusion::GaveUp(reason)))
    }

    fn growth(&mut self, violated: &[GroundInstance], job: &Job) -> Result<Growth, Halt> {
        self.round += 1;
        let demanded = self.runner.demanded();
        let constants = &self.runner.state().constants;
        self.pinned.extend(constants.ids_from(self.covered).filter_map(|id| constants.value(id)).cloned());
        self.pinned.sort();
        self.covered = constants.len();
        job.budget.spend(1 + self.pinned.len() as u64 / 8)?;
        Ok(self.grower.strategy.grow(&Stuck {
            round: self.round,
            seed: job.seed,
            free: constants.chain().len(),
            pinned: &self.pinned,
            demanded: &demanded,
            counterexample: &values_of(violated),
            test_points: &|per_interval: usize| self.grower.classes.test_points(per_interval),
        }))
    }
}

fn values_of(instances: &[GroundInstance]) -> Vec<Rational> {
    instances.iter().flat_map(|instance| instance.values.iter().cloned()).collect()
}

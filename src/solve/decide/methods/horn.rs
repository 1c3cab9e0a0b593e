//! The methods for Horn clauses.

use crate::budget::{Budget, Exhausted};
use crate::horn::{self, Lemmas, Proposal};
use crate::logic::ClauseSystem;
use crate::scl::{self, Halt, Job, Outcome};
use crate::solve::decide::method::{Exchange, Method, no_answer};
use crate::solve::decide::parameters::for_all_values;
use crate::verify::violations;

pub(in crate::solve::decide) struct Regions;

impl Method for Regions {
    fn run(&self, job: &Job, _: &Exchange) -> Result<Outcome, Halt> {
        scl::by_regions(job)
    }
}

pub(in crate::solve::decide) struct PrunedRegions;

impl Method for PrunedRegions {
    fn run(&self, job: &Job, _: &Exchange) -> Result<Outcome, Halt> {
        horn::pruned(&job.shared.set.system).map_or(Ok(no_answer(job)), |larger| scl::by_larger_regions(job, &larger))
    }
}

pub(in crate::solve::decide) struct Shortcuts;

impl Method for Shortcuts {
    fn run(&self, job: &Job, _: &Exchange) -> Result<Outcome, Halt> {
        for_all_values(job, |values, _| {
            Ok(scl::by_shortcuts(job, values)?.map_or_else(|| no_answer(job), Outcome::Refuted))
        })
    }
}

type Propose = fn(&ClauseSystem, &Lemmas, &Budget) -> Result<Option<Proposal>, Exhausted>;

/// A search whose claims are verified or replayed.
pub(in crate::solve::decide) struct Proposer(pub Propose);

impl Method for Proposer {
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Outcome, Halt> {
        for_all_values(job, |values, system| {
            let own = Lemmas::default();
            let lemmas = if values.is_empty() { &exchange.lemmas } else { &own };
            let Some(proposal) = self.0(system, lemmas, job.budget)? else { return Ok(no_answer(job)) };
            if values.is_empty() || matches!(proposal, Proposal::Model(_)) {
                job.focus();
            }
            Ok(match proposal {
                Proposal::Derivation(instances) => Outcome::Refuted(scl::replay(job, values, &instances)?),
                Proposal::Model(definitions) if violations(system, &definitions, 1, job.budget)?.is_empty() => {
                    Outcome::Model(definitions, values.clone())
                }
                Proposal::Model(_) => no_answer(job),
            })
        })
    }
}

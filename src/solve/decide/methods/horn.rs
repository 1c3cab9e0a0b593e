//! The methods for Horn clauses.

use crate::horn::methods::Propose;
use crate::horn::{Board, Derivation, Learning, ProofLog, Proposal, RegionTask, Saturated};
use crate::scl::{self, Conclusion, EmptyClause, Halt, Job};
use crate::solve::decide::method::{Exchange, Method, no_answer};
use crate::solve::decide::parameters::for_all_values;
use crate::verify::violations;

/// Joins the regions of the clauses as given.
pub(in crate::solve::decide) struct Regions(pub Learning);

impl Method for Regions {
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Conclusion, Halt> {
        let set = &job.shared.set;
        // Learn checks the derivations of what is learned. With parameters that includes regions.
        let may_learn = !matches!(self.0, Learning::Nothing) || !set.system.parameters.is_empty();
        let is_logged = job.shared.proof.is_some() || may_learn;
        let task = RegionTask {
            system: &set.system,
            acyclic: &exchange.acyclic,
            log: is_logged.then_some(ProofLog { set, proof: &job.shared.log, is_complete: job.shared.proof.is_some() }),
            explain: job.shared.explain,
            budget: job.budget,
            focus: job.on_focus,
        };
        let mut replayed = Ok(EmptyClause::default());
        let saturated = task.run(self.0, |values, derivation| {
            replayed = scl::replay(job, values, derivation);
        })?;
        Ok(match saturated {
            Saturated::Model(definitions, values) => Conclusion::Model(definitions, values),
            Saturated::Derived(story) => Conclusion::Refuted(EmptyClause { story, ..replayed? }),
            Saturated::Covered(step, story) => {
                Conclusion::Refuted(replayed.map(|_| EmptyClause { step, story, ..EmptyClause::default() })?)
            }
            Saturated::GaveUp(reason) => Conclusion::GaveUp(reason.into()),
        })
    }
}

/// A search whose claims are verified or replayed.
pub(in crate::solve::decide) struct Proposer(pub Propose);

impl Method for Proposer {
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Conclusion, Halt> {
        for_all_values(job, |values, system| {
            let own = Board::default();
            let board = if values.is_empty() { &exchange.board } else { &own };
            let Some(proposal) = self.0(system, board, job.budget)? else { return Ok(no_answer(job)) };
            if values.is_empty() || matches!(proposal, Proposal::Model(_)) {
                job.focus();
            }
            Ok(match proposal {
                Proposal::Derivation(instances) => {
                    let refutation = scl::replay(job, values, &Derivation::of_given(instances.clone()))?;
                    Conclusion::Refuted(EmptyClause { uses: instances, ..refutation })
                }
                Proposal::Model(definitions) if violations(system, &definitions, 1, job.budget)?.is_empty() => {
                    Conclusion::Model(definitions, values.clone())
                }
                Proposal::Model(_) => no_answer(job),
            })
        })
    }
}

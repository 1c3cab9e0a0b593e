//! Makes a method for fixed parameter values into one for all.
//!
//! Each refutation excludes the values that it covers, and the ground solver picks the next ones.
//! Outside the decidable fragments this need not end.

use crate::horn::story::{Round, Story};
use crate::logic::{Assignment, ClauseSystem, Term};
use crate::scl::{Halt, Job, Outcome, Refutation};
use crate::smt::Solver;

pub(super) fn for_all_values(
    job: &Job,
    mut method: impl FnMut(&Assignment, &ClauseSystem) -> Result<Outcome, Halt>,
) -> Result<Outcome, Halt> {
    let (set, proof) = (&job.shared.set, job.shared.proof.as_deref());
    if set.system.parameters.is_empty() {
        return method(&Assignment::new(), &set.system);
    }
    let mut solver = Solver::new(&set.system.terms, proof);
    let exclude = |solver: &mut Solver, condition: &[Term], step| {
        solver.add_clause(&condition.iter().map(|&conjunct| !conjunct).collect::<Vec<_>>(), proof.and(step));
    };
    let mut rounds = Vec::new();
    for (position, clause) in set.system.clauses.iter().enumerate().filter(|(_, clause)| clause.is_about_parameters()) {
        exclude(&mut solver, &clause.constraint, Some(set.sources[position].step));
    }
    while solver.check(&[], job.budget)? {
        let values: Assignment =
            set.system.parameters.iter().map(|&parameter| (parameter, solver.value(parameter))).collect();
        job.budget.spend(set.system.clauses.len() as u64)?;
        match method(&values, &set.system.at(&values))? {
            Outcome::Refuted(refutation) => {
                exclude(&mut solver, &refutation.condition, refutation.step);
                let round = Round { parameters: values, condition: refutation.condition, instances: refutation.uses };
                rounds.extend(job.shared.explain.then_some(round));
            }
            other => return Ok(other),
        }
    }
    let story = job.shared.explain.then(|| Story::of_rounds(&set.system, &rounds, job.budget));
    Ok(Outcome::Refuted(Refutation { step: proof.map(|_| solver.refutation()), story, ..Refutation::default() }))
}

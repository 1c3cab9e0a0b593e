//! Makes a method for fixed parameter values into one for all.
//!
//! Each refutation excludes the values that it covers, and the ground solver picks the next ones.
//! Outside the decidable fragments this need not end.

use crate::arith::Rational;
use crate::horn::story::{Round, Story};
use crate::logic::{Assignment, ClauseSystem, Evaluator, Term};
use crate::lra::implicant;
use crate::scl::{Conclusion, EmptyClause, Halt, Job};
use crate::smt::Solver;

/// Values for the parameters that no refutation has covered yet.
pub(super) struct ParameterChoice<'a> {
    pub values: &'a Assignment,
    /// N at those values.
    pub system: &'a ClauseSystem,
    /// The formulas that exclude what has been refuted.
    exclusions: &'a [Term],
}

impl ParameterChoice<'_> {
    /// Literals that hold at these values and at none that have been refuted.
    pub fn region(&self) -> Vec<Term> {
        let terms = &*self.system.terms;
        let mut evaluator = Evaluator::new(terms, |leaf, _: &[Rational]| self.values[&leaf].clone());
        implicant(terms, self.exclusions, &mut |term| evaluator.value(term))
    }
}

pub(super) fn for_all_values(
    job: &Job,
    mut method: impl FnMut(&Assignment, &ClauseSystem) -> Result<Conclusion, Halt>,
) -> Result<Conclusion, Halt> {
    for_all_choices(job, u64::MAX, |choice| method(choice.values, choice.system))
}

/// Values that take the method more steps than its patience are put off, since others may have a simpler
/// model. The patience grows each time, and they come back after ever more others.
pub(super) fn for_all_choices(
    job: &Job,
    mut patience: u64,
    mut method: impl FnMut(&ParameterChoice) -> Result<Conclusion, Halt>,
) -> Result<Conclusion, Halt> {
    let (set, proof) = (&job.shared.set, job.shared.proof.as_deref());
    let terms = &*set.system.terms;
    if set.system.parameters.is_empty() {
        return method(&ParameterChoice { values: &Assignment::new(), system: &set.system, exclusions: &[] });
    }
    let mut solver = Solver::new(terms, proof);
    let exclude = |solver: &mut Solver, condition: &[Term], step| {
        solver.add_clause(&condition.iter().map(|&conjunct| !conjunct).collect::<Vec<_>>(), proof.and(step));
        !terms.and(condition.iter().copied())
    };
    let mut exclusions = Vec::new();
    for (position, clause) in set.system.clauses.iter().enumerate().filter(|(_, clause)| clause.is_about_parameters()) {
        exclusions.push(exclude(&mut solver, &clause.constraint, Some(set.sources[position].step)));
    }
    let mut rounds = Vec::new();
    let mut put_off: Vec<Term> = Vec::new();
    let mut most_put_off = 2;
    loop {
        if put_off.len() > most_put_off {
            put_off.clear();
            most_put_off *= 2;
        }
        if !solver.check(&put_off, job.budget)? {
            if std::mem::take(&mut put_off).is_empty() {
                break;
            }
            continue;
        }
        let values: Assignment =
            set.system.parameters.iter().map(|&parameter| (parameter, solver.value(parameter))).collect();
        job.budget.spend(set.system.clauses.len() as u64)?;
        let choice = ParameterChoice { values: &values, system: &set.system.at(&values), exclusions: &exclusions };
        match Halt::within(job.budget, patience, || method(&choice))? {
            Some(Conclusion::Refuted(refutation)) => {
                exclusions.push(exclude(&mut solver, &refutation.condition, refutation.step));
                let parameters = if refutation.values.is_empty() { values } else { refutation.values };
                let round = Round { parameters, condition: refutation.condition, instances: refutation.uses };
                rounds.extend(job.shared.explain.then_some(round));
            }
            Some(other) => return Ok(other),
            None => {
                let is_chosen =
                    |(&parameter, value): (_, &Rational)| terms.equal(parameter, terms.number(value.clone()));
                put_off.push(!terms.and(values.iter().map(is_chosen)));
                patience = patience.saturating_add(patience / 2);
            }
        }
    }
    let story = job.shared.explain.then(|| Story::of_rounds(&set.system, &rounds, job.budget));
    Ok(Conclusion::Refuted(EmptyClause { step: proof.map(|_| solver.refutation()), story, ..EmptyClause::default() }))
}

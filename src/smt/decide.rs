//! Deciding a quantifier-free problem in one go.

use super::arithmetic::Laziness;
use super::solver::Solver;
use super::symmetry;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Interpretation, Proof, StepId};
use crate::logic::{Problem, Term};
use crate::sat::Shuffles;

/// A problem that search decides in so many steps is not examined for symmetry.
const STEPS_BEFORE_SYMMETRY: u64 = 2000;

pub(crate) enum Decision {
    Sat(Interpretation),
    /// With a proof, the step of the empty clause.
    Unsat(Option<StepId>),
}

/// A model is evaluated against the assertions before it is returned. A refutation may rest on `Entailed` steps.
pub(crate) fn decide(
    problem: &Problem,
    laziness: Laziness,
    proof: Option<&Proof>,
    seed: u64,
    budget: &Budget,
) -> Result<Decision, Exhausted> {
    let terms = &*problem.terms;
    let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
    let mut solver = Solver::configured(terms, proof, laziness, seed);
    let mut steps = Vec::new();
    for &input in &inputs {
        let step = proof.map(|proof| proof.add([input], Inference::Input));
        steps.extend(step);
        solver.add_clause(&[input], step);
        if problem.has_opaque_sort() {
            solver.learn_common_equations(input, budget)?;
        }
    }
    solver.prepare(budget)?;
    solver.encoder.sat.shuffles = Some(Shuffles::since(budget.spent()));
    let mut restrictions = Vec::new();
    let mut verdict = None;
    if problem.has_opaque_sort() {
        verdict = budget.within(STEPS_BEFORE_SYMMETRY, || solver.check(&[], budget))?;
        if verdict.is_none() {
            restrictions = symmetry::restrictions(terms, &inputs, &[], budget)?;
        }
    }
    // A proof has to know what rests on the restrictions. Without one they are facts, which is faster.
    let mut assumptions: Vec<Term> = restrictions.iter().map(|restriction| restriction.formula).collect();
    if proof.is_none() {
        assumptions.drain(..).for_each(|restriction| solver.assert(restriction));
    }
    if verdict.map_or_else(|| solver.check(&assumptions, budget), Ok)? {
        assert!(inputs.iter().all(|&input| solver.satisfies(input)), "the solution satisfies the assertions");
        return Ok(Decision::Sat(solver.interpretation(problem)));
    }
    Ok(Decision::Unsat(proof.map(|proof| match solver.core() {
        [] => solver.refutation(),
        _ => symmetry::lift(terms, proof, &steps, &restrictions, solver.refutation()),
    })))
}

//! Deciding a quantifier-free problem in one go.

use super::arithmetic::Laziness;
use super::solver::Solver;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Proof, Rule, StepId};
use crate::logic::Problem;

pub(crate) enum Decision {
    Sat(Interpretation),
    /// With a proof, the step of the empty clause.
    Unsat(Option<StepId>),
}

/// A model is evaluated against the assertions before it is returned.
pub(crate) fn decide(
    problem: &Problem,
    laziness: Laziness,
    proof: Option<&Proof>,
    seed: u64,
    budget: &Budget,
) -> Result<Decision, Exhausted> {
    let mut solver = Solver::configured(&problem.terms, proof, laziness, seed);
    for assertion in &problem.assertions {
        solver.add_clause(&[assertion.formula], proof.map(|proof| proof.add([assertion.formula], Rule::Input)));
    }
    Ok(match solver.check(&[], budget)? {
        true => {
            let satisfied = problem.assertions.iter().all(|assertion| solver.holds(assertion.formula));
            assert!(satisfied, "the solution satisfies the assertions");
            Decision::Sat(solver.interpretation(problem))
        }
        false => Decision::Unsat(proof.map(|_| solver.refutation())),
    })
}

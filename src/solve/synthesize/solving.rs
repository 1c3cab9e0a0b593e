//! Solves one of the problems that synthesis makes, within an allowance of steps.

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted, Limits};
use crate::logic::{Problem, Term, Terms};
use crate::solve::decide::{Answer, Obstacle, Settings, decide};

/// `None` if the steps did not suffice. They are charged to the budget.
pub(super) fn solve_within(
    problem: &Problem,
    settings: &Settings,
    steps: u64,
    budget: &Budget,
) -> Result<Option<Answer>, Exhausted> {
    // An allowance of `Budget::within` would not reach the threads of the methods.
    let left = budget.limits().steps.map_or(u64::MAX, |limit| limit.saturating_sub(budget.spent()));
    let own = Budget::new(Limits { steps: Some(steps.min(left)), ..budget.limits().clone() });
    let answer = decide(problem, settings, &own).answer;
    budget.spend(own.spent_by_all() + problem.assertions.len() as u64)?;
    match answer {
        Answer::Unknown(Obstacle::Exhausted(Exhausted::Steps)) => Ok(None),
        Answer::Unknown(Obstacle::Exhausted(exhausted)) => Err(exhausted),
        answer => Ok(Some(answer)),
    }
}

/// That the constants have these values. A solver would substitute an equation, and its refutation would then
/// hold for that value alone; so this has two bounds for each.
pub(super) fn pinned(terms: &Terms, constants: &[Term], values: &[Rational]) -> Term {
    terms.and(constants.iter().zip(values).flat_map(|(&constant, value)| terms.both_bounds(constant, value)))
}

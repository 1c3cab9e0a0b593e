//! Finds the cycles that the path to a region has just taken twice.

use super::resolvent::PathStep;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::saturate::{Join, RegionId, RegionSource, Saturation};
use crate::logic::{Assignment, Evaluator, Term};
use crate::lra::implicant;

/// What two steps have in common if they count as the same.
#[derive(PartialEq, Eq)]
struct StepKind {
    rule: u32,
    side_premises: Vec<RegionId>,
    /// The literals that make a constraint with several cases true.
    case: Vec<Term>,
}

/// The last steps of the path to a point of a region, oldest first.
pub(super) struct RecentPath {
    pub steps: Vec<PathStep>,
    kinds: Vec<StepKind>,
    pub parameters: Assignment,
}

/// The join of a region, if it continues a path from the region that is its first parent.
pub(super) fn last_step<'s>(saturation: &'s Saturation, id: RegionId) -> Option<&'s Join> {
    let RegionSource::Join(join) = &saturation.region(id).source else { return None };
    join.parents.first().is_some_and(|parent| saturation.is_recursive(parent.1)).then_some(join)
}

/// The values that a tuple of a region has for the parameters, which are its last arguments if any are.
pub(super) fn parameters_at(saturation: &Saturation, tuple: &[Rational]) -> Assignment {
    let parameters = if saturation.carries_parameters { &saturation.clauses.system.parameters[..] } else { &[] };
    parameters.iter().copied().zip(tuple[tuple.len() - parameters.len()..].iter().cloned()).collect()
}

impl RecentPath {
    pub fn to(
        saturation: &Saturation,
        mut id: RegionId,
        mut point: Vec<Rational>,
        most: usize,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let terms = saturation.clauses.terms();
        let mut path =
            RecentPath { steps: Vec::new(), kinds: Vec::new(), parameters: parameters_at(saturation, &point) };
        while let Some(join) = last_step(saturation, id).filter(|_| path.steps.len() < most) {
            budget.spend(3)?;
            let rule = saturation.rule(join);
            let values = saturation.values_for(join, &point, budget)?;
            let mut case = Vec::new();
            if !rule.guard.is_conjunction() {
                let leaf = |leaf, _: &[Rational]| saturation.clauses.evaluate_leaf(leaf, &values, &path.parameters);
                let mut evaluator = Evaluator::new(terms, leaf);
                case = implicant(terms, &saturation.clauses.get(rule.clause).constraint, &mut |t| evaluator.value(t));
                budget.spend(case.len() as u64)?;
            }
            let (position, parent) = join.parents[0];
            point = rule.body[position as usize].tuple(&values);
            id = parent;
            let side_premises = join.parents[1..].iter().map(|side| side.1).collect();
            path.kinds.push(StepKind { rule: join.rule, side_premises, case });
            path.steps.push(PathStep { join: join.clone(), values });
        }
        path.steps.reverse();
        path.kinds.reverse();
        Ok(path)
    }

    /// For each period with which the path ends twice, the shortest first: its last whole lap, counted
    /// from where the path began to repeat itself.
    pub fn laps(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        let kinds = &self.kinds;
        (1..=kinds.len() / 2).filter_map(move |period| {
            let repeated = kinds.iter().rev().zip(kinds.iter().rev().skip(period)).take_while(|(a, b)| a == b).count();
            let end = kinds.len() - repeated % period;
            (repeated >= period).then_some(end - period..end)
        })
    }
}

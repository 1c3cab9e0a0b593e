//! Short cuts: after each step, the whole path so far as one clause.
//!
//! The next step is the longest that applies. Where a path repeats itself it thus doubles, and 2ⁿ ground
//! steps take about 2n. This needs no cycle with a closure, so it also serves a binary counter, or a loop
//! whose values grow as a polynomial.

use rustc_hash::FxHashMap;

use super::cycle::{last_step, parameters_at};
use super::resolvent::{PathStep, extended};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::saturate::{RegionId, Saturation};
use crate::logic::{GroundInstance, Node, Term};

/// A path may begin with steps that never come again. So after so many steps without a short cut it starts
/// anew, and then waits twice as long.
const FIRST_PATIENCE: u32 = 16;
/// A path with more literals, or with longer numbers, grows faster than it helps.
const MAX_LITERALS: usize = 256;
const MAX_WORDS: u64 = 16;

/// The path to a region.
#[derive(Clone)]
struct Summary {
    /// `None` where it starts.
    clause: Option<GroundInstance>,
    /// Where it ends, with the parameters.
    point: Vec<Rational>,
    plain_steps: u32,
    patience: u32,
}

#[derive(Default)]
pub(super) struct ShortCuts {
    paths: FxHashMap<RegionId, Summary>,
}

impl ShortCuts {
    /// Extends the path of the region's parent, and returns its clause if that ends where it starts.
    pub fn learn(
        &mut self,
        saturation: &mut Saturation,
        id: RegionId,
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        let before = last_step(saturation, id).and_then(|join| self.paths.get(&join.parents[0].1)).cloned();
        let patience = before.as_ref().map_or(FIRST_PATIENCE, |before| before.patience.saturating_mul(2));
        let longer = before.map(|before| before.extended(saturation, id, budget)).transpose()?.flatten();
        let start = || Summary { clause: None, point: saturation.region(id).sample.to_vec(), plain_steps: 0, patience };
        let summary = longer.unwrap_or_else(start);
        let learned = summary.clause.as_ref().map(|instance| instance.clause).filter(|&number| {
            let literals = &saturation.clauses.get(number).literals;
            literals[0].predicate == literals[1].predicate
        });
        self.paths.insert(id, summary);
        Ok(learned)
    }
}

impl Summary {
    /// `None` if the path is to start anew.
    fn extended(
        self,
        saturation: &mut Saturation,
        id: RegionId,
        budget: &Budget,
    ) -> Result<Option<Summary>, Exhausted> {
        let Some(join) = last_step(saturation, id).cloned() else { return Ok(None) };
        let rule = saturation.rule(&join);
        let plain_steps = if saturation.clauses.learned(rule.clause).is_some() { 0 } else { self.plain_steps + 1 };
        let mut cube = saturation.cube_of(&join).filter(|_| plain_steps <= self.patience);
        cube.take_if(|cube| {
            !(cube.fix(&rule.body[join.parents[0].0 as usize].arguments, &self.point)
                && saturation.region(id).meet_into(cube, &rule.head.arguments))
        });
        let Some(values) = cube.map(|cube| rule.guard.sample(cube, budget)).transpose()?.flatten() else {
            return Ok(None);
        };
        let point = rule.head.tuple(&values);
        let parameters = parameters_at(saturation, &point);
        let clause = extended(saturation, self.clause, &PathStep { join, values }, &parameters, budget)?;
        let clause = clause.filter(|instance| is_modest(saturation, instance.clause));
        Ok(clause.is_some().then_some(Summary { clause, point, plain_steps, patience: self.patience }))
    }
}

fn is_modest(saturation: &Saturation, number: usize) -> bool {
    let (terms, constraint) = (saturation.clauses.terms(), &saturation.clauses.get(number).constraint);
    let has_short_numbers = |term: Term| match terms.node(term) {
        Node::Compare { bound, .. } => bound.words() <= MAX_WORDS,
        Node::Sum(sum) => sum.monomials().iter().all(|monomial| monomial.1.words() <= MAX_WORDS),
        _ => true,
    };
    constraint.len() <= MAX_LITERALS
        && terms.subterms(constraint.iter().copied(), |_| true).into_iter().all(has_short_numbers)
}

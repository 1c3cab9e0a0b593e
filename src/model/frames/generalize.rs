//! Widens a blocked cube before it becomes a lemma: by cores, by dropping literals, and by Farkas
//! combinations. Every step is confirmed by a query, so the result is blocked too.

use rustc_hash::FxHashMap;

use super::cube::Cube;
use super::interpolate::interpolate;
use super::trace::{Level, Reply, Trace};
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;
use crate::model::horn::PredicateId;

#[derive(Default)]
pub(super) struct Generalizer {
    /// How many lemmas have kept each literal. Those that few have are tried for dropping first.
    activity: FxHashMap<Term, u32>,
}

impl Generalizer {
    /// Adds a lemma for a cube that was found blocked at `level`, with a core that holds to `reach`.
    pub fn learn(
        &mut self,
        trace: &mut Trace,
        predicate: PredicateId,
        mut cube: Cube,
        level: Level,
        mut reach: Level,
        budget: &Budget,
    ) -> Result<(Cube, Level), Exhausted> {
        cube.sort_by_key(|literal| std::cmp::Reverse(self.activity.get(literal).copied().unwrap_or(0)));
        let mut needed = Vec::new();
        while let Some(position) = cube.iter().rposition(|literal| !needed.contains(literal)) {
            if cube.len() == 1 {
                break;
            }
            let mut smaller = cube.clone();
            let dropped = smaller.remove(position);
            match trace.query(predicate, &smaller, &smaller, level, budget)? {
                Reply::Blocked(core, higher) => (cube, reach) = (core, higher),
                Reply::Open(_) => needed.push(dropped),
            }
        }
        if let Some(wider) = interpolate(trace, predicate, &cube, level, budget)? {
            (cube, reach) = wider;
        }
        cube.iter().for_each(|&literal| *self.activity.entry(literal).or_default() += 1);
        trace.add(predicate, cube.clone(), reach, budget)?;
        Ok((cube, reach))
    }
}

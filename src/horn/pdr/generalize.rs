//! Widens a blocked cube before it becomes a lemma: by cores, by dropping literals, and by Farkas
//! combinations. Every step is confirmed by a query, so the result is blocked too.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::interpolate::{has_bounds_to_combine, interpolate};
use super::magnitudes::Magnitudes;
use super::trace::{Blocked, Frames, Level, QueryReply};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Horn, PredicateId};
use crate::logic::Term;

const FAILURES_PER_SKIP: u32 = 4;

/// Lets an attempt that keeps failing be made ever more rarely.
#[derive(Default)]
struct Backoff {
    failures: u32,
    skipped: u32,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        self.skipped += 1;
        self.skipped > self.failures / FAILURES_PER_SKIP
    }

    fn record(&mut self, success: bool) {
        *self = Backoff { failures: if success { self.failures / 2 } else { self.failures + 1 }, skipped: 0 };
    }
}

pub(in crate::horn) struct Generalizer {
    pub magnitudes: Magnitudes,
    /// How many lemmas have kept each literal. Those that few have are tried for dropping first.
    activity: FxHashMap<Term, u32>,
    interpolation: Backoff,
}

impl Generalizer {
    pub fn new(horn: &Horn) -> Self {
        Generalizer {
            magnitudes: Magnitudes::new(horn),
            activity: FxHashMap::default(),
            interpolation: Backoff::default(),
        }
    }

    /// Adds a lemma for a cube that was found blocked at `level`, and pushes it as far as `top`.
    pub fn learn(
        &mut self,
        trace: &mut Frames,
        predicate: PredicateId,
        mut blocked: Blocked,
        level: Level,
        top: Level,
        budget: &Budget,
    ) -> Result<Blocked, Exhausted> {
        self.drop_literals(trace, predicate, &mut blocked, level, budget)?;
        self.combine_bounds(trace, predicate, &mut blocked, level, budget)?;
        while blocked.reach < top {
            match trace.query(predicate, &blocked.cube, &blocked.cube, blocked.reach.next(), budget)? {
                QueryReply::Blocked(cube, reach) => blocked = Blocked { cube, reach },
                QueryReply::Open(_) => break,
            }
        }
        blocked.cube.iter().for_each(|&literal| *self.activity.entry(literal).or_default() += 1);
        trace.add(predicate, blocked.cube.clone(), blocked.reach, budget)?;
        Ok(blocked)
    }

    fn drop_literals(
        &self,
        trace: &mut Frames,
        predicate: PredicateId,
        blocked: &mut Blocked,
        level: Level,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        blocked.cube.sort_by_key(|literal| Reverse(self.activity.get(literal).copied().unwrap_or(0)));
        let mut needed = Vec::new();
        while blocked.cube.len() > 1
            && let Some(position) = blocked.cube.iter().rposition(|literal| !needed.contains(literal))
        {
            let mut smaller = blocked.cube.clone();
            let dropped = smaller.remove(position);
            match trace.query(predicate, &smaller, &smaller, level, budget)? {
                QueryReply::Blocked(cube, reach) => *blocked = Blocked { cube, reach },
                QueryReply::Open(_) => needed.push(dropped),
            }
        }
        Ok(())
    }

    fn combine_bounds(
        &mut self,
        trace: &mut Frames,
        predicate: PredicateId,
        blocked: &mut Blocked,
        level: Level,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if has_bounds_to_combine(trace.horn.terms(), &blocked.cube) && self.interpolation.is_due() {
            let wider = interpolate(trace, predicate, &blocked.cube, level, budget)?;
            let wider = wider.filter(|wider| wider.cube.iter().any(|literal| !blocked.cube.contains(literal)));
            self.interpolation.record(wider.is_some());
            if let Some(wider) = wider {
                *blocked = wider;
            }
        }
        Ok(())
    }
}

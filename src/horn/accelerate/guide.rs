//! Learns clauses while regions are joined, and applies them.
//!
//! Every region is joined in its turn, with the closures too, so a saturation that ends has the least
//! model. But the region of all laps of a loop costs far more than a point. So a *scout* runs ahead: where
//! a learned clause applies it *leaps* to the farthest point that the clause reaches, tries only the goals,
//! and leaves the rest to the region's turn.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::closure;
use super::cycle::{RecentPath, last_step};
use super::resolvent::extended;
use super::short_cuts::ShortCuts;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::LAPS;
use crate::horn::saturate::{Guide, RegionId, Saturation};
use crate::logic::Clause;
use crate::lra::Interval;

/// The scout takes so many steps for each one that is spent on regions in their turn.
const SCOUT_SHARE: u64 = 8;
/// A path is searched for cycles after so many steps, and after twice as many each time that none is new.
const FIRST_WAIT: u32 = 4;
/// The periods that one search tries, and the steps that the closure of each may take.
const PERIODS: usize = 3;
const CLOSURE_STEPS: u64 = 100_000;
/// Beyond this credit, the search for cycles takes at most half of all steps.
const SEARCH_CREDIT: u64 = 20_000;
/// So many pieces of a region are kept in the search for a point where no closure starts.
const OPEN_PIECES: usize = 8;
/// A predicate keeps only its newest learned clauses.
const ACTIVE_CLAUSES: usize = 256;
/// With short cuts the scout sees so many regions for each fact at first and at most, and earns more by leaps.
const FIRST_REGIONS: usize = 128;
const MOST_REGIONS: usize = 600;
const REGIONS_PER_LEAP: usize = 4;
/// After that the regions have so many turns for each leap to catch up with it.
const CATCH_UP: usize = 4;

/// What is known of one region.
#[derive(Clone, Copy, Default)]
struct RegionMark {
    /// The steps of its path since the last search for cycles, and until the next. The second is 0 until it is seen.
    since: u32,
    wait: u32,
    is_joined: bool,
}

#[derive(Default)]
pub(in crate::horn) struct Accelerator {
    /// `None` if closures are learned.
    short_cuts: Option<ShortCuts>,
    /// By relation: the rules of the learned clauses that start there, the newest first.
    learned: FxHashMap<usize, VecDeque<usize>>,
    closures: FxHashSet<Clause>,
    marks: Vec<RegionMark>,
    scout: VecDeque<RegionId>,
    /// The steps that the scout, the regions in their turn and the search for cycles have taken.
    scout_steps: u64,
    turn_steps: u64,
    search_steps: u64,
    /// The regions at which a path starts, those that the scout has seen and leapt from, and the turns since it got tired.
    starts: usize,
    scouted: usize,
    leaps: usize,
    late_turns: usize,
}

impl Guide for Accelerator {
    fn visit(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        let is_start = saturation.is_recursive(id) && last_step(saturation, id).is_none();
        self.starts += usize::from(is_start);
        if (is_start || self.scout.is_empty()) && self.mark(id).wait == 0 {
            self.scout.push_front(id);
        }
        while let Some(&ahead) = self.scout.front().filter(|_| !saturation.is_refuted() && !self.is_scout_tired()) {
            // The scout is never overtaken, and a move that is due anyway does not count against its share.
            let is_due = ahead <= id;
            if !is_due && self.scout_steps > SCOUT_SHARE * self.turn_steps {
                break;
            }
            self.scout.pop_front();
            let before = budget.spent();
            self.explore(saturation, ahead, budget)?;
            *(if is_due { &mut self.turn_steps } else { &mut self.scout_steps }) += budget.spent() - before;
        }
        let before = budget.spent();
        if !self.mark(id).is_joined {
            if self.short_cuts.is_none() {
                self.learn(saturation, id, budget)?;
            }
            self.join(saturation, id, budget)?;
        }
        self.turn_steps += 1 + budget.spent() - before;
        self.late_turns += usize::from(self.is_scout_tired());
        Ok(())
    }

    fn has_given_up(&self) -> bool {
        self.late_turns > CATCH_UP * self.leaps
    }
}

impl Accelerator {
    pub fn by_closures() -> Self {
        Accelerator::default()
    }

    pub fn by_short_cuts() -> Self {
        Accelerator { short_cuts: Some(ShortCuts::default()), ..Accelerator::default() }
    }

    fn is_scout_tired(&self) -> bool {
        let allowed = (FIRST_REGIONS * self.starts + REGIONS_PER_LEAP * self.leaps).min(MOST_REGIONS * self.starts);
        self.short_cuts.is_some() && self.scouted > allowed
    }

    fn mark(&mut self, id: RegionId) -> &mut RegionMark {
        if self.marks.len() <= id.index() {
            self.marks.resize(id.index() + 1, RegionMark::default());
        }
        &mut self.marks[id.index()]
    }

    /// One move of the scout.
    fn explore(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        budget.spend(1)?;
        if self.mark(id).is_joined || !saturation.region(id).is_alive() || !saturation.is_recursive(id) {
            return Ok(());
        }
        self.scouted += 1;
        self.learn(saturation, id, budget)?;
        let known = saturation.region_count();
        if self.leap(saturation, id, budget)? {
            self.leaps += 1;
            saturation.join_goals(id, budget)?;
        } else {
            self.join(saturation, id, budget)?;
        }
        self.scout.extend((known..saturation.region_count()).map(|index| RegionId(index as u32)));
        Ok(())
    }

    fn rules_at(&self, saturation: &Saturation, id: RegionId) -> impl Iterator<Item = usize> + use<'_> {
        self.learned.get(&(saturation.region(id).relation as usize)).into_iter().flatten().copied()
    }

    /// Joins a region with the closures and then with the given clauses, whose regions those often contain.
    fn join(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        self.mark(id).is_joined = true;
        // A closure adds nothing to the region of all its laps.
        let source = last_step(saturation, id).map(|join| join.rule as usize);
        for rule in self.rules_at(saturation, id).filter(|&rule| self.short_cuts.is_none() && Some(rule) != source) {
            saturation.join_newest(id, rule, &[0], budget)?;
        }
        saturation.join_region(id, budget)
    }

    /// Applies the newest learned clause that makes a leap, and says whether there is one.
    fn leap(&self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<bool, Exhausted> {
        if !saturation.region(id).is_point() && self.short_cuts.is_none() {
            return Ok(false);
        }
        for index in self.rules_at(saturation, id) {
            let (rule, region) = (&saturation.rules[index], saturation.region(id));
            let arguments = &rule.body[0].arguments;
            let Some(base) = rule.guard.base.as_ref().filter(|base| !region.misses(base, arguments)) else { continue };
            budget.spend(2)?;
            let mut cube = base.clone();
            if !region.meet_into(&mut cube, arguments) {
                continue;
            }
            let known = saturation.region_count();
            if self.short_cuts.is_some() {
                saturation.join_newest(id, index, &[0], budget)?;
            } else if let Some(most) = cube.interval(LAPS).upper.clone().filter(|most| most.value > Rational::ONE)
                && cube.constrain(LAPS, &Interval::point(most.value))
                && cube.normalize()
                && let Some(values) = rule.guard.sample(cube, budget)?
            {
                saturation.add_point(index, id, rule.head.tuple(&values).into(), budget)?;
            }
            if saturation.region_count() > known {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Learns what the path to a region suggests, when it is first seen.
    fn learn(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        if self.mark(id).wait > 0 || !saturation.is_recursive(id) {
            return Ok(());
        }
        let before = last_step(saturation, id).map_or(RegionMark::default(), |join| *self.mark(join.parents[0].1));
        let mut mark = RegionMark { since: before.since + 1, wait: before.wait.max(FIRST_WAIT), is_joined: false };
        let mut learned = None;
        if let Some(short_cuts) = &mut self.short_cuts {
            learned = short_cuts.learn(saturation, id, budget)?;
        } else if mark.since >= mark.wait && 2 * self.search_steps <= SEARCH_CREDIT + self.scout_steps + self.turn_steps
        {
            let start = budget.spent();
            learned = self.close_cycle(saturation, id, 2 * mark.wait as usize, budget)?;
            self.search_steps += budget.spent() - start;
            mark.since = 0;
            mark.wait = if learned.is_some() { FIRST_WAIT } else { mark.wait.saturating_mul(2) };
        }
        *self.mark(id) = mark;
        if let Some(clause) = learned {
            let rule = saturation.add_rule(clause);
            let rules = self.learned.entry(saturation.rules[rule].body[0].relation.0).or_default();
            rules.push_front(rule);
            if let Some(forgotten) = rules.drain(rules.len().min(ACTIVE_CLAUSES)..).next() {
                self.closures.remove(saturation.clauses.get(saturation.rules[forgotten].clause));
            }
        }
        Ok(())
    }

    /// A point of the region, if possible one where no closure starts. A lap whose step depends on the state
    /// is closed for the value that was seen, and the other values need closures of their own.
    fn open_point(&self, saturation: &Saturation, id: RegionId, budget: &Budget) -> Result<Vec<Rational>, Exhausted> {
        let region = saturation.region(id);
        let mut pieces = vec![region.cube().into_owned()];
        for rule in self.rules_at(saturation, id).filter(|_| !region.is_point()).map(|rule| &saturation.rules[rule]) {
            let Some(start) = rule.guard.base.as_ref().map(|base| base.image(&rule.body[0].arguments)) else {
                continue;
            };
            budget.spend(2 * pieces.len() as u64)?;
            pieces = pieces.iter().flat_map(|piece| piece.minus(&start)).take(OPEN_PIECES).collect();
        }
        // Taking the pieces in turn keeps one that is unbounded from getting all closures.
        let first = self.closures.len() % pieces.len().max(1);
        pieces.rotate_left(first);
        let found = pieces.iter().find_map(|piece| piece.sample(budget).transpose()).transpose()?;
        Ok(found.unwrap_or_else(|| region.sample.to_vec()))
    }

    /// The closure of a cycle within the last steps of the path to a region, if one is new.
    fn close_cycle(
        &mut self,
        saturation: &mut Saturation,
        id: RegionId,
        window: usize,
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        let point = self.open_point(saturation, id, budget)?;
        let path = RecentPath::to(saturation, id, point, window, budget)?;
        'laps: for steps in path.laps().take(PERIODS) {
            let mut lap = None;
            for step in &path.steps[steps] {
                lap = extended(saturation, lap, step, &path.parameters, budget)?;
                if lap.is_none() {
                    continue 'laps;
                }
            }
            let Some(lap) = lap else { continue };
            let found =
                budget.within(CLOSURE_STEPS, || closure(&saturation.clauses, &lap, &path.parameters, budget))?;
            if let Some(found) = found.flatten() {
                // A longer period would only be several laps of a cycle that is known.
                return Ok(self.closures.insert(found.clause.clone()).then(|| saturation.clauses.add(found)));
            }
        }
        Ok(None)
    }
}

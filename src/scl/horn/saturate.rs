//! Joins the regions of a Horn system, semi-naively and oldest first.
//!
//! Invariant: every region is non-empty and follows from its clause and its parents, and all joins
//! among the living regions before `next` have been made. A region that another contains is not added,
//! or dies.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::rule::HornRule;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Assignment, ClauseSystem, Symbol};
use crate::lra::{Cube, Interval, RegionIndex};
use crate::model::Extents;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RegionId(pub u32);

/// A body position with the region that was joined there.
pub(super) type Parent = (u32, RegionId);

pub(super) struct Region {
    /// `None` for a single point, which is all that most regions of a long run are.
    cube: Option<Box<Cube>>,
    pub sample: Box<[Rational]>,
    pub rule: u32,
    /// In the order of the join.
    pub parents: SmallVec<[Parent; 2]>,
    /// Which shadow of that join it is.
    pub shadow: u32,
    is_alive: bool,
}

impl Region {
    pub fn cube(&self) -> std::borrow::Cow<'_, Cube> {
        self.cube
            .as_deref()
            .map_or_else(|| std::borrow::Cow::Owned(Cube::of_point(&self.sample)), std::borrow::Cow::Borrowed)
    }

    /// Narrows a join to this region at the arguments.
    #[must_use]
    pub fn meet_into(&self, join: &mut Cube, arguments: &[Argument]) -> bool {
        match &self.cube {
            Some(cube) => join.meet(cube, arguments),
            None => join.fix(arguments, &self.sample),
        }
    }

    fn misses(&self, join: &Cube, arguments: &[Argument]) -> bool {
        match &self.cube {
            Some(cube) => join.misses(cube, arguments),
            None => arguments.iter().zip(&self.sample).any(|(argument, value)| match argument {
                Argument::Value(own) => own != value,
                Argument::Variable(variable) => !join.interval(*variable).holds(value),
            }),
        }
    }
}

#[derive(Default)]
struct Relation {
    members: Vec<RegionId>,
    /// Points enter it only when a join asks for candidates.
    index: RegionIndex,
    unindexed_points: Vec<RegionId>,
    points: FxHashSet<Box<[Rational]>>,
    /// The rules with it in their body, each with the join order that starts there.
    triggers: Vec<(usize, Vec<usize>)>,
}

pub(super) struct Saturation<'a> {
    pub system: &'a ClauseSystem,
    pub predicates: Vec<Symbol>,
    pub rules: Vec<HornRule>,
    regions: Vec<Region>,
    relations: Vec<Relation>,
    next: usize,
}

impl<'a> Saturation<'a> {
    pub fn new(system: &'a ClauseSystem, budget: &Budget) -> Result<Self, Exhausted> {
        let predicates: Vec<Symbol> = system.predicates.keys().copied().collect();
        let mut with_head = system.clauses.iter().filter(|clause| clause.head().is_some());
        let carries =
            with_head.any(|clause| clause.constraint.iter().any(|&conjunct| system.terms.has_constant(conjunct)));
        let relations = std::iter::repeat_with(Relation::default).take(predicates.len() + 1).collect();
        let mut saturation =
            Saturation { system, predicates, rules: Vec::new(), regions: Vec::new(), relations, next: 0 };
        for (position, clause) in system.clauses.iter().enumerate() {
            budget.spend(1 + clause.constraint.len() as u64)?;
            if !system.parameters.is_empty() && clause.is_about_parameters() {
                continue;
            }
            let (rule, index) =
                (HornRule::new(system, position, &saturation.predicates, carries), saturation.rules.len());
            let Some(base) = rule.guard.base.clone() else { continue };
            for (first, pattern) in rule.body.iter().enumerate() {
                budget.spend(rule.body.len() as u64)?;
                saturation.relations[pattern.relation.0].triggers.push((index, rule.join_order(first)));
            }
            let is_fact = rule.body.is_empty();
            saturation.rules.push(rule);
            if is_fact {
                saturation.conclude(index, base, &[], budget)?;
            }
        }
        Ok(saturation)
    }

    pub fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.0 as usize]
    }

    pub fn rule_of(&self, id: RegionId) -> &HornRule {
        &self.rules[self.region(id).rule as usize]
    }

    /// The living regions of the goal, which are over the parameters.
    pub fn goals(&self) -> Vec<RegionId> {
        self.relations[self.predicates.len()].members.iter().copied().filter(|&id| self.region(id).is_alive).collect()
    }

    fn is_refuted(&self) -> bool {
        self.system.parameters.is_empty() && !self.relations[self.predicates.len()].members.is_empty()
    }

    /// Joins up to so many regions in all, or until the clauses are refuted. Says whether none is left.
    pub fn run(&mut self, limit: usize, budget: &Budget) -> Result<bool, Exhausted> {
        while self.next < self.regions.len().min(limit) && !self.is_refuted() {
            let id = RegionId(self.next as u32);
            self.next += 1;
            let relation = self.rule_of(id).head.relation;
            let triggers = std::mem::take(&mut self.relations[relation.0].triggers);
            let joined = triggers.iter().try_for_each(|(rule, order)| self.join(id, *rule, order, budget));
            self.relations[relation.0].triggers = triggers;
            joined?;
        }
        Ok(self.next == self.regions.len())
    }

    /// Makes all joins of one rule in which a region is the newest, at the first position of the order.
    fn join(&mut self, newest: RegionId, index: usize, order: &[usize], budget: &Budget) -> Result<(), Exhausted> {
        let (rule, region) = (&self.rules[index], self.region(newest));
        let Some(base) = &rule.guard.base else { return Ok(()) };
        let has_older = |&position: &usize| {
            self.relations[rule.body[position].relation.0].members.first().is_some_and(|&m| m <= newest)
        };
        if !region.is_alive || region.misses(base, &rule.body[order[0]].arguments) || !order[1..].iter().all(has_older)
        {
            return Ok(());
        }
        let mut parents = SmallVec::<[Parent; 8]>::new();
        // For each literal that is being varied: the join so far, and the regions still to try.
        let mut levels = SmallVec::<[(Cube, SmallVec<[RegionId; 4]>); 4]>::new();
        levels.push((base.clone(), [newest][..].into()));
        while let Some((depth, (cube, candidates))) = levels.iter_mut().enumerate().next_back() {
            let Some(candidate) = candidates.pop() else {
                levels.pop();
                continue;
            };
            budget.spend(1)?;
            let mut joined = if candidates.is_empty() { std::mem::take(cube) } else { cube.clone() };
            if !self.region(candidate).meet_into(&mut joined, &self.rules[index].body[order[depth]].arguments) {
                continue;
            }
            parents.truncate(depth);
            parents.push((order[depth] as u32, candidate));
            match order.get(depth + 1) {
                None => self.conclude(index, joined, &parents, budget)?,
                Some(&position) => {
                    let is_due = |id: &RegionId| *id < newest || (*id == newest && position > order[0]);
                    let candidates = self.candidates(index, position, &joined).filter(is_due).rev().collect();
                    levels.push((joined, candidates));
                }
            }
        }
        Ok(())
    }

    /// The living regions that may meet a join at a body position, ascending.
    fn candidates(&mut self, rule: usize, position: usize, join: &Cube) -> impl DoubleEndedIterator<Item = RegionId> {
        const FEW: usize = 8;
        let (pattern, regions) = (&self.rules[rule].body[position], &self.regions);
        let relation = &mut self.relations[pattern.relation.0];
        let found: Vec<RegionId> = if relation.members.len() <= FEW {
            relation.members.clone()
        } else {
            relation
                .unindexed_points
                .drain(..)
                .for_each(|id| relation.index.insert(id.0, &regions[id.0 as usize].cube()));
            let mut narrowed = join.clone();
            let found =
                if narrowed.narrow() { relation.index.meeting(&narrowed, &pattern.arguments) } else { Vec::new() };
            found.into_iter().map(RegionId).collect()
        };
        let fits = move |id: &RegionId| {
            regions[id.0 as usize].is_alive && !regions[id.0 as usize].misses(join, &pattern.arguments)
        };
        found.into_iter().filter(fits)
    }

    /// Adds the regions of the head that a finished join gives.
    fn conclude(&mut self, index: usize, joined: Cube, parents: &[Parent], budget: &Budget) -> Result<(), Exhausted> {
        let (rule, mut count) = (&self.rules[index], 0);
        let (relation, regions) = (&mut self.relations[rule.head.relation.0], &mut self.regions);
        let _ = rule.for_each_shadow::<()>(joined, budget, |shadow| {
            count += 1;
            let mut cube = shadow.cube.image(&rule.head.arguments);
            let Some(sample) = cube.sample(budget)? else { return Ok(ControlFlow::Continue(())) };
            if relation.covers(&cube, &sample, regions, budget)? || !cube.simplify(budget)? {
                return Ok(ControlFlow::Continue(()));
            }
            let cube = (!cube.is_point()).then(|| Box::new(cube));
            let (rule, shadow) = (index as u32, count - 1);
            let region = Region { cube, sample: sample.into(), rule, parents: parents.into(), shadow, is_alive: true };
            relation.add(region, regions, budget).map(ControlFlow::Continue)
        })?;
        Ok(())
    }

    /// The regions of the predicates at values for the parameters.
    pub fn into_extents(self, values: &Assignment) -> Extents {
        let mut extents = Extents::new();
        for (predicate, relation) in self.predicates.iter().zip(&self.relations) {
            let sorts = &self.system.predicates[predicate];
            let own = (0..sorts.len() as u32).map(Argument::Variable);
            let arguments: Vec<Argument> = own.chain(values.values().cloned().map(Argument::Value)).collect();
            let at_values = |region: &Region| {
                let (mut cube, region) = (Cube::of_intervals(sorts.iter().map(|_| Interval::default())), region.cube());
                if region.variables().len() == sorts.len() {
                    return Some(region.into_owned());
                }
                cube.meet(&region, &arguments).then(|| cube.image(&arguments[..sorts.len()]))
            };
            let living = relation.members.iter().map(|&id| self.region(id)).filter(|region| region.is_alive);
            extents.insert(*predicate, living.filter_map(at_values).collect());
        }
        extents
    }
}

impl Relation {
    /// Whether one known region contains the cube, which has this point.
    fn covers(
        &mut self,
        cube: &Cube,
        point: &[Rational],
        regions: &[Region],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if cube.is_point() && self.points.contains(point) {
            return Ok(true);
        }
        for region in
            self.index.around(point).into_iter().map(|id| &regions[id as usize]).filter(|region| region.is_alive)
        {
            budget.spend(1)?;
            if let Some(known) = region.cube.as_ref().filter(|known| known.holds(point))
                && (cube.is_point() || known.contains(cube, budget)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn add(&mut self, region: Region, regions: &mut Vec<Region>, budget: &Budget) -> Result<(), Exhausted> {
        let id = RegionId(regions.len() as u32);
        match &region.cube {
            None => {
                self.points.insert(region.sample.clone());
                self.unindexed_points.push(id);
            }
            Some(cube) => {
                let identity: SmallVec<[Argument; 12]> = cube.variables().map(Argument::Variable).collect();
                for other in self.index.meeting(cube, &identity) {
                    budget.spend(1)?;
                    let other = &mut regions[other as usize];
                    other.is_alive =
                        other.is_alive && !(cube.holds(&other.sample) && cube.contains(&other.cube(), budget)?);
                }
                self.index.insert(id.0, cube);
            }
        }
        self.members.push(id);
        regions.push(region);
        Ok(())
    }
}

//! Joins the regions of a Horn system.
//!
//! A relation that depends on no recursion is finished in one go and merged before anything joins it,
//! which keeps products of tables small. The others are joined semi-naively, oldest region first.
//!
//! Invariant: every region is non-empty and follows from its source, and all joins among the living
//! regions before `next` have been made.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plan::{JoinPlan, RelationId};
use super::store::{DerivedRegion, Join, Parent, RegionId, RegionStore};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::Consequences;
use crate::logic::{Argument, Assignment, Sort, Symbol};
use crate::lra::{Cube, Interval};
use crate::verify::Extents;

/// So many regions are joined before the goal is first looked at. Each later batch is twice as large.
const FIRST_BATCH: usize = 16;

/// Decides what is done with each region of a recursive relation.
pub(in crate::horn) trait Guide {
    /// Called once for each region, oldest first. It must see to it that `join_region` is called.
    fn visit(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted>;

    /// Whether the saturation is no longer worth its time.
    fn has_given_up(&self) -> bool {
        false
    }
}

/// Applies the given clauses, one step at a time.
pub(in crate::horn) struct Stepwise;

impl Guide for Stepwise {
    #[inline]
    fn visit(&mut self, saturation: &mut Saturation, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        saturation.join_region(id, budget)
    }
}

pub(in crate::horn) struct Saturation<'a> {
    pub clauses: Consequences<'a>,
    pub(super) predicates: Vec<Symbol>,
    /// Whether the parameters are further arguments of every predicate.
    pub carries_parameters: bool,
    pub rules: Vec<JoinPlan>,
    regions: RegionStore,
    /// The regions that have been written as clauses.
    pub(super) units: FxHashMap<RegionId, usize>,
    /// By relation: the rules for it, and whether it depends on no recursion.
    rules_for: Vec<Vec<usize>>,
    is_acyclic: Vec<bool>,
    /// The acyclic relations still to be finished, last first. What the goal needs precedes the rest.
    strata: Vec<RelationId>,
    /// By recursive relation: the rules with it in their body, each with the join order that starts there.
    triggers: Vec<Vec<(usize, Vec<usize>)>>,
    /// `None` until the recursive part has begun.
    next: Option<usize>,
    /// How many regions the next call of `advance` joins.
    batch: usize,
}

impl<'a> Saturation<'a> {
    /// `acyclic` is what `ClauseSystem::acyclic_predicates` gives.
    pub fn new(clauses: Consequences<'a>, acyclic: &[Symbol], budget: &Budget) -> Result<Self, Exhausted> {
        let system = clauses.system;
        let predicates: Vec<Symbol> = system.predicates.keys().copied().collect();
        let goal = RelationId(predicates.len());
        let count = predicates.len() + 1;
        let mut with_head = system.clauses.iter().filter(|clause| clause.head().is_some());
        let carries_parameters =
            with_head.any(|clause| clause.constraint.iter().any(|&conjunct| system.terms.has_constant(conjunct)));
        let mut rules = Vec::new();
        let mut rules_for = vec![Vec::new(); count];
        for (position, clause) in system.clauses.iter().enumerate() {
            budget.spend(1 + clause.constraint.len() as u64)?;
            if system.parameters.is_empty() || !clause.is_about_parameters() {
                let rule = JoinPlan::new(&clauses, position, &predicates, carries_parameters);
                rules_for[rule.head.relation.0].push(rules.len());
                rules.push(rule);
            }
        }
        let needs =
            |relation: RelationId| rules_for[relation.0].iter().flat_map(|&rule| &rules[rule].body).map(|p| p.relation);
        let relation_of = |&predicate: &Symbol| RelationId(predicates.partition_point(|&other| other < predicate));
        let mut strata: Vec<RelationId> = acyclic.iter().map(relation_of).collect();
        let mut is_acyclic = vec![false; count];
        strata.iter().for_each(|relation| is_acyclic[relation.0] = true);
        is_acyclic[goal.0] = needs(goal).all(|relation| is_acyclic[relation.0]);
        strata.extend(is_acyclic[goal.0].then_some(goal));
        let is_needed = needed_for(goal, count, needs);
        strata.sort_by_key(|relation| !is_needed[relation.0]);
        strata.reverse();
        Ok(Saturation {
            clauses,
            predicates,
            carries_parameters,
            rules,
            regions: RegionStore::new(count),
            units: FxHashMap::default(),
            rules_for,
            is_acyclic,
            strata,
            triggers: vec![Vec::new(); count],
            next: None,
            batch: FIRST_BATCH,
        })
    }

    /// Compiles a learned clause with one premise, and returns its rule. No region triggers it.
    pub fn add_rule(&mut self, clause: usize) -> usize {
        self.rules.push(JoinPlan::new(&self.clauses, clause, &self.predicates, self.carries_parameters));
        self.rules.len() - 1
    }

    pub fn region_count(&self) -> usize {
        self.regions.len()
    }

    /// Whether the region belongs to a predicate that depends on recursion.
    pub fn is_recursive(&self, id: RegionId) -> bool {
        let relation = self.region(id).relation as usize;
        !self.is_acyclic[relation] && relation != self.goal().0
    }

    pub fn region(&self, id: RegionId) -> &DerivedRegion {
        self.regions.get(id)
    }

    pub fn rule(&self, join: &Join) -> &JoinPlan {
        &self.rules[join.rule as usize]
    }

    fn goal(&self) -> RelationId {
        RelationId(self.predicates.len())
    }

    /// The living regions of the goal, which are over the parameters.
    pub fn goals(&self) -> Vec<RegionId> {
        self.regions.living(self.goal()).collect()
    }

    pub fn is_refuted(&self) -> bool {
        self.clauses.system.parameters.is_empty() && !self.regions.members(self.goal()).is_empty()
    }

    /// Works on until the goal may be worth a look, and says whether nothing is left to do.
    pub fn advance(&mut self, guide: &mut impl Guide, budget: &Budget) -> Result<bool, Exhausted> {
        while let Some(relation) = self.strata.pop() {
            self.finish(relation, budget)?;
            if relation == self.goal() {
                return Ok(false);
            }
        }
        let start = self.next.map_or_else(|| self.begin_recursion(budget), Ok)?;
        let mut next = start;
        while next < self.regions.len().min(start + self.batch) && !self.is_refuted() && !guide.has_given_up() {
            let id = RegionId(next as u32);
            if self.regions.takes_turn(id) {
                guide.visit(self, id, budget)?;
            }
            next += 1;
        }
        self.next = Some(next);
        self.batch *= 2;
        Ok(next == self.regions.len())
    }

    /// Makes all joins of the given clauses in which a region is the newest.
    pub fn join_region(&mut self, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        self.join_triggered(id, |_| true, budget)
    }

    /// The same for the goals alone.
    pub fn join_goals(&mut self, id: RegionId, budget: &Budget) -> Result<(), Exhausted> {
        let goal = self.goal();
        self.join_triggered(id, |rule| rule.head.relation == goal, budget)
    }

    fn join_triggered(
        &mut self,
        id: RegionId,
        is_wanted: impl Fn(&JoinPlan) -> bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let relation = self.region(id).relation as usize;
        let triggers = std::mem::take(&mut self.triggers[relation]);
        let joined = triggers.iter().try_for_each(|(rule, order)| match is_wanted(&self.rules[*rule]) {
            true => self.join_newest(id, *rule, order, budget),
            false => Ok(()),
        });
        self.triggers[relation] = triggers;
        joined
    }

    /// Adds a point that follows from a region by a rule with one premise.
    pub fn add_point(
        &mut self,
        index: usize,
        parent: RegionId,
        point: Box<[Rational]>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let join = Join { rule: index as u32, parents: [(0, parent)][..].into(), shadow: 0 };
        self.regions.add_point(self.rules[index].head.relation, point, join, budget)
    }

    fn finish(&mut self, relation: RelationId, budget: &Budget) -> Result<(), Exhausted> {
        for rule in std::mem::take(&mut self.rules_for[relation.0]) {
            self.join_all(rule, budget)?;
        }
        let own =
            self.predicates.get(relation.0).map_or(&[][..], |predicate| &self.clauses.system.predicates[predicate]);
        let parameters =
            self.clauses.system.parameters.iter().flat_map(|&parameter| self.clauses.system.terms.sort(parameter));
        let width = self.regions.members(relation).first().map_or(0, |&member| self.region(member).sample.len());
        let sorts: Vec<Sort> = own.iter().copied().chain(parameters).take(width).collect();
        self.regions.merge(relation, &sorts, budget)
    }

    /// Sets up the triggers, makes the joins that need none, and returns where their regions start.
    fn begin_recursion(&mut self, budget: &Budget) -> Result<usize, Exhausted> {
        let start = self.regions.len();
        for index in std::mem::take(&mut self.rules_for).into_iter().flatten() {
            let rule = &self.rules[index];
            let mut is_triggered = false;
            for (first, pattern) in
                rule.body.iter().enumerate().filter(|(_, pattern)| !self.is_acyclic[pattern.relation.0])
            {
                budget.spend(rule.body.len() as u64)?;
                self.triggers[pattern.relation.0].push((index, rule.join_order(first)));
                is_triggered = true;
            }
            if !is_triggered {
                self.join_all(index, budget)?;
            }
        }
        Ok(start)
    }

    /// Makes all joins of a rule whose body relations are finished, starting from the smallest.
    fn join_all(&mut self, index: usize, budget: &Budget) -> Result<(), Exhausted> {
        let rule = &self.rules[index];
        let Some(base) = rule.guard.base.clone() else { return Ok(()) };
        let Some(first) =
            (0..rule.body.len()).min_by_key(|&position| self.regions.members(rule.body[position].relation).len())
        else {
            return self.conclude(index, base, &[], budget);
        };
        let order = rule.join_order(first);
        let starts = self.regions.candidates(&rule.body[first], &base, RegionId::LAST).rev().collect();
        self.join(index, &order, (base, starts), RegionId::LAST, budget)
    }

    /// Makes the joins of a rule in which a region is the newest, at the first position of the order.
    pub fn join_newest(
        &mut self,
        newest: RegionId,
        index: usize,
        order: &[usize],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (rule, region) = (&self.rules[index], self.region(newest));
        let Some(base) = &rule.guard.base else { return Ok(()) };
        let has_older = |&position: &usize| {
            self.regions.members(rule.body[position].relation).first().is_some_and(|&m| m <= newest)
        };
        if region.misses(base, &rule.body[order[0]].arguments) || !order[1..].iter().all(has_older) {
            return Ok(());
        }
        self.join(index, order, (base.clone(), [newest][..].into()), newest, budget)
    }

    /// Joins the body in order, depth first, with the regions up to `newest`.
    fn join(
        &mut self,
        index: usize,
        order: &[usize],
        start: OpenLiteral,
        newest: RegionId,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut parents = SmallVec::<[Parent; 8]>::new();
        let mut levels = SmallVec::<[OpenLiteral; 4]>::new();
        levels.push(start);
        while let Some((depth, (cube, candidates))) =
            levels.iter_mut().enumerate().next_back().filter(|_| !self.is_refuted())
        {
            let Some(candidate) = candidates.pop() else {
                levels.pop();
                continue;
            };
            budget.spend(1)?;
            let body = &self.rules[index].body;
            let mut joined = if candidates.is_empty() { std::mem::take(cube) } else { cube.clone() };
            if !self.regions.get(candidate).meet_into(&mut joined, &body[order[depth]].arguments) {
                continue;
            }
            parents.truncate(depth);
            parents.push((order[depth] as u32, candidate));
            match order.get(depth + 1) {
                None => self.conclude(index, joined, &parents, budget)?,
                Some(&position) => {
                    let is_due = |id: &RegionId| *id < newest || (*id == newest && position > order[0]);
                    let candidates =
                        self.regions.candidates(&body[position], &joined, newest).filter(is_due).rev().collect();
                    levels.push((joined, candidates));
                }
            }
        }
        Ok(())
    }

    /// Adds the regions of the head that a finished join gives.
    fn conclude(&mut self, index: usize, joined: Cube, parents: &[Parent], budget: &Budget) -> Result<(), Exhausted> {
        let rule = &self.rules[index];
        let mut shadow = 0;
        // One constraint can have so many cases that they must not pile up.
        let subsumes = !self.is_acyclic[rule.head.relation.0] || !rule.guard.is_conjunction();
        if rule.guard.is_conjunction()
            && let Some(point) = joined.point_of(&rule.head.arguments)
        {
            let join = Join { rule: index as u32, parents: parents.into(), shadow };
            return self.regions.add_point(rule.head.relation, point, join, budget);
        }
        let is_final = rule.head.relation == self.goal() && self.clauses.system.parameters.is_empty();
        let _ = rule.for_each_shadow(joined, budget, |case| {
            let join = Join { rule: index as u32, parents: parents.into(), shadow };
            shadow += 1;
            self.regions.add(rule.head.relation, case.cube.image(&rule.head.arguments), join, subsumes, budget)?;
            let is_done = is_final && !self.regions.members(rule.head.relation).is_empty();
            Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(())
    }

    /// Frees the regions.
    pub fn into_clauses(self) -> Consequences<'a> {
        self.clauses
    }

    /// The regions of the predicates at values for the parameters.
    pub fn into_extents(self, values: &Assignment) -> Extents {
        let mut extents = Extents::new();
        for (relation, predicate) in self.predicates.iter().enumerate() {
            let arity = self.clauses.system.predicates[predicate].len();
            let own = (0..arity as u32).map(Argument::Variable);
            let arguments: Vec<Argument> = own.chain(values.values().cloned().map(Argument::Value)).collect();
            let at_values = |id: RegionId| {
                let region = self.region(id).cube();
                if region.variables().len() == arity {
                    return Some(region.into_owned());
                }
                let mut cube = Cube::of_intervals(vec![Interval::default(); arity]);
                cube.meet(&region, &arguments).then(|| cube.image(&arguments[..arity]))
            };
            extents.insert(*predicate, self.regions.living(RelationId(relation)).filter_map(at_values).collect());
        }
        extents
    }
}

/// For each of so many relations, whether the goal depends on it.
fn needed_for<I: Iterator<Item = RelationId>>(
    goal: RelationId,
    count: usize,
    needs: impl Fn(RelationId) -> I,
) -> Vec<bool> {
    let mut is_needed = vec![false; count];
    let mut pending = vec![goal];
    while let Some(relation) = pending.pop() {
        if !std::mem::replace(&mut is_needed[relation.0], true) {
            pending.extend(needs(relation));
        }
    }
    is_needed
}

/// One literal of a join that is under way: the cube so far, and the regions still to try, last first.
type OpenLiteral = (Cube, SmallVec<[RegionId; 4]>);

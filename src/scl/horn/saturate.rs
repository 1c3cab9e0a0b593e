//! Joins the regions of a Horn system.
//!
//! A relation that depends on no recursion is finished in one go and merged before anything joins it,
//! which keeps products of tables small. The others are joined semi-naively, oldest region first.
//!
//! Invariant: every region is non-empty and follows from its source, and all joins among the living
//! regions before `next` have been made.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::regions::{Join, Parent, Region, RegionId, Regions};
use super::rule::{HornRule, RelationId};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Assignment, ClauseSystem, Sort, Symbol};
use crate::lra::{Cube, Interval};
use crate::verify::Extents;

pub(super) struct Saturation<'a> {
    pub system: &'a ClauseSystem,
    pub predicates: Vec<Symbol>,
    rules: Vec<HornRule>,
    regions: Regions,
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
    pub fn new(system: &'a ClauseSystem, budget: &Budget) -> Result<Self, Exhausted> {
        let predicates: Vec<Symbol> = system.predicates.keys().copied().collect();
        let (goal, count) = (RelationId(predicates.len()), predicates.len() + 1);
        let mut with_head = system.clauses.iter().filter(|clause| clause.head().is_some());
        let carries =
            with_head.any(|clause| clause.constraint.iter().any(|&conjunct| system.terms.has_constant(conjunct)));
        let (mut rules, mut rules_for) = (Vec::new(), vec![Vec::new(); count]);
        for (position, clause) in system.clauses.iter().enumerate() {
            budget.spend(1 + clause.constraint.len() as u64)?;
            if system.parameters.is_empty() || !clause.is_about_parameters() {
                let rule = HornRule::new(system, position, &predicates, carries);
                rules_for[rule.head.relation.0].push(rules.len());
                rules.push(rule);
            }
        }
        let needs =
            |relation: RelationId| rules_for[relation.0].iter().flat_map(|&rule| &rules[rule].body).map(|p| p.relation);
        let relation_of = |predicate: Symbol| RelationId(predicates.partition_point(|&other| other < predicate));
        let mut strata: Vec<RelationId> = system.acyclic_predicates().into_iter().map(relation_of).collect();
        let mut is_acyclic = vec![false; count];
        strata.iter().for_each(|relation| is_acyclic[relation.0] = true);
        is_acyclic[goal.0] = needs(goal).all(|relation| is_acyclic[relation.0]);
        strata.extend(is_acyclic[goal.0].then_some(goal));
        let (mut is_needed, mut pending) = (vec![false; count], vec![goal]);
        while let Some(relation) = pending.pop() {
            if !std::mem::replace(&mut is_needed[relation.0], true) {
                pending.extend(needs(relation));
            }
        }
        strata.sort_by_key(|relation| !is_needed[relation.0]);
        strata.reverse();
        let (regions, triggers) = (Regions::new(count), vec![Vec::new(); count]);
        Ok(Saturation {
            system,
            predicates,
            rules,
            regions,
            rules_for,
            is_acyclic,
            strata,
            triggers,
            next: None,
            batch: 16,
        })
    }

    pub fn region(&self, id: RegionId) -> &Region {
        self.regions.get(id)
    }

    pub fn rule(&self, join: &Join) -> &HornRule {
        &self.rules[join.rule as usize]
    }

    fn goal(&self) -> RelationId {
        RelationId(self.predicates.len())
    }

    /// The living regions of the goal, which are over the parameters.
    pub fn goals(&self) -> Vec<RegionId> {
        self.regions.living(self.goal()).collect()
    }

    fn is_refuted(&self) -> bool {
        self.system.parameters.is_empty() && !self.regions.members(self.goal()).is_empty()
    }

    /// Works on until the goal may be worth a look, and says whether nothing is left to do.
    pub fn advance(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        while let Some(relation) = self.strata.pop() {
            self.finish(relation, budget)?;
            if relation == self.goal() {
                return Ok(false);
            }
        }
        let start = self.next.map_or_else(|| self.begin_recursion(budget), Ok)?;
        let mut next = start;
        while next < self.regions.len().min(start + self.batch) && !self.is_refuted() {
            let id = RegionId(next as u32);
            let relation = self.region(id).relation as usize;
            let triggers = std::mem::take(&mut self.triggers[relation]);
            let joined = triggers.iter().try_for_each(|(rule, order)| self.join_newest(id, *rule, order, budget));
            self.triggers[relation] = triggers;
            joined?;
            next += 1;
        }
        (self.next, self.batch) = (Some(next), 2 * self.batch);
        Ok(next == self.regions.len())
    }

    fn finish(&mut self, relation: RelationId, budget: &Budget) -> Result<(), Exhausted> {
        for rule in std::mem::take(&mut self.rules_for[relation.0]) {
            self.join_all(rule, budget)?;
        }
        let own = self.predicates.get(relation.0).map_or(&[][..], |predicate| &self.system.predicates[predicate]);
        let parameters = self.system.parameters.iter().flat_map(|&parameter| self.system.terms.sort(parameter));
        let width = self.regions.members(relation).first().map_or(0, |&member| self.region(member).sample.len());
        let sorts: Vec<Sort> = own.iter().copied().chain(parameters).take(width).collect();
        self.regions.merge(relation, &sorts, budget)
    }

    /// Sets up the triggers, makes the joins that need none, and returns where their regions start.
    fn begin_recursion(&mut self, budget: &Budget) -> Result<usize, Exhausted> {
        let start = self.regions.len();
        for index in std::mem::take(&mut self.rules_for).into_iter().flatten() {
            let (rule, mut is_triggered) = (&self.rules[index], false);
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
        let (order, starts) =
            (rule.join_order(first), self.regions.candidates(&rule.body[first], &base).rev().collect());
        self.join(index, &order, (base, starts), RegionId(u32::MAX), budget)
    }

    /// Makes the joins of a rule in which a region is the newest, at the first position of the order.
    fn join_newest(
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
        if !region.is_alive || region.misses(base, &rule.body[order[0]].arguments) || !order[1..].iter().all(has_older)
        {
            return Ok(());
        }
        self.join(index, order, (base.clone(), [newest][..].into()), newest, budget)
    }

    /// Joins the body in order, depth first, with the regions up to `newest`.
    fn join(
        &mut self,
        index: usize,
        order: &[usize],
        start: Level,
        newest: RegionId,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut parents = SmallVec::<[Parent; 8]>::new();
        let mut levels = SmallVec::<[Level; 4]>::new();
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
                    let candidates = self.regions.candidates(&body[position], &joined).filter(is_due).rev().collect();
                    levels.push((joined, candidates));
                }
            }
        }
        Ok(())
    }

    /// Adds the regions of the head that a finished join gives.
    fn conclude(&mut self, index: usize, joined: Cube, parents: &[Parent], budget: &Budget) -> Result<(), Exhausted> {
        let (rule, mut shadow) = (&self.rules[index], 0);
        // One constraint can have so many cases that they must not pile up.
        let subsumes = !self.is_acyclic[rule.head.relation.0] || !rule.guard.is_conjunction();
        if rule.guard.is_conjunction()
            && let Some(point) = joined.point_of(&rule.head.arguments)
        {
            let join = Join { rule: index as u32, parents: parents.into(), shadow };
            return self.regions.add_point(rule.head.relation, point, join, budget);
        }
        let is_final = rule.head.relation == self.goal() && self.system.parameters.is_empty();
        let _ = rule.for_each_shadow(joined, budget, |case| {
            let join = Join { rule: index as u32, parents: parents.into(), shadow };
            shadow += 1;
            self.regions.add(rule.head.relation, case.cube.image(&rule.head.arguments), join, subsumes, budget)?;
            let is_done = is_final && !self.regions.members(rule.head.relation).is_empty();
            Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(())
    }

    /// The regions of the predicates at values for the parameters.
    pub fn into_extents(self, values: &Assignment) -> Extents {
        let mut extents = Extents::new();
        for (relation, predicate) in self.predicates.iter().enumerate() {
            let arity = self.system.predicates[predicate].len();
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

/// One literal of a join that is under way: the cube so far, and the regions still to try, last first.
type Level = (Cube, SmallVec<[RegionId; 4]>);

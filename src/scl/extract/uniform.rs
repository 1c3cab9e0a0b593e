//! Looks for a model that is constant on each class of BS(SLR) or BS(BD).
//!
//! A satisfiable set has one. Each class of a predicate's arguments is one propositional variable,
//! and as many points per interval as a clause has variables show all its instances. A clause with
//! many instances gives only those that the current assignment violates.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fragment::{Classes, Fragment};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Clause, ClauseSystem, Literal, Sort, Symbol, Term};
use crate::lra::{Bound, Cube, Guard, Interval, Side};
use crate::smt::Solver;
use crate::verify::Extents;

/// A clause with no more groundings than this is instantiated in full at once.
const FEW_GROUNDINGS: usize = 40_000;
/// The most new instances of a larger clause in one round.
const BATCH: usize = 2000;

/// Zone 2i + 1 is border i, and the even zones are the open intervals. A value of a finite sort is its
/// own zone. Points of one group are ordered by rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Spot {
    zone: u32,
    rank: u32,
}

type Class = (Symbol, SmallVec<[Spot; 4]>);

struct Uniform<'a> {
    system: &'a ClauseSystem,
    classes: &'a Classes,
    variables: FxHashMap<Class, Term>,
    truths: FxHashSet<Term>,
    added: FxHashSet<Vec<Term>>,
    fresh: Vec<Vec<Term>>,
}

/// One clause, with what can be tested once each variable has its value.
struct Schedule<'a> {
    clause: &'a Clause,
    is_conjunction: bool,
    is_lazy: bool,
    choices: Vec<Vec<(Spot, Rational)>>,
    /// By the number of variables that they need.
    atoms: Vec<Vec<Atom<u32>>>,
    literals: Vec<Vec<&'a Literal>>,
}

/// `None` if there is no such model, and so none at all. The system has no parameters.
pub(crate) fn uniform_model(
    system: &ClauseSystem,
    classes: &Classes,
    budget: &Budget,
) -> Result<Option<Extents>, Exhausted> {
    let mut search = Uniform {
        system,
        classes,
        variables: Default::default(),
        truths: Default::default(),
        added: Default::default(),
        fresh: Vec::new(),
    };
    let mut schedules: Vec<Schedule> = system.clauses.iter().filter_map(|clause| search.schedule(clause)).collect();
    let mut solver = Solver::new(&system.terms, None);
    loop {
        for schedule in &schedules {
            let limit = if schedule.is_lazy { search.fresh.len() + BATCH } else { usize::MAX };
            search.instantiate(schedule, limit, budget)?;
        }
        if search.fresh.is_empty() {
            return Ok(Some(search.extents()));
        }
        schedules.retain(|schedule| schedule.is_lazy);
        search.fresh.drain(..).for_each(|clause| solver.add_clause(&clause, None));
        if !solver.check(&[], budget)? {
            return Ok(None);
        }
        search.truths = search.variables.values().copied().filter(|&variable| solver.holds(variable)).collect();
    }
}

impl<'a> Uniform<'a> {
    fn last_zone(&self) -> u32 {
        2 * self.classes.borders.len() as u32
    }

    fn interval(&self, zone: u32) -> Interval {
        let (borders, index) = (&self.classes.borders, zone as usize / 2);
        if zone % 2 == 1 {
            return Interval::point(borders[index].clone());
        }
        let bound = |value: Option<&Rational>, side: Side| value.map(|value| Bound { value: value.clone(), side });
        let lower = bound(index.checked_sub(1).map(|previous| &borders[previous]), Side::Above);
        Interval { lower, upper: bound(borders.get(index), Side::Below), whole: false }
    }

    /// The points that are ordered among themselves. In BS(BD) that is all in bounded intervals, by
    /// their fractional parts.
    fn group(&self, zone: u32, sort: Sort) -> Option<u32> {
        let is_shared = self.classes.fragment == Fragment::BoundedDifference && zone != 0 && zone != self.last_zone();
        (sort.size().is_none() && zone.is_multiple_of(2)).then_some(if is_shared { 2 } else { zone })
    }

    fn choices(&self, sort: Sort, per_interval: u32) -> Vec<(Spot, Rational)> {
        if let Some(size) = sort.size() {
            return (0..size).map(|zone| (Spot { zone, rank: 0 }, i64::from(zone).into())).collect();
        }
        let in_zone = |zone: u32| {
            let interval = self.interval(zone);
            (0..if zone % 2 == 1 { 1 } else { per_interval }).map(move |rank| {
                let fraction = Rational::ratio((rank + 1).into(), (per_interval + 1).into());
                let value = match (&interval.lower, &interval.upper) {
                    (Some(lower), Some(upper)) => &lower.value + (&upper.value - &lower.value) * fraction,
                    (Some(lower), None) => &lower.value + fraction,
                    (None, upper) => {
                        upper.as_ref().map_or(Rational::ZERO, |upper| &upper.value - Rational::ONE) + fraction
                    }
                };
                (Spot { zone, rank }, value)
            })
        };
        (0..=self.last_zone()).flat_map(in_zone).collect()
    }

    fn schedule(&self, clause: &'a Clause) -> Option<Schedule<'a>> {
        let terms = &self.system.terms;
        let guard = Guard::new(terms, &clause.constraint, terms.formals(&clause.sorts));
        let (base, count) = (guard.base.as_ref()?, clause.sorts.len());
        let reals = clause.sorts.iter().filter(|sort| sort.size().is_none()).count() as u32;
        let mut choices: Vec<_> = clause.sorts.iter().map(|&sort| self.choices(sort, reals)).collect();
        (0..).zip(&mut choices).for_each(|(v, choices)| choices.retain(|choice| base.interval(v).holds(&choice.1)));
        let (mut atoms, mut literals) = (vec![Vec::new(); count + 1], vec![Vec::new(); count + 1]);
        for atom in base.all_atoms().filter(|atom| atom.lhs.monomials().len() > 1) {
            let needs = atom.lhs.variables().max().map_or(0, |last| last as usize + 1);
            atoms.get_mut(needs).into_iter().for_each(|stage| stage.push(atom.clone()));
        }
        for literal in &clause.literals {
            let needs = |argument: &Argument| if let Argument::Variable(v) = argument { *v as usize + 1 } else { 0 };
            literals[literal.arguments.iter().map(needs).max().unwrap_or(0)].push(literal);
        }
        let is_conjunction = guard.is_conjunction() && base.atoms().iter().all(|atom| atom.lhs.monomials().len() > 1);
        let is_lazy = choices.iter().fold(1usize, |product, own| product.saturating_mul(own.len())) > FEW_GROUNDINGS;
        Some(Schedule { clause, is_conjunction, is_lazy, choices, atoms, literals })
    }

    fn class(&self, literal: &Literal, spots: &[Spot]) -> Class {
        let sorts = &self.system.predicates[&literal.predicate];
        let spot = |argument: &Argument, sort: &Sort| match (argument, sort.size()) {
            (Argument::Variable(variable), _) => spots[*variable as usize],
            (Argument::Value(value), Some(_)) => Spot { zone: value.to_i64().unwrap_or(0) as u32, rank: 0 },
            (Argument::Value(value), None) => {
                Spot { zone: 2 * self.classes.borders.partition_point(|border| border < value) as u32 + 1, rank: 0 }
            }
        };
        let mut placed = SmallVec::<[(Spot, Option<u32>); 4]>::new();
        for (argument, sort) in literal.arguments.iter().zip(sorts) {
            let spot = spot(argument, sort);
            placed.push((spot, self.group(spot.zone, *sort)));
        }
        let mut ranked = SmallVec::new();
        for &(spot, group) in &placed {
            // The number of points of its group below a point depends on their order alone.
            let below = placed.iter().filter(|other| other.0.rank < spot.rank && other.1 == group).count();
            ranked.push(Spot { rank: below as u32, ..spot });
        }
        (literal.predicate, ranked)
    }

    /// Walks the groundings depth first, until `fresh` has so many clauses.
    fn instantiate(&mut self, schedule: &Schedule, limit: usize, budget: &Budget) -> Result<(), Exhausted> {
        let count = schedule.choices.len();
        let (mut spots, mut values) = (vec![Spot::default(); count], vec![Rational::ZERO; count]);
        // For each variable that is being varied, the next choice to try.
        let mut cursors: Vec<usize> = Vec::new();
        loop {
            let depth = cursors.len();
            let is_satisfied = |literal: &&Literal| {
                self.variables.get(&self.class(literal, &spots)).is_some_and(|v| self.truths.contains(v))
                    == literal.positive
            };
            let is_open =
                schedule.atoms[depth].iter().all(|atom| atom.holds(|variable| values[variable as usize].clone()))
                    && !(schedule.is_lazy && schedule.literals[depth].iter().any(is_satisfied));
            if is_open && depth < count {
                cursors.push(0);
            } else if is_open
                && (schedule.is_conjunction || schedule.clause.admits(&self.system.terms, &values, |_| Rational::ZERO))
            {
                self.add(schedule.clause, &spots);
            }
            budget.spend(1)?;
            while cursors.last().is_some_and(|&cursor| cursor == schedule.choices[cursors.len() - 1].len()) {
                cursors.pop();
            }
            let Some(variable) = cursors.len().checked_sub(1).filter(|_| self.fresh.len() < limit) else {
                return Ok(());
            };
            (spots[variable], values[variable]) = schedule.choices[variable][cursors[variable]].clone();
            cursors[variable] += 1;
        }
    }

    fn add(&mut self, clause: &Clause, spots: &[Spot]) {
        let terms = &self.system.terms;
        let mut instance = Vec::with_capacity(clause.literals.len());
        for literal in &clause.literals {
            let variable = self.variables.entry(self.class(literal, spots));
            instance.push(
                variable.or_insert_with(|| terms.holds(terms.fresh_variable(Sort::Bool))).negated_if(!literal.positive),
            );
        }
        instance.sort_unstable();
        instance.dedup();
        if !self.added.contains(&instance) {
            self.added.insert(instance.clone());
            self.fresh.push(instance);
        }
    }

    /// The true classes. Where all those of a box are true, the box stands for them.
    fn extents(&self) -> Extents {
        let mut boxes: BTreeMap<(Symbol, Vec<u32>), Vec<&[Spot]>> = BTreeMap::new();
        for ((predicate, spots), _) in self.variables.iter().filter(|entry| self.truths.contains(entry.1)) {
            boxes.entry((*predicate, spots.iter().map(|spot| spot.zone).collect())).or_default().push(spots);
        }
        let mut extents = Extents::new();
        for ((predicate, zones), mut members) in boxes {
            let sorts = &self.system.predicates[&predicate];
            let side = |(&zone, sort): (&u32, &Sort)| {
                sort.size().map_or_else(|| self.interval(zone), |_| Interval::point(i64::from(zone).into()))
            };
            let frame = Cube::of_intervals(zones.iter().zip(sorts).map(side));
            let mut groups: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
            for (position, group) in (0..).zip(zones.iter().zip(sorts).map(|(&zone, &sort)| self.group(zone, sort))) {
                group.into_iter().for_each(|group| groups.entry(group).or_default().push(position));
            }
            let regions = extents.entry(predicate).or_default();
            if groups.values().fold(1usize, |product, group| product.saturating_mul(weak_orders(group.len())))
                == members.len()
            {
                regions.push(frame);
                continue;
            }
            members.sort_unstable();
            regions.extend(members.into_iter().filter_map(|spots| ordered(&frame, &groups, spots)));
        }
        extents
    }
}

/// The part of a box in which the fractional parts of each group are ordered by their ranks.
fn ordered(frame: &Cube, groups: &BTreeMap<u32, Vec<u32>>, spots: &[Spot]) -> Option<Cube> {
    let mut region = frame.clone();
    let start =
        |position: u32| frame.interval(position).lower.as_ref().map_or(Rational::ZERO, |bound| bound.value.clone());
    for mut positions in groups.values().cloned() {
        positions.sort_by_key(|&position| spots[position as usize].rank);
        for pair in positions.windows(2) {
            let mut gap = Linear::difference(pair[0], pair[1]);
            gap.constant = start(pair[1]) - start(pair[0]);
            let is_tie = spots[pair[0] as usize].rank == spots[pair[1] as usize].rank;
            region.push(Atom::new(gap, if is_tie { Relation::Eq } else { Relation::Lt }));
        }
    }
    region.normalize().then_some(region)
}

/// The number of ways to order so many things with ties.
fn weak_orders(count: usize) -> usize {
    // By the number of distinct ranks: the last thing joins one of them or makes a new one.
    let mut by_ranks = vec![1usize];
    for _ in 0..count {
        let at = |ranks: usize| by_ranks.get(ranks).copied().unwrap_or(0);
        by_ranks =
            (0..=by_ranks.len()).map(|k| k.saturating_mul(at(k).saturating_add(at(k.wrapping_sub(1))))).collect();
    }
    by_ranks.into_iter().fold(0, usize::saturating_add)
}

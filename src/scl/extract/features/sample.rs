//! The clause instances met so far, as clauses over points.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Rational;
use crate::logic::{ClauseSystem, GroundInstance, Literal, Sort, Symbol};

/// A predicate with values for its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::scl) struct PointId(u32);

impl PointId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Point {
    /// Its position among the predicates of the system.
    pub predicate: usize,
    pub values: Vec<Rational>,
}

/// A disjunction: some point must have the label beside it.
pub(super) type Demand = Box<[(PointId, bool)]>;

pub(in crate::scl) struct Sample<'a> {
    pub(super) system: &'a ClauseSystem,
    pub(super) predicates: Vec<(Symbol, &'a [Sort])>,
    pub(super) points: Vec<Point>,
    pub(super) demands: Vec<Demand>,
    ids: FxHashMap<(Symbol, Vec<Rational>), PointId>,
    known: FxHashSet<Demand>,
}

impl<'a> Sample<'a> {
    pub fn new(system: &'a ClauseSystem) -> Sample<'a> {
        Sample {
            system,
            predicates: system.predicates.iter().map(|(&predicate, sorts)| (predicate, &sorts[..])).collect(),
            points: Vec::new(),
            demands: Vec::new(),
            ids: FxHashMap::default(),
            known: FxHashSet::default(),
        }
    }

    pub(super) fn position(&self, predicate: Symbol) -> usize {
        self.predicates.partition_point(|entry| entry.0 < predicate)
    }

    pub(super) fn point(&self, id: PointId) -> &Point {
        &self.points[id.index()]
    }

    pub fn find(&self, predicate: Symbol, values: Vec<Rational>) -> Option<PointId> {
        self.ids.get(&(predicate, values)).copied()
    }

    pub fn add(&mut self, instance: &GroundInstance) {
        let literals = &self.system.clauses[instance.clause].literals;
        let mut demand: Vec<_> = literals.iter().map(|l| (self.intern(l, &instance.values), l.positive)).collect();
        demand.sort_unstable();
        demand.dedup();
        if self.known.insert(demand[..].into()) {
            self.demands.push(demand.into());
        }
    }

    fn intern(&mut self, literal: &Literal, values: &[Rational]) -> PointId {
        let values: Vec<Rational> = literal.arguments.iter().map(|argument| argument.value(values).clone()).collect();
        let predicate = self.position(literal.predicate);
        *self.ids.entry((literal.predicate, values.clone())).or_insert_with(|| {
            self.points.push(Point { predicate, values });
            PointId(self.points.len() as u32 - 1)
        })
    }
}

//! Finds the regions whose boxes may meet a query box.
//!
//! Bounds are mapped monotonically to integers, so the index may report too much but never too
//! little. Entries live in static trees of doubling sizes, which are built only when a query needs
//! them: a run that only ever adds and looks up points builds none.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Bound, Cube, Interval, Side};
use crate::arith::Rational;
use crate::logic::Argument;

const LEAF_SIZE: usize = 8;
const RESOLUTION: i64 = 1 << 12;

type Span = (i64, i64);
type BoxQuery = SmallVec<[Span; 12]>;

fn key(value: &Rational, side: Side) -> i64 {
    if let Some(key) = value.to_i64().and_then(|whole| whole.checked_mul(2 * RESOLUTION)?.checked_add(side as i64 - 1))
    {
        return key;
    }
    let scaled = value * Rational::from(RESOLUTION);
    let offset = if scaled.is_integer() { side as i64 - 1 } else { 1 };
    match scaled.floor().to_i64().and_then(|floor| floor.checked_mul(2)?.checked_add(offset)) {
        Some(key) => key,
        None if value.is_positive() => i64::MAX,
        None => i64::MIN,
    }
}

fn span(interval: &Interval) -> Span {
    let end = |bound: &Option<Bound>, unbounded: i64| bound.as_ref().map_or(unbounded, |b| key(&b.value, b.side));
    (end(&interval.lower, i64::MIN), end(&interval.upper, i64::MAX))
}

fn point_span(value: &Rational) -> Span {
    let key = key(value, Side::At);
    (key, key)
}

#[inline]
fn overlaps(a: &[Span], b: &[Span]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
}

/// A balanced tree over a range of `Forest::order`, with the children of node i at 2i and 2i + 1.
struct SpanTree {
    entries: Range<usize>,
    hulls: Vec<Span>,
}

#[derive(Default)]
struct Forest {
    width: usize,
    ids: Vec<u32>,
    spans: Vec<Span>,
    /// Positions in `ids`: those of each tree, and then the ones in no tree yet.
    order: Vec<u32>,
    trees: Vec<SpanTree>,
}

impl Forest {
    fn spans_of(&self, entry: u32) -> &[Span] {
        &self.spans[entry as usize * self.width..][..self.width]
    }

    fn plant(&mut self) {
        let mut start = self.trees.last().map_or(0, |tree| tree.entries.end);
        if self.order.len() - start <= 2 * LEAF_SIZE {
            return;
        }
        while let Some(tree) = self.trees.pop_if(|tree| tree.entries.len() <= self.order.len() - start) {
            start = tree.entries.start;
        }
        let mut order = std::mem::take(&mut self.order);
        let nodes = 2 * (order.len() - start).div_ceil(LEAF_SIZE).next_power_of_two();
        let mut hulls = vec![(i64::MAX, i64::MIN); nodes * self.width];
        self.build(&mut order[start..], &mut hulls, 1, 0);
        self.trees.push(SpanTree { entries: start..order.len(), hulls });
        self.order = order;
    }

    /// Splits on the dimensions in turn, since their scales say nothing of their worth.
    fn build(&self, entries: &mut [u32], hulls: &mut [Span], node: usize, mut turn: usize) {
        let hull = &mut hulls[node * self.width..][..self.width];
        for &entry in entries.iter() {
            hull.iter_mut().zip(self.spans_of(entry)).for_each(|(h, s)| *h = (h.0.min(s.0), h.1.max(s.1)));
        }
        if entries.len() <= LEAF_SIZE {
            return;
        }
        let varies = |d: &usize| entries.iter().any(|&entry| self.spans_of(entry)[*d] != hull[*d]);
        if let Some(dimension) = (turn..turn + self.width).map(|d| d % self.width).find(varies) {
            entries.select_nth_unstable_by_key(entries.len() / 2, |&entry| self.spans_of(entry)[dimension]);
            turn = dimension + 1;
        }
        let (left, right) = entries.split_at_mut(entries.len() / 2);
        self.build(left, hulls, 2 * node, turn);
        self.build(right, hulls, 2 * node + 1, turn);
    }

    fn search(&mut self, query: &[Span], found: &mut Vec<u32>) {
        self.plant();
        let mut scan = |range: Range<usize>| {
            let hits = self.order[range].iter().filter(|&&entry| overlaps(self.spans_of(entry), query));
            found.extend(hits.map(|&entry| self.ids[entry as usize]));
        };
        let mut pending = SmallVec::<[(usize, Range<usize>); 32]>::new();
        for tree in &self.trees {
            pending.push((1, tree.entries.clone()));
            while let Some((node, range)) = pending.pop() {
                let middle = range.start + range.len() / 2;
                match overlaps(&tree.hulls[node * self.width..][..self.width], query) {
                    false => {}
                    true if range.len() <= LEAF_SIZE => scan(range),
                    true => pending.extend([(2 * node + 1, middle..range.end), (2 * node, range.start..middle)]),
                }
            }
        }
        scan(self.trees.last().map_or(0, |tree| tree.entries.end)..self.order.len());
    }
}

#[derive(Default)]
pub(crate) struct RegionIndex {
    points: Forest,
    others: Forest,
}

impl RegionIndex {
    /// All regions of one index have the same variables.
    pub fn insert(&mut self, id: u32, region: &Cube) {
        let forest = if region.is_point() { &mut self.points } else { &mut self.others };
        forest.width = region.variables().len();
        forest.order.push(forest.ids.len() as u32);
        forest.ids.push(id);
        forest.spans.extend(region.variables().map(|variable| span(region.interval(variable))));
    }

    /// The regions that may meet the cube at these arguments, ascending.
    pub fn meeting(&mut self, cube: &Cube, arguments: &[Argument]) -> Vec<u32> {
        let of_argument = |argument: &Argument| match argument {
            Argument::Variable(variable) => span(cube.interval(*variable)),
            Argument::Value(value) => point_span(value),
        };
        let query: BoxQuery = arguments.iter().map(of_argument).collect();
        let mut found = Vec::new();
        self.points.search(&query, &mut found);
        self.others.search(&query, &mut found);
        found.sort_unstable();
        found
    }

    /// The regions other than points that may hold a point.
    pub fn around(&mut self, point: &[Rational]) -> Vec<u32> {
        let mut found = Vec::new();
        if !self.others.ids.is_empty() {
            self.others.search(&point.iter().map(point_span).collect::<BoxQuery>(), &mut found);
        }
        found
    }
}

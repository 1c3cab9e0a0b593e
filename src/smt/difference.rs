//! Difference logic: bounds `x − y ≤ k` as the edges of a graph without a negative cycle.
//!
//! Such a bound is an edge of length k from y to x; a bound on one unknown uses a vertex for zero.
//! Invariant: each vertex has a *potential*, and the potentials satisfy all edges. Removing an edge keeps
//! that true. A new edge lowers the potentials that it must, most urgent first, and closes a negative
//! cycle just if that would lower its own source.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cdcl::BooleanTrail;
use super::distances::{DifferenceEdge, Distances};
use crate::arith::{Delta, Rational};
use crate::lra::simplex::Variable;
use crate::sat::Lit;

/// Over the reals a length is counted in this many parts, and a strict bound is one part shorter. That
/// is exact while a cycle has fewer edges.
const PARTS: i64 = 1 << 20;
/// Lengths and potentials stay below these, so that no sum overflows.
const MAX_LENGTH: i64 = 1 << 50;
const MAX_POTENTIAL: i64 = 1 << 61;
const ZERO: u32 = 0;
/// All distances are kept for at most so many vertices, and only if there is a literal for at least one in so many cells.
const DENSE_VERTICES: usize = 1000;
const CELLS_PER_LITERAL: usize = 16;

#[derive(Clone, Copy)]
struct Outgoing {
    target: u32,
    literal: Lit,
    length: i64,
}

pub(super) struct DifferenceGraph {
    /// The length of 1.
    unit: i64,
    /// By variable of the tableau: the vertex that it adds, and the one that it subtracts.
    ends: Vec<[u32; 2]>,
    /// By literal.
    edges: Vec<DifferenceEdge>,
    /// The literals whose edges are in the graph, oldest first.
    active: Vec<Lit>,
    outgoing: Vec<Vec<Outgoing>>,
    potentials: Vec<i64>,
    /// By vertex, during `insert`: how far it has to fall, as a negative number, and by which edge.
    falls: Vec<(i64, Lit)>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    fallen: Vec<u32>,
    distances: Option<Distances>,
    /// The negative cycles found since the distances were last considered.
    cycles: usize,
    /// That some potential is near the end of its range.
    pub is_strained: bool,
    /// Edges visited and not yet charged to a budget.
    pub work: u64,
}

impl DifferenceGraph {
    pub fn new(is_integral: bool) -> DifferenceGraph {
        DifferenceGraph {
            unit: if is_integral { 1 } else { PARTS },
            ends: Vec::new(),
            edges: Vec::new(),
            active: Vec::new(),
            outgoing: vec![Vec::new()],
            potentials: vec![0],
            falls: vec![(0, Lit(0))],
            queue: BinaryHeap::new(),
            fallen: Vec::new(),
            distances: None,
            cycles: 0,
            is_strained: false,
            work: 0,
        }
    }

    /// Takes the next variable of the tableau, which is an unknown if it has no monomials. `None` if it is
    /// beyond difference logic.
    pub fn add_variable(&mut self, monomials: &[(Variable, Rational)], is_integral: bool) -> Option<()> {
        let vertex = |variable: &Variable| self.ends[variable.index()][0];
        let ends = match monomials {
            [] if is_integral == self.is_integral() && (self.potentials.len() as i64) < PARTS / 2 => {
                self.distances = None;
                self.outgoing.push(Vec::new());
                self.potentials.push(self.potentials[ZERO as usize]);
                self.falls.push((0, Lit(0)));
                [self.potentials.len() as u32 - 1, ZERO]
            }
            [(a, p), (b, q)] if p.is_one() && (p + q).is_zero() => [vertex(a), vertex(b)],
            [(a, p), (b, q)] if q.is_one() && (p + q).is_zero() => [vertex(b), vertex(a)],
            _ => return None,
        };
        self.ends.push(ends);
        Some(())
    }

    /// The literal says `variable ≤ upper`, and its negation `variable ≥ lower`. `None` unless both are
    /// small whole numbers, apart from δ.
    pub fn add_literal(&mut self, literal: Lit, variable: Variable, upper: &Delta, lower: &Delta) -> Option<()> {
        let length = |limit: &Delta| {
            let parts = limit.real.to_i64()?.checked_mul(self.unit)?.checked_add(limit.infinitesimal.to_i64()?)?;
            (-MAX_LENGTH..MAX_LENGTH).contains(&parts).then_some(parts)
        };
        let [plus, minus] = self.ends[variable.index()];
        let at_most = DifferenceEdge { source: minus, target: plus, length: length(upper)? };
        let at_least = DifferenceEdge { source: plus, target: minus, length: -length(lower)? };
        self.edges.resize(self.edges.len().max(2 * literal.proposition().index() + 2), DifferenceEdge::default());
        self.edges[literal.index()] = at_most;
        self.edges[(!literal).index()] = at_least;
        if let Some(distances) = &mut self.distances {
            distances.add_literal(literal, at_most);
            distances.add_literal(!literal, at_least);
        }
        Some(())
    }

    /// Keeps all distances from here on, once a small and dense graph has shown itself to be hard. True if
    /// it has just changed to that, for which it has dropped all its edges.
    pub fn consider_distances(&mut self) -> bool {
        let vertices = self.potentials.len();
        if self.distances.is_some() || vertices > DENSE_VERTICES || self.cycles < vertices {
            return false;
        }
        self.cycles = 0;
        self.work += self.edges.len() as u64;
        let literals = || (0..).map(Lit).zip(&self.edges).filter(|(_, edge)| edge.source != edge.target);
        if vertices * vertices > CELLS_PER_LITERAL * literals().count() {
            return false;
        }
        let mut distances = Distances::new(vertices);
        literals().for_each(|(literal, &edge)| distances.add_literal(literal, edge));
        self.truncate(0);
        self.distances = Some(distances);
        true
    }

    /// Whether the edge of a literal is known to add nothing.
    pub fn implies(&self, literal: Lit) -> bool {
        self.distances.as_ref().is_some_and(|distances| distances.implies(self.edges[literal.index()]))
    }

    /// Assigns the literals that the latest edge has come to imply.
    pub fn propagate(&mut self, trail: &mut BooleanTrail) {
        let Some(distances) = &mut self.distances else { return };
        while let Some(literal) = distances.implied.pop() {
            if !trail.is_assigned(literal) {
                let premises = distances.path(self.edges[literal.index()], &self.edges).into_iter().map(|edge| !edge);
                let reason = trail.lemma(premises.chain([literal]).map(|part| (part, Rational::ONE)));
                trail.assign(literal, reason);
            }
        }
    }

    pub fn has_distances(&self) -> bool {
        self.distances.is_some()
    }

    pub fn is_integral(&self) -> bool {
        self.unit == 1
    }

    pub fn active(&self) -> &[Lit] {
        &self.active
    }

    /// Whether the potentials satisfy a literal.
    pub fn satisfies(&self, literal: Lit) -> bool {
        self.slack(self.edges[literal.index()]) >= 0
    }

    #[inline]
    fn slack(&self, edge: DifferenceEdge) -> i64 {
        self.potentials[edge.source as usize] + edge.length - self.potentials[edge.target as usize]
    }

    /// The value of an unknown under the potentials.
    pub fn value(&self, unknown: Variable) -> Delta {
        let [plus, minus] = self.ends[unknown.index()];
        let parts = self.potentials[plus as usize] - self.potentials[minus as usize];
        let whole = (parts + self.unit / 2).div_euclid(self.unit);
        Delta::new(whole.into(), parts - whole * self.unit)
    }

    /// Keeps only so many edges.
    pub fn truncate(&mut self, count: usize) {
        self.distances.iter_mut().for_each(|distances| distances.truncate(count));
        for literal in self.active.drain(count..) {
            self.outgoing[self.edges[literal.index()].source as usize].pop();
        }
    }

    /// Adds the edge of a literal, or returns the literals of a negative cycle through it.
    pub fn insert(&mut self, literal: Lit) -> Result<(), Vec<Lit>> {
        let edge = self.edges[literal.index()];
        let slack = self.slack(edge);
        self.work += 1;
        if slack < 0 {
            let is_cycle = !self.spread_fall(edge, (slack, literal));
            let cycle = is_cycle.then(|| self.cycle(edge.source));
            self.cycles += usize::from(is_cycle);
            self.queue.clear();
            for vertex in self.fallen.drain(..).map(|vertex| vertex as usize) {
                let fall = std::mem::take(&mut self.falls[vertex].0);
                if !is_cycle {
                    self.potentials[vertex] += fall;
                    self.is_strained |= self.potentials[vertex] < -MAX_POTENTIAL;
                }
            }
            cycle.map_or(Ok(()), Err)?;
        }
        self.outgoing[edge.source as usize].push(Outgoing { target: edge.target, literal, length: edge.length });
        self.active.push(literal);
        self.work += self.distances.as_mut().map_or(0, |distances| distances.insert(literal, edge)) as u64 / 2;
        Ok(())
    }

    /// Works out the falls that follow from one of the edge's target. False if its source has to fall too.
    fn spread_fall(&mut self, edge: DifferenceEdge, first: (i64, Lit)) -> bool {
        self.falls[edge.target as usize] = first;
        self.fallen.push(edge.target);
        self.queue.push(Reverse((first.0, edge.target)));
        while let Some(Reverse((fall, vertex))) = self.queue.pop() {
            if fall > self.falls[vertex as usize].0 {
                continue;
            }
            let potential = self.potentials[vertex as usize] + fall;
            self.work += 8 + self.outgoing[vertex as usize].len() as u64;
            for &Outgoing { target, literal, length } in &self.outgoing[vertex as usize] {
                let needed = potential + length - self.potentials[target as usize];
                let known = &mut self.falls[target as usize];
                if needed < known.0 {
                    self.fallen.extend((known.0 == 0).then_some(target));
                    *known = (needed, literal);
                    if target == edge.source {
                        return false;
                    }
                    self.queue.push(Reverse((needed, target)));
                }
            }
        }
        true
    }

    fn cycle(&self, start: u32) -> Vec<Lit> {
        let mut cycle = Vec::new();
        let mut vertex = start;
        loop {
            let literal = self.falls[vertex as usize].1;
            cycle.push(literal);
            vertex = self.edges[literal.index()].source;
            if vertex == start {
                return cycle;
            }
        }
    }
}

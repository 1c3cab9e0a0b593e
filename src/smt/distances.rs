//! The shortest distances between all vertices of a small difference graph, which find every bound
//! that the edges imply.
//!
//! Invariant: a cell holds the length of a shortest path, and one edge of it. The rest of that path is
//! in the cells before and after the edge.

use smallvec::SmallVec;

use crate::sat::Lit;

const UNREACHABLE: i64 = 1 << 61;
const NO_LITERALS: u32 = u32::MAX;

/// The bound `target − source ≤ length`.
#[derive(Clone, Copy, Default)]
pub(super) struct DifferenceEdge {
    pub source: u32,
    pub target: u32,
    pub length: i64,
}

#[derive(Clone, Copy)]
struct Distance {
    length: i64,
    edge: Lit,
    /// A position among the `literals`.
    literals: u32,
}

pub(super) struct Distances {
    vertices: usize,
    /// By source, then by target.
    cells: Vec<Distance>,
    /// The literals whose edges join two vertices, shortest first.
    literals: Vec<SmallVec<[(i64, Lit); 2]>>,
    /// The cells as they were, and for each edge where its changes start.
    overwritten: Vec<(usize, Distance)>,
    starts: Vec<usize>,
    /// The targets that the latest edge brings nearer, with their distance from its source.
    nearer: Vec<(usize, i64)>,
    /// The strongest literal that has come to be implied in each cell, for the caller to take.
    pub implied: Vec<Lit>,
}

impl Distances {
    pub fn new(vertices: usize) -> Distances {
        let unreachable = Distance { length: UNREACHABLE, edge: Lit(0), literals: NO_LITERALS };
        let mut cells = vec![unreachable; vertices * vertices];
        cells.iter_mut().step_by(vertices + 1).for_each(|cell| cell.length = 0);
        Distances {
            vertices,
            cells,
            literals: Vec::new(),
            overwritten: Vec::new(),
            starts: Vec::new(),
            nearer: Vec::new(),
            implied: Vec::new(),
        }
    }

    #[inline]
    fn position(&self, source: u32, target: u32) -> usize {
        source as usize * self.vertices + target as usize
    }

    pub fn add_literal(&mut self, literal: Lit, edge: DifferenceEdge) {
        let position = self.position(edge.source, edge.target);
        let cell = &mut self.cells[position];
        if cell.literals == NO_LITERALS {
            cell.literals = self.literals.len() as u32;
            self.literals.push(SmallVec::new());
        }
        let list = &mut self.literals[cell.literals as usize];
        list.insert(list.partition_point(|entry| entry.0 < edge.length), (edge.length, literal));
    }

    pub fn implies(&self, edge: DifferenceEdge) -> bool {
        self.cells[self.position(edge.source, edge.target)].length <= edge.length
    }

    /// Adds an edge that closes no negative cycle. Returns the number of cells that it has looked at.
    pub fn insert(&mut self, literal: Lit, DifferenceEdge { source, target, length }: DifferenceEdge) -> usize {
        self.starts.push(self.overwritten.len());
        let rows = [source, target].map(|vertex| &self.cells[vertex as usize * self.vertices..][..self.vertices]);
        let gain = |(end, (old, rest)): (usize, (&Distance, &Distance))| {
            (rest.length != UNREACHABLE && length + rest.length < old.length).then(|| (end, length + rest.length))
        };
        self.nearer.clear();
        self.nearer.extend(rows[0].iter().zip(rows[1]).enumerate().filter_map(gain));
        let mut work = 3 * self.vertices;
        for row in (0..self.cells.len()).step_by(self.vertices) {
            let before = self.cells[row + source as usize].length;
            if before == UNREACHABLE || before + length >= self.cells[row + target as usize].length {
                continue;
            }
            work += 2 * self.nearer.len();
            for &(end, rest) in &self.nearer {
                let cell = &mut self.cells[row + end];
                if before + rest >= cell.length {
                    continue;
                }
                self.overwritten.push((row + end, *cell));
                if let Some(literals) = self.literals.get(cell.literals as usize) {
                    let strongest = literals.get(literals.partition_point(|entry| entry.0 < before + rest));
                    self.implied.extend(strongest.filter(|entry| entry.0 < cell.length).map(|entry| entry.1));
                }
                cell.length = before + rest;
                cell.edge = literal;
            }
        }
        work
    }

    /// Keeps only so many edges.
    pub fn truncate(&mut self, count: usize) {
        let Some(&start) = self.starts.get(count) else { return };
        self.starts.truncate(count);
        for (position, old) in self.overwritten.drain(start..).rev() {
            self.cells[position] = Distance { literals: self.cells[position].literals, ..old };
        }
    }

    /// The literals of a shortest path between the ends of an edge. `edges` is by literal.
    pub fn path(&self, between: DifferenceEdge, edges: &[DifferenceEdge]) -> SmallVec<[Lit; 8]> {
        let mut path = SmallVec::new();
        let mut gaps: SmallVec<[(u32, u32); 8]> = SmallVec::new();
        gaps.push((between.source, between.target));
        while let Some((source, target)) = gaps.pop() {
            if source != target {
                let literal = self.cells[self.position(source, target)].edge;
                let edge = edges[literal.index()];
                path.push(literal);
                gaps.extend([(source, edge.source), (edge.target, target)]);
            }
        }
        path
    }
}

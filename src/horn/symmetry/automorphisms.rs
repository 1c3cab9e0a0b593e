//! Automorphisms of a graph with coloured vertices and labelled edges.
//!
//! Two copies of the graph each give one vertex a new colour, and colours are refined by those of the
//! neighbours. While a colour has other vertices in one copy than in the other, two more are paired. This is
//! the search of saucy (Darga, Sakallah and Markov, DAC 2008) without backtracking, so it can miss some.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::budget::{Budget, Exhausted};

/// About this many vertices and edges make a step of the budget.
const VISITS_PER_STEP: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Vertex(pub usize);

/// The image of each vertex.
pub(super) type Automorphism = Vec<Vertex>;

/// Colours and labels are hashes. The two copies thus agree on what to call a refined colour.
type Colour = u64;

#[derive(Default)]
pub(super) struct ColouredGraph {
    colours: Vec<Colour>,
    edges: Vec<(Vertex, Vertex, Colour)>,
}

/// The finaliser of SplitMix64: sums of its results rarely collide.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

fn hashed(value: impl Hash) -> Colour {
    scramble(FxBuildHasher.hash_one(value))
}

impl ColouredGraph {
    pub fn len(&self) -> usize {
        self.colours.len()
    }

    pub fn add_vertex(&mut self, colour: impl Hash) -> Vertex {
        self.colours.push(hashed(colour));
        Vertex(self.colours.len() - 1)
    }

    pub fn paint(&mut self, vertex: Vertex, colour: impl Hash) {
        self.colours[vertex.0] = hashed(colour);
    }

    pub fn add_edge(&mut self, from: Vertex, to: Vertex, label: impl Hash) {
        self.edges.push((from, to, hashed(label)));
    }

    /// Adds automorphisms to `found` that together take each of the first `count` vertices to those like it.
    pub fn generators(&self, count: usize, found: &mut Vec<Automorphism>, budget: &Budget) -> Result<(), Exhausted> {
        let mut colours = self.colours.clone();
        self.refine(&mut colours, budget)?;
        // For each of those vertices, the least one of its orbit so far.
        let mut least: Vec<usize> = (0..count).collect();
        for to in 0..count {
            budget.spend(1 + (to / VISITS_PER_STEP) as u64)?;
            for from in (0..to).filter(|&from| colours[from] == colours[to]) {
                if least[from] == from
                    && least[to] == to
                    && let Some(images) = self.taking(Vertex(from), Vertex(to), count, &colours, budget)?
                {
                    for (vertex, image) in images[..count].iter().enumerate().filter(|pair| pair.0 != pair.1.0) {
                        let (low, high) = (least[vertex].min(least[image.0]), least[vertex].max(least[image.0]));
                        least.iter_mut().filter(|own| **own == high).for_each(|own| *own = low);
                    }
                    found.push(images);
                }
            }
        }
        Ok(())
    }

    /// Until vertices of one colour have equally many neighbours of each colour.
    fn refine(&self, colours: &mut Vec<Colour>, budget: &Budget) -> Result<(), Exhausted> {
        let mut distinct = FxHashSet::default();
        loop {
            budget.spend(1 + ((self.len() + self.edges.len()) / VISITS_PER_STEP) as u64)?;
            let mut next: Vec<Colour> = colours.iter().map(|&colour| scramble(colour)).collect();
            for &(from, to, label) in &self.edges {
                next[from.0] = next[from.0].wrapping_add(scramble(colours[to.0] ^ label));
                next[to.0] = next[to.0].wrapping_add(scramble(colours[from.0] ^ !label));
            }
            *colours = next;
            let before = distinct.len();
            distinct.clear();
            distinct.extend(colours.iter().copied());
            if distinct.len() <= before {
                return Ok(());
            }
        }
    }

    /// An automorphism that takes one vertex to another, and leaves most where they are.
    fn taking(
        &self,
        from: Vertex,
        to: Vertex,
        count: usize,
        colours: &[Colour],
        budget: &Budget,
    ) -> Result<Option<Automorphism>, Exhausted> {
        let mut copies = [colours.to_vec(), colours.to_vec()];
        single_out(&mut copies, [from, to]);
        let mut is_pinned = false;
        loop {
            copies.iter_mut().try_for_each(|copy| self.refine(copy, budget))?;
            budget.spend(self.len() as u64 / 8)?;
            let [left, right] = copies.each_ref().map(|copy| by_colour(copy));
            if left.iter().zip(&right).any(|(own, other)| own.0 != other.0) {
                return Ok(None);
            }
            let cells = left.chunk_by(|a, b| a.0 == b.0).zip(right.chunk_by(|a, b| a.0 == b.0));
            let strays = cells.filter(|(cell, _)| cell.len() > 1).filter_map(|(cell, other)| {
                let stray = |cell: &[(Colour, Vertex)], copy: &[Colour]| {
                    cell.iter().find(|(colour, vertex)| copy[vertex.0] != *colour).map(|entry| entry.1)
                };
                Some([stray(cell, &copies[1])?, stray(other, &copies[0])?])
            });
            let Some(next) = strays.min() else {
                let mut images = vec![from; self.len()];
                left.iter().zip(&right).for_each(|(own, other)| images[own.1.0] = other.1);
                return Ok(self.is_preserved_by(&images).then_some(images));
            };
            // Once the first vertices that have not moved may all stay, that settles most of the others.
            if next[0].0 >= count && !std::mem::replace(&mut is_pinned, true) {
                let [left, right] = &mut copies;
                for (vertex, (own, other)) in left.iter_mut().zip(right).enumerate().take(count) {
                    if own == other {
                        *own = hashed((*own, vertex));
                        *other = *own;
                    }
                }
            } else {
                single_out(&mut copies, next);
            }
        }
    }

    fn is_preserved_by(&self, images: &[Vertex]) -> bool {
        let is_moved = |edge: &&(Vertex, Vertex, Colour)| images[edge.0.0] != edge.0 || images[edge.1.0] != edge.1;
        let moved: FxHashSet<_> = self.edges.iter().filter(is_moved).copied().collect();
        images.iter().zip(&self.colours).all(|(image, &colour)| self.colours[image.0] == colour)
            && moved.iter().all(|&(from, to, label)| moved.contains(&(images[from.0], images[to.0], label)))
    }
}

/// Gives a vertex of each copy the same new colour. They had the same before.
fn single_out(copies: &mut [Vec<Colour>; 2], pair: [Vertex; 2]) {
    for (copy, vertex) in copies.iter_mut().zip(pair) {
        copy[vertex.0] = !copy[vertex.0];
    }
}

fn by_colour(colours: &[Colour]) -> Vec<(Colour, Vertex)> {
    let mut vertices: Vec<_> = colours.iter().copied().zip((0..).map(Vertex)).collect();
    vertices.sort_unstable();
    vertices
}

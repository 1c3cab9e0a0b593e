//! Coordinates that are constant, or that move together: numbers at a fixed distance, and Booleans
//! that are equal or opposite. It is the part of the affine hull that stays cheap and sparse with
//! hundreds of coordinates.
//!
//! Invariant: in every point joined, the members of a class are displaced alike from the first point.

use std::collections::BTreeMap;

use super::super::graph::Location;
use crate::arith::{Linear, Rational, Relation};
use crate::logic::{Sort, Term, Terms};

pub(super) struct EqualArguments {
    origin: Vec<Rational>,
    boolean: Vec<bool>,
    constant: Vec<usize>,
    /// Each has two or more members, all Boolean or none.
    moving: Vec<Vec<usize>>,
}

impl EqualArguments {
    pub fn new(terms: &Terms, location: &Location, coordinates: Vec<usize>, point: &[Rational]) -> EqualArguments {
        let boolean = location.formals.iter().map(|&formal| terms.sort(formal) == Some(Sort::Bool)).collect();
        EqualArguments { origin: point.to_vec(), boolean, constant: coordinates, moving: Vec::new() }
    }

    pub fn join(&mut self, point: &[Rational]) {
        let (constant, moved) = self.constant.iter().partition(|&&i| point[i] == self.origin[i]);
        self.constant = constant;
        for class in std::mem::take(&mut self.moving).into_iter().chain([moved]) {
            let mut parts: BTreeMap<(bool, Rational), Vec<usize>> = BTreeMap::new();
            for i in class {
                let displacement = &point[i] - &self.origin[i];
                let displacement = if self.boolean[i] { displacement.abs() } else { displacement };
                parts.entry((self.boolean[i], displacement)).or_default().push(i);
            }
            self.moving.extend(parts.into_values().filter(|part| part.len() > 1));
        }
    }

    pub fn is_constant(&self, coordinate: usize) -> bool {
        self.constant.binary_search(&coordinate).is_ok()
    }

    pub fn claims(&self, terms: &Terms, location: &Location) -> Vec<Term> {
        let displacement = |i: usize| {
            // A Boolean that starts true can only go down, so its displacement is taken the other way.
            let flipped = self.boolean[i] && self.origin[i].is_one();
            let displacement = Linear::new([(i, Rational::ONE)], -&self.origin[i]);
            if flipped { displacement.negated() } else { displacement }
        };
        let constants = self.constant.iter().map(|&i| displacement(i));
        let pairs = self.moving.iter().flat_map(|class| class[1..].iter().map(|&i| (class[0], i)));
        let links = pairs.map(|(first, other)| displacement(first).minus(&displacement(other)));
        constants.chain(links).map(|lhs| location.atom(terms, &lhs, Relation::Eq)).collect()
    }
}

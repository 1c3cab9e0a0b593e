//! The images of a cube under the symmetries of a system.
//!
//! Invariant: a symmetry takes each derivation to one of the same height. So no derivation up to some
//! height meets an image of a cube, if none meets the cube.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::Move;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::system::Horn;
use crate::logic::{Comparison, Node, Term, Terms};

/// A cube gets no more images than this.
const MAX_IMAGES: usize = 2000;
/// With fewer, symmetry saves at most half of the lemmas.
const FEWEST_MOVED: usize = 3;

/// Generators of a group, over the formals of a simplified system. By default there are none.
#[derive(Default)]
pub(in crate::horn) struct Symmetries(Vec<Symmetry>);

struct Symmetry {
    /// For each formal that moves or whose values do: its image, and theirs.
    moves: FxHashMap<Term, (Term, BTreeMap<Rational, Rational>)>,
    images: FxHashMap<Term, Option<Term>>,
}

impl Symmetries {
    /// Those of the given system's symmetries that simplification has left intact.
    pub fn new(horn: &Horn, given: Vec<Vec<Move>>) -> Symmetries {
        let simplified = |given: Vec<Move>| {
            let mut moves = FxHashMap::default();
            for Move { predicate, from, to, names } in given {
                match (horn.formal_for(predicate, from), horn.formal_for(predicate, to)) {
                    (Some(from), Some(to)) => _ = moves.insert(from, (to, names)),
                    (None, None) => {}
                    _ => return None,
                }
            }
            (!moves.is_empty()).then(|| Symmetry { moves, images: FxHashMap::default() })
        };
        Symmetries(given.into_iter().filter_map(simplified).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether at least half of the formals of some predicate move. A few like flags save next to nothing.
    pub fn move_most_of(&self, horn: &Horn) -> bool {
        let moved: FxHashSet<Term> = self.0.iter().flat_map(|symmetry| symmetry.moves.keys().copied()).collect();
        horn.predicates().map(|predicate| horn.formals(predicate)).any(|formals| {
            let count = formals.iter().filter(|formal| moved.contains(formal)).count();
            count >= FEWEST_MOVED && 2 * count >= formals.len()
        })
    }

    /// The other cubes of its orbit.
    pub fn images(&mut self, terms: &Terms, cube: &[Term], budget: &Budget) -> Result<Vec<Vec<Term>>, Exhausted> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        let mut orbit = vec![cube.to_vec()];
        orbit[0].sort_unstable();
        let mut seen: FxHashSet<Vec<Term>> = orbit.iter().cloned().collect();
        let mut next = 0;
        while next < orbit.len() && orbit.len() <= MAX_IMAGES {
            budget.spend(1 + (self.0.len() * cube.len()) as u64 / 16)?;
            for symmetry in &mut self.0 {
                let image: Option<Vec<Term>> =
                    orbit[next].iter().map(|&literal| symmetry.image(terms, literal)).collect();
                let Some(mut image) = image else { continue };
                image.sort_unstable();
                if !seen.contains(&image) {
                    seen.insert(image.clone());
                    orbit.push(image);
                }
            }
            next += 1;
        }
        Ok(orbit.split_off(1))
    }
}

impl Symmetry {
    /// `None` if the formula orders or computes with an argument whose values are renamed.
    fn image(&mut self, terms: &Terms, formula: Term) -> Option<Term> {
        let moves = &self.moves;
        *self.images.entry(formula).or_insert_with(|| {
            let mut is_exact = true;
            let image = terms.rewrite(formula, &mut FxHashMap::default(), |term| {
                if let Node::Compare { form, comparison: Comparison::Equal, bound } = terms.node(term) {
                    return match terms.linear(*form).monomials() {
                        [(formal, _)] => {
                            let (image, names) = moves.get(formal)?;
                            Some(terms.bound(*image, Comparison::Equal, names.get(bound).unwrap_or(bound).clone()))
                        }
                        [(a, c), (b, d)] if bound.is_zero() && (c + d).is_zero() => {
                            let (a, b) = (moves.get(a)?, moves.get(b)?);
                            (a.1 == b.1).then(|| terms.equal(a.0, b.0))
                        }
                        _ => None,
                    };
                }
                let (image, names) = moves.get(&term)?;
                is_exact &= names.is_empty();
                Some(*image)
            });
            is_exact.then_some(image)
        })
    }
}

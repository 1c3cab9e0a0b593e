//! How the value of an eliminated variable follows from the variables that outlived it.

use rustc_hash::FxHashMap;

use crate::arith::{Linear, Rational, Relation};
use crate::logic::{Term, Terms};

/// The direction in which a variable moves away from its bounds: up from lower bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AwayFromBounds {
    Up,
    Down,
}

impl AwayFromBounds {
    pub fn sign(self) -> Rational {
        if self == AwayFromBounds::Up { Rational::ONE } else { -Rational::ONE }
    }
}

pub(super) enum WitnessRule {
    Exact(Linear<Term>),
    /// One past the furthest of the bounds.
    Beyond(AwayFromBounds, Vec<Linear<Term>>),
    /// Halfway from the bound to the nearest of the opposite ones.
    Between(AwayFromBounds, Linear<Term>, Vec<Linear<Term>>),
    /// The first whole number at or past the bound.
    Rounded(AwayFromBounds, Linear<Term>),
}

impl WitnessRule {
    /// The value as a term, given those of the variables that it mentions. The caller rounds the
    /// value of an Int variable down.
    pub fn term(&self, terms: &Terms, images: &FxHashMap<Term, Term>) -> Term {
        let term = |linear: &Linear<Term>| {
            let parts = linear.monomials().iter().map(|(leaf, c)| (*images.get(leaf).unwrap_or(leaf), c.clone()));
            terms.sum(terms.combine(parts, linear.constant.clone()))
        };
        let extreme = |bounds: &[Linear<Term>], largest: bool| {
            let pick = |a, b| terms.ite(terms.compare(a, Relation::Le, b).negated_if(largest), a, b);
            bounds.iter().map(term).reduce(pick).unwrap_or_else(|| terms.number(Rational::ZERO))
        };
        match self {
            WitnessRule::Exact(value) | WitnessRule::Rounded(AwayFromBounds::Down, value) => term(value),
            WitnessRule::Rounded(AwayFromBounds::Up, bound) => {
                let below = terms.floor(term(&bound.clone().negated()));
                terms.sum(terms.linear(below).negated())
            }
            WitnessRule::Beyond(direction, bounds) => {
                let furthest = extreme(bounds, *direction == AwayFromBounds::Up);
                terms.sum(terms.combine([(furthest, Rational::ONE)], direction.sign()))
            }
            WitnessRule::Between(direction, bound, opposite) => {
                let ends = [term(bound), extreme(opposite, *direction == AwayFromBounds::Down)];
                terms.sum(terms.combine(ends.map(|end| (end, Rational::ratio(1, 2))), Rational::ZERO))
            }
        }
    }
}

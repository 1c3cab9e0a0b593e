//! Rationals with an infinitesimal part, which turn strict bounds into weak ones.

use std::ops::{Add, AddAssign, Mul, Sub};

use super::Rational;

/// `real + infinitesimal·δ` for a sufficiently small δ > 0, ordered accordingly.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Delta {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl Delta {
    pub fn new(real: Rational, infinitesimal: i64) -> Delta {
        Delta { real, infinitesimal: infinitesimal.into() }
    }
}

impl Add for &Delta {
    type Output = Delta;
    #[inline]
    fn add(self, other: &Delta) -> Delta {
        Delta { real: &self.real + &other.real, infinitesimal: &self.infinitesimal + &other.infinitesimal }
    }
}

impl AddAssign<&Delta> for Delta {
    #[inline]
    fn add_assign(&mut self, other: &Delta) {
        *self = &*self + other;
    }
}

impl Sub for &Delta {
    type Output = Delta;
    #[inline]
    fn sub(self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, infinitesimal: &self.infinitesimal - &other.infinitesimal }
    }
}

impl Mul<&Rational> for &Delta {
    type Output = Delta;
    #[inline]
    fn mul(self, factor: &Rational) -> Delta {
        Delta { real: &self.real * factor, infinitesimal: &self.infinitesimal * factor }
    }
}

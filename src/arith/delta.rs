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

    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.infinitesimal.is_zero()
    }

    pub fn floor(&self) -> Rational {
        let just_below = self.real.is_integer() && self.infinitesimal.is_negative();
        if just_below { &self.real - Rational::ONE } else { self.real.floor() }
    }

    pub fn ceil(&self) -> Rational {
        let just_above = self.real.is_integer() && self.infinitesimal.is_positive();
        if just_above { &self.real + Rational::ONE } else { self.real.ceil() }
    }

    /// `self += factor·other`.
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rational, other: &Delta) {
        if !other.real.is_zero() {
            self.real.add_product(&other.real, factor);
        }
        if !other.infinitesimal.is_zero() {
            self.infinitesimal.add_product(&other.infinitesimal, factor);
        }
    }

    /// The value for a chosen δ.
    pub fn at(&self, delta: &Rational) -> Rational {
        if self.infinitesimal.is_zero() { self.real.clone() } else { &self.real + &self.infinitesimal * delta }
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

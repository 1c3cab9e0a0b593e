//! Intervals of rationals or of whole numbers.
//!
//! Invariant: an interval is not empty, and the bounds of a whole one are closed and whole.

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::Sort;

/// Just below a value (an open upper bound), at it, or just above it (an open lower bound).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Below,
    At,
    Above,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound {
    pub value: Rational,
    pub side: Side,
}

impl Bound {
    pub fn at(value: Rational) -> Bound {
        Bound { value, side: Side::At }
    }

    /// `variable ≥ self`.
    pub fn as_lower(&self, variable: u32) -> Atom<u32> {
        Atom::new(Linear::new([(variable, -Rational::ONE)], self.value.clone()), self.relation())
    }

    /// `variable ≤ self`.
    pub fn as_upper(&self, variable: u32) -> Atom<u32> {
        Atom::new(Linear::new([(variable, Rational::ONE)], -&self.value), self.relation())
    }

    fn relation(&self) -> Relation {
        if self.side == Side::At { Relation::Le } else { Relation::Lt }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    pub whole: bool,
}

impl Interval {
    pub fn of_sort(sort: Sort) -> Interval {
        let lower = sort.size().map(|_| Bound::at(Rational::ZERO));
        let upper = sort.size().map(|size| Bound::at((i64::from(size) - 1).into()));
        Interval { lower, upper, whole: sort.is_integral() }
    }

    pub fn point(value: Rational) -> Interval {
        Interval { lower: Some(Bound::at(value.clone())), upper: Some(Bound::at(value)), whole: false }
    }

    /// The solutions of `coefficient·x + constant ⋈ 0`, for an equation or an inequality.
    pub fn solving(coefficient: &Rational, constant: &Rational, relation: Relation) -> Option<Interval> {
        let value = -constant / coefficient;
        let bound = |open: Side| {
            Some(Bound { value: value.clone(), side: if relation == Relation::Lt { open } else { Side::At } })
        };
        match relation {
            Relation::Eq => Some(Interval::point(value)),
            Relation::Ne | Relation::Whole => None,
            _ if coefficient.is_positive() => Some(Interval { upper: bound(Side::Below), ..Interval::default() }),
            _ => Some(Interval { lower: bound(Side::Above), ..Interval::default() }),
        }
    }

    #[inline]
    pub fn as_point(&self) -> Option<&Rational> {
        match (&self.lower, &self.upper) {
            (Some(lower), Some(upper)) if lower.value == upper.value => Some(&lower.value),
            _ => None,
        }
    }

    pub fn is_whole(&self) -> bool {
        self.whole || self.as_point().is_some_and(Rational::is_integer)
    }

    /// The members of a bounded whole interval.
    pub fn members(&self) -> Option<std::ops::RangeInclusive<i64>> {
        let (lower, upper) = (self.lower.as_ref()?.value.to_i64()?, self.upper.as_ref()?.value.to_i64()?);
        (self.whole && upper.checked_sub(lower).is_some()).then_some(lower..=upper)
    }

    #[inline]
    pub fn holds(&self, value: &Rational) -> bool {
        self.lower.as_ref().is_none_or(|lower| (&lower.value, lower.side) <= (value, Side::At))
            && self.upper.as_ref().is_none_or(|upper| (value, Side::At) <= (&upper.value, upper.side))
            && (!self.whole || value.is_integer())
    }

    pub fn contains(&self, other: &Interval) -> bool {
        self.lower <= other.lower && !other.reaches_beyond(self) && (!self.whole || other.is_whole())
    }

    /// Whether the upper bound is higher than the other's.
    pub fn reaches_beyond(&self, other: &Interval) -> bool {
        other.upper.as_ref().is_some_and(|limit| self.upper.as_ref().is_none_or(|upper| upper > limit))
    }

    #[inline]
    pub fn lies_below(&self, other: &Interval) -> bool {
        matches!((&self.upper, &other.lower), (Some(upper), Some(lower)) if upper < lower)
    }

    /// Intersects with another interval. On `false` the result is empty and must not be used.
    #[must_use]
    pub fn meet(&mut self, other: &Interval) -> bool {
        if self.lower < other.lower {
            self.lower.clone_from(&other.lower);
        }
        if self.reaches_beyond(other) {
            self.upper.clone_from(&other.upper);
        }
        self.whole |= other.whole;
        if self.whole {
            if let Some(Bound { value, side }) = &mut self.lower {
                *value = if *side == Side::At { value.ceil() } else { value.floor() + Rational::ONE };
                *side = Side::At;
            }
            if let Some(Bound { value, side }) = &mut self.upper {
                *value = if *side == Side::At { value.floor() } else { value.ceil() - Rational::ONE };
                *side = Side::At;
            }
        }
        !self.lies_below(self)
    }

    /// A member that is easy to read.
    pub fn sample(&self) -> Rational {
        let (lower, upper) = (self.lower.as_ref(), self.upper.as_ref());
        if self.holds(&Rational::ZERO) {
            return Rational::ZERO;
        }
        if let Some(closed) = lower.into_iter().chain(upper).find(|bound| bound.side == Side::At) {
            return closed.value.clone();
        }
        let inside = [lower.map(|b| b.value.floor() + Rational::ONE), upper.map(|b| b.value.ceil() - Rational::ONE)];
        let middle = || lower.zip(upper).map_or(Rational::ZERO, |(a, b)| (&a.value + &b.value) / Rational::from(2));
        inside.into_iter().flatten().find(|value| self.holds(value)).unwrap_or_else(middle)
    }

    /// The atoms that say that a variable lies here, wholeness aside.
    pub fn atoms(&self, variable: u32) -> impl Iterator<Item = Atom<u32>> {
        let (first, second) = match (self.as_point(), &self.lower) {
            (Some(_), Some(bound)) => (Some(Atom::new(bound.as_upper(variable).lhs, Relation::Eq)), None),
            _ => (self.lower.as_ref().map(|b| b.as_lower(variable)), self.upper.as_ref().map(|b| b.as_upper(variable))),
        };
        first.into_iter().chain(second)
    }
}

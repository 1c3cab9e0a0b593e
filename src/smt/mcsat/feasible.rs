//! The values that each undecided number may still take.
//!
//! A true literal whose other numbers are all decided restricts its last one. What is left is an
//! interval without finitely many points. Restrictions are undone with the level that added them.

use crate::arith::{Delta, Rational};
use crate::sat::{Lit, Proposition};

pub(super) struct Endpoint {
    pub limit: Delta,
    pub reason: Lit,
}

pub(super) enum ValueRestriction {
    Lower(Endpoint),
    Upper(Endpoint),
    Excluded(Rational, Lit),
}

#[derive(Default)]
pub(super) struct FeasibleSet {
    /// The last of each is the tightest.
    lower: Vec<Endpoint>,
    upper: Vec<Endpoint>,
    excluded: Vec<(Rational, Lit)>,
}

/// Why a number has no value left.
pub(super) enum Emptiness {
    /// The lower bound exceeds the upper.
    Crossed { lower: Lit, upper: Lit },
    /// The bounds meet in a point that a disequality excludes.
    Punctured { lower: Lit, upper: Lit, hole: Lit },
    /// The whole numbers between the bounds start at `first`, and each is excluded by one hole.
    NoInteger { lower: Lit, upper: Lit, first: Rational, holes: Vec<Lit> },
}

impl FeasibleSet {
    fn hole(&self, value: &Rational) -> Option<Lit> {
        self.excluded.iter().find(|hole| hole.0 == *value).map(|hole| hole.1)
    }

    fn contains(&self, value: &Rational) -> bool {
        let point = Delta::new(value.clone(), 0);
        self.lower.last().is_none_or(|lower| lower.limit <= point)
            && self.upper.last().is_none_or(|upper| point <= upper.limit)
            && self.hole(value).is_none()
    }

    pub fn is_point(&self) -> bool {
        self.lower.last().zip(self.upper.last()).is_some_and(|(lower, upper)| lower.limit == upper.limit)
    }

    pub fn emptiness(&self, integral: bool) -> Option<Emptiness> {
        let (low, high) = (self.lower.last()?, self.upper.last()?);
        let (lower, upper) = (low.reason, high.reason);
        if low.limit > high.limit {
            return Some(Emptiness::Crossed { lower, upper });
        }
        if let Some(hole) = self.is_point().then(|| self.hole(&low.limit.real)).flatten() {
            return Some(Emptiness::Punctured { lower, upper, hole });
        }
        let first = integral.then(|| low.limit.ceil())?;
        let (last, mut next, mut holes) = (high.limit.floor(), first.clone(), Vec::new());
        while next <= last {
            holes.push(self.hole(&next)?);
            next += Rational::ONE;
        }
        Some(Emptiness::NoInteger { lower, upper, first, holes })
    }

    /// The preferred value if it is left, and otherwise a simple one. The interval is not empty.
    pub fn pick(&self, preferred: &Rational) -> Rational {
        if self.contains(preferred) {
            return preferred.clone();
        }
        let (lower, upper) = (self.lower.last().map(|bound| &bound.limit), self.upper.last().map(|bound| &bound.limit));
        if let Some(point) = lower.filter(|_| self.is_point()) {
            return point.real.clone();
        }
        // Multiples of 1, 1/2, 1/4, … keep the values of later numbers short.
        let mut scale = Rational::ONE;
        loop {
            let mut nearest = (preferred * &scale).floor();
            nearest = lower.map(|limit| (limit * &scale).ceil()).into_iter().fold(nearest, Ord::max);
            nearest = upper.map(|limit| (limit * &scale).floor()).into_iter().fold(nearest, Ord::min);
            let offsets = (0..=self.excluded.len() as i64).flat_map(|distance| [distance, -distance]);
            let mut candidates = offsets.map(|offset| (&nearest + Rational::from(offset)) / &scale);
            if let Some(value) = candidates.find(|value| self.contains(value)) {
                return value;
            }
            scale *= scale.clone().max(Rational::from(2));
        }
    }
}

#[derive(Clone, Copy)]
enum Narrowing {
    Lower,
    Upper,
    Excluded,
}

#[derive(Default)]
pub(super) struct Feasible {
    intervals: Vec<FeasibleSet>,
    /// Each restriction that had an effect, with its level.
    log: Vec<(u32, Proposition, Narrowing)>,
}

impl Feasible {
    pub fn resize(&mut self, variables: usize) {
        self.intervals.resize_with(variables, FeasibleSet::default);
    }

    pub fn interval(&self, number: Proposition) -> &FeasibleSet {
        &self.intervals[number.index()]
    }

    pub fn restrict(&mut self, number: Proposition, restriction: ValueRestriction, level: u32) {
        let interval = &mut self.intervals[number.index()];
        let side = match restriction {
            ValueRestriction::Lower(bound) if interval.lower.last().is_none_or(|old| old.limit < bound.limit) => {
                interval.lower.push(bound);
                Narrowing::Lower
            }
            ValueRestriction::Upper(bound) if interval.upper.last().is_none_or(|old| bound.limit < old.limit) => {
                interval.upper.push(bound);
                Narrowing::Upper
            }
            ValueRestriction::Excluded(value, reason) if interval.contains(&value) => {
                interval.excluded.push((value, reason));
                Narrowing::Excluded
            }
            _ => return,
        };
        self.log.push((level, number, side));
    }

    pub fn backtrack(&mut self, level: u32) {
        while let Some((_, number, side)) = self.log.pop_if(|entry| entry.0 > level) {
            let interval = &mut self.intervals[number.index()];
            match side {
                Narrowing::Lower => drop(interval.lower.pop()),
                Narrowing::Upper => drop(interval.upper.pop()),
                Narrowing::Excluded => drop(interval.excluded.pop()),
            }
        }
    }
}

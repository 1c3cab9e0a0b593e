//! Bound propagation: what the bounds on the other variables of a form imply for the last one.
//!
//! It reads the equations `form − slack = 0` and not the rows of the tableau, because those stay
//! short and have small coefficients.

use super::{BoundSide, FarkasTerm, Tableau, Variable};
use crate::arith::{Delta, Rational};

/// Longer forms seldom imply anything, and give long reasons.
const LENGTH_LIMIT: usize = 16;

pub(crate) struct Implication {
    pub variable: Variable,
    pub side: BoundSide,
    pub limit: Delta,
    slack: Variable,
    /// The direction in which the terms of the slack's equation are all bounded but this one.
    direction: BoundSide,
}

impl Tableau {
    /// Collects the bounds that the ones since the last call help to imply, on the variables and
    /// sides that are `wanted`. Returns how many forms that took.
    pub fn imply(
        &mut self,
        wanted: impl Fn(&Tableau, Variable, BoundSide) -> bool,
        found: &mut Vec<Implication>,
    ) -> usize {
        let mut touched = std::mem::take(&mut self.touched);
        for bound in &self.bounds[self.propagated..] {
            if self.states[bound.variable.index()].slack {
                touched.push((bound.variable, bound.side.opposite()));
            }
            let uses = self.uses[bound.variable.index()].iter();
            touched.extend(
                uses.map(|&(slack, positive)| (slack, if positive { bound.side } else { bound.side.opposite() })),
            );
        }
        self.propagated = self.bounds.len();
        let effort = touched.len();
        self.work += 4 * effort as u64;
        for &(slack, direction) in &touched {
            let examined = &mut self.states[slack.index()].examined[direction as usize];
            if !std::mem::replace(examined, true) && self.monomials(slack).len() <= LENGTH_LIMIT {
                self.imply_from(slack, direction, &wanted, found);
            }
        }
        touched.drain(..).for_each(|(slack, _)| self.states[slack.index()].examined = [false; 2]);
        self.touched = touched;
        effort
    }

    /// Leaves the bounds so far out of the next `imply`.
    pub fn pass_over_bounds(&mut self) {
        self.propagated = self.bounds.len();
    }

    /// The terms of a slack's equation, each with the side that bounds it in `direction`.
    #[inline]
    fn equation(
        &self,
        slack: Variable,
        direction: BoundSide,
    ) -> impl Iterator<Item = (Variable, &Rational, BoundSide)> {
        let monomials = self.monomials(slack).iter().map(move |(variable, coefficient)| {
            (*variable, coefficient, if coefficient.is_positive() { direction } else { direction.opposite() })
        });
        [(slack, &Rational::MINUS_ONE, direction.opposite())].into_iter().chain(monomials)
    }

    fn imply_from(
        &self,
        slack: Variable,
        direction: BoundSide,
        wanted: &impl Fn(&Tableau, Variable, BoundSide) -> bool,
        found: &mut Vec<Implication>,
    ) {
        let mut unbounded = None;
        for (variable, _, side) in self.equation(slack, direction) {
            if self.bound(variable, side).is_none() && unbounded.replace(variable).is_some() {
                return;
            }
        }
        let mut extreme = None;
        for (variable, coefficient, side) in self.equation(slack, direction) {
            if unbounded.is_some_and(|only| only != variable) || !wanted(self, variable, side.opposite()) {
                continue;
            }
            let extreme: &Delta = extreme.get_or_insert_with(|| {
                let mut sum = Delta::default();
                for (variable, coefficient, side) in self.equation(slack, direction) {
                    self.bound(variable, side).inspect(|bound| sum.add_scaled(coefficient, &bound.limit));
                }
                sum
            });
            let mut limit = self.bound(variable, side).map_or_else(Delta::default, |own| own.limit.clone());
            limit.add_scaled(&-coefficient.recip(), extreme);
            found.push(Implication { variable, side: side.opposite(), limit, slack, direction });
        }
    }

    /// The bounds behind an implication, as long as no bound has changed since it was found. They
    /// contradict the negation of the implied bound when that has the factor 1.
    pub fn premises(&self, implication: &Implication) -> impl Iterator<Item = FarkasTerm> {
        let equation = || self.equation(implication.slack, implication.direction);
        let (_, own, _) = equation().find(|term| term.0 == implication.variable).expect("it is in the equation");
        equation().filter(|term| term.0 != implication.variable).map(move |(variable, coefficient, side)| {
            let tag = self.bound(variable, side).expect("a bound that was used").tag;
            FarkasTerm { tag, side, factor: (coefficient / own).abs() }
        })
    }
}

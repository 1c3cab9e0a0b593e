//! The gcd test and the cube test, which together settle unbounded integer problems.
//!
//! The cube test tightens each bound by as much as rounding can change its form; any solution of
//! that rounds to an integer one. It cannot succeed while some form is confined to a narrow range,
//! as by an equation. Such forms are therefore held constant, and only the rest of the lattice is
//! rounded. If they give an integral form a fractional value, which is how the gcd test fails, that
//! form is the one to branch on. A failed cube test names more confined forms, since its conflict
//! bounds each of its forms from the other side too. So the loop ends, in a solution or in a branch
//! on a bounded form.

use super::lattice::IntegerBasis;
use super::{BoundSide, Tableau, Variable};
use crate::arith::{Delta, Linear, Rational};
use crate::budget::{Budget, Exhausted};

/// The tag of bounds that hold a coordinate; others are tagged with their variable.
const HELD: u32 = u32::MAX;

impl Tableau {
    /// From feasible values, moves to an integer solution, or returns a bounded integral form whose
    /// value is a fraction.
    pub(super) fn round(&mut self, budget: &Budget) -> Result<Option<Linear<Variable>>, Exhausted> {
        budget.spend(1 + self.states.len() as u64 / 8)?;
        let mut lattice = IntegerBasis::new(self);
        let mut confined: Vec<Variable> = self.equations().map(|(variable, _)| variable).collect();
        let mut frozen = Vec::new();
        // Equations keep the coordinates that they determine in place without help.
        let mut implied = None;
        let mut trial = None;
        loop {
            confined.sort_by_key(|&variable| self.monomials(variable).len());
            for variable in confined {
                let Some(coordinate) = lattice.hold(&self.form(variable), budget)? else { continue };
                let form = lattice.coordinate(coordinate);
                if !self.evaluate(form.monomials()).is_integer() {
                    return Ok(Some(form.clone()));
                }
                frozen.push(coordinate);
            }
            let trial: &mut Tableau = trial.get_or_insert_with(|| self.clone());
            trial.undo(0);
            let implied = *implied.get_or_insert(frozen.len());
            let held = frozen[implied..].iter().map(|&coordinate| lattice.coordinate(coordinate));
            if self.shrink_into(trial, &lattice, held, budget)? && trial.repair(budget)? {
                self.adopt_rounded(trial, &lattice);
                return Ok(None);
            }
            let tags = trial.conflict.iter().map(|premise| premise.tag);
            confined = tags.filter(|&tag| tag != HELD).map(Variable).collect();
        }
    }

    /// Gives `trial` the bounds of the cube test; false if two of them clash.
    fn shrink_into<'a>(
        &self,
        trial: &mut Tableau,
        lattice: &IntegerBasis,
        held: impl Iterator<Item = &'a Linear<Variable>>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for form in held {
            let (slack, value) = (trial.add_slack(form), self.evaluate(form.monomials()));
            trial.assert(slack, BoundSide::Lower, value.clone(), HELD);
            trial.assert(slack, BoundSide::Upper, value, HELD);
        }
        for bound in self.bounds_in_force() {
            let movement = lattice.movement(&self.form(bound.variable));
            budget.spend(1 + movement.monomials().len() as u64 / 4)?;
            let rounded = movement.monomials().iter().filter(|monomial| self.is_integral(monomial.0));
            let reach = rounded.fold(Rational::ZERO, |sum, monomial| sum + monomial.1.abs()) / Rational::from(2);
            // A whole number that overshoots by less than 1 does not overshoot.
            let margin = match self.is_integral(bound.variable) {
                true => Delta::new(reach - Rational::ONE, 1).max(Delta::default()),
                false => Delta::new(reach, 0),
            };
            let limit = if bound.side == BoundSide::Upper { &bound.limit - &margin } else { &bound.limit + &margin };
            if !trial.assert(bound.variable, bound.side, limit, bound.variable.0) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn adopt_rounded(&mut self, trial: &Tableau, lattice: &IntegerBasis) {
        let mut corrections = vec![Delta::default(); self.states.len()];
        for &coordinate in &self.integers {
            let value = trial.evaluate(lattice.coordinate(coordinate).monomials());
            let nearest = (&value + &Delta::new(Rational::ratio(1, 2), 0)).floor();
            corrections[coordinate.index()] = &Delta::new(nearest, 0) - &value;
        }
        self.adopt(|variable| {
            let mut value = trial.value(variable).into_owned();
            for (coordinate, rate) in lattice.movement(&Linear::variable(variable)).monomials() {
                value.add_scaled(rate, &corrections[coordinate.index()]);
            }
            value
        });
    }
}

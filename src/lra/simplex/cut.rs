//! Gomory's mixed-integer cuts, each with the split that proves it.
//!
//! Write the row of a fractional variable over the distances `y ≥ 0` of the non-basic variables from
//! their bounds, and move whole multiples of the integral ones to the left. That leaves an integral
//! form `π = π₀ + Σ r·y`, where π₀ has the fractional part f. If π rises to the next whole number
//! then `Σ r·y ≥ 1 − f`, and if it falls then `Σ −r·y ≥ f`. The cut follows from either.

use super::{BoundSide, Split, Tableau, Variable};
use crate::arith::{Linear, Rational};

/// Cuts with longer coefficients, in machine words, slow the simplex down more than they help.
const WORD_LIMIT: u64 = 3;
/// How many fractional variables are tried for the shortest cut.
const CANDIDATES: usize = 16;

pub(crate) struct Cut {
    /// Over structural variables. It is at most 0 in every integer solution, and positive at present.
    pub excess: Linear<Variable>,
    /// The tags of the bounds that it rests on.
    pub premises: Vec<u32>,
    /// With the premises, each case implies the cut over the rationals.
    pub split: Split,
}

impl Tableau {
    /// A cut that excludes the present values, which must be feasible. `turn` varies the choice.
    pub fn cut(&mut self, turn: usize) -> Option<Cut> {
        let mut fractional: Vec<Variable> = self.fractional().collect();
        let first = turn.checked_rem(fractional.len())?;
        fractional.rotate_left(first);
        let cuts = fractional.into_iter().take(CANDIDATES).filter_map(|basic| self.cut_from(basic));
        cuts.min_by_key(|cut| (cut.premises.len(), cut.excess.monomials().len()))
    }

    fn cut_from(&mut self, basic: Variable) -> Option<Cut> {
        let value = self.value(basic).into_owned();
        if !value.infinitesimal.is_zero() {
            return None;
        }
        self.load_row(basic);
        self.work += 64 * self.matrix.working.entries.len() as u64;
        let down = &value.real - value.real.floor();
        let up = Rational::ONE - &down;
        // At this scale all weights are whole, and adding them takes no divisions.
        let parts = down.gcd(&up).recip();
        let scale = Rational::from(&self.matrix.working.denominator) * parts * &up * &down;
        let (rising, falling) = (&scale / &up, &scale / &down);
        let (mut form, mut excess) = (Linear::variable(basic), Linear::constant(scale));
        let mut premises = Vec::new();
        for (variable, coefficient) in &self.matrix.working.entries {
            let (variable, at) = (*variable, &self.states[variable.index()].value);
            let tight = [BoundSide::Lower, BoundSide::Upper]
                .map(|side| self.bound(variable, side).filter(|bound| bound.limit == *at));
            let direction = if tight[0].is_some() { Rational::ONE } else { -Rational::ONE };
            let mut rate = Rational::quotient(coefficient, &self.matrix.working.denominator) * &direction;
            if self.is_integral(variable) {
                let whole = (&rate - &up).ceil();
                form = form.plus_scaled(&-(&whole * &direction), &self.form(variable));
                rate -= whole;
            }
            match tight {
                _ if rate.is_zero() => continue,
                _ if !at.infinitesimal.is_zero() => return None,
                [None, None] => return None,
                [Some(_), Some(_)] => {}
                _ => {
                    let weight = direction * if rate.is_positive() { rate * &rising } else { -rate * &falling };
                    excess = excess.plus_scaled(&-&weight, &self.form(variable));
                    excess.constant += weight * &at.real;
                }
            }
            premises.extend(tight.into_iter().flatten().map(|bound| bound.tag));
        }
        if !excess.is_constant() {
            let content = excess.content();
            excess = excess.scaled(&content.recip());
        }
        let split = Split { floor: self.evaluate(form.monomials()).floor(), form, preferred: BoundSide::Upper };
        let modest = excess.monomials().iter().all(|monomial| monomial.1.words() <= WORD_LIMIT);
        modest.then_some(Cut { excess, premises, split })
    }
}

//! Solutions of background literals under which the constants differ.
//!
//! `adiff` is not written out. Where a solution makes two constants equal, one of their unknowns is moved
//! within its bounds, and only if that fails is the simplex told of the disequality.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cases::Unknown;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::lra::{Interval, Simplex};

/// An unknown is moved to one of about so many values, so that it seldom meets another.
const SPREAD: i64 = 1 << 10;
/// The moves that may fail, and the disequalities that may be needed, before the literals count as refused.
const MAX_FAILED_MOVES: usize = 8;
const MAX_DISEQUALITIES: usize = 64;

pub(super) type UnknownValues = FxHashMap<Unknown, Rational>;
pub(super) type Literals = Arc<[Atom<Unknown>]>;

/// A simplex whose variables are unknowns.
#[derive(Default)]
pub(super) struct UnknownSimplex {
    pub simplex: Simplex,
    variables: FxHashMap<Unknown, u32>,
}

/// What a solution has to keep apart.
pub(super) struct Distinct<'a> {
    pub terms: &'a [Linear<Unknown>],
    /// Whether a value belongs to some further constant, which does not move.
    pub is_taken: &'a dyn Fn(&Rational) -> bool,
}

impl UnknownSimplex {
    pub fn assert(&mut self, literal: &Atom<Unknown>) {
        let variable = |unknown| *self.variables.entry(unknown).or_insert_with(|| self.simplex.add_variable(false));
        let atom = literal.renamed(variable);
        self.simplex.assert(&atom, 0);
    }

    /// A solution of what has been asserted, which is `literals`. It may assert disequalities.
    pub fn solve(
        &mut self,
        literals: &[&Atom<Unknown>],
        distinct: &Distinct,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Option<UnknownValues>, Exhausted> {
        for _ in 0..MAX_DISEQUALITIES {
            if !self.simplex.check(budget)? {
                break;
            }
            budget.spend(self.variables.len() as u64 / 4)?;
            let solution = self.simplex.values();
            let mut values: UnknownValues =
                self.variables.iter().map(|(&u, &v)| (u, solution[v as usize].clone())).collect();
            match distinct.separate(&mut values, literals, rng, budget)? {
                None => return Ok(Some(values)),
                Some(gap) if gap.is_constant() => break,
                Some(gap) => self.assert(&Atom::new(gap, Relation::Ne)),
            }
        }
        Ok(None)
    }
}

pub(super) fn value_of(term: &Linear<Unknown>, values: &UnknownValues) -> Rational {
    term.evaluate(|unknown| values.get(&unknown).cloned().unwrap_or_default())
}

impl Distinct<'_> {
    /// The difference of two constants that are equal under the values.
    pub fn collision(&self, values: &UnknownValues) -> Option<Linear<Unknown>> {
        let mut owners: FxHashMap<Rational, &Linear<Unknown>> = FxHashMap::default();
        self.terms.iter().find_map(|term| {
            let value = value_of(term, values);
            if (self.is_taken)(&value) {
                return Some(term.minus(&Linear::constant(value)));
            }
            owners.insert(value, term).map(|other| term.minus(other))
        })
    }

    /// Moves unknowns until the constants differ. Returns the difference of two that it cannot part.
    fn separate(
        &self,
        values: &mut UnknownValues,
        literals: &[&Atom<Unknown>],
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Result<Option<Linear<Unknown>>, Exhausted> {
        let mut moves = MAX_FAILED_MOVES + 2 * values.len();
        while let Some(gap) = self.collision(values) {
            budget.spend(1 + (self.terms.len() + literals.len()) as u64 / 8)?;
            if moves == 0 || !gap.monomials().iter().rev().any(|&(unknown, _)| shift(unknown, values, literals, rng)) {
                return Ok(Some(gap));
            }
            moves -= 1;
        }
        Ok(None)
    }
}

/// Gives one unknown another value under which the literals still hold, and says whether it did.
fn shift(unknown: Unknown, values: &mut UnknownValues, literals: &[&Atom<Unknown>], rng: &mut fastrand::Rng) -> bool {
    let own = || literals.iter().filter_map(|atom| Some((*atom, atom.lhs.coefficient(unknown)?)));
    let old = values.get(&unknown).cloned().unwrap_or_default();
    let mut room = Interval::default();
    // Whole multiples of this keep every divisibility.
    let mut stride: Option<Rational> = None;
    for (atom, factor) in own() {
        let rest = value_of(&atom.lhs, values) - factor * &old;
        if atom.relation == Relation::Whole {
            let step = factor.abs().recip();
            stride = Some(stride.map_or(step.clone(), |stride| stride.lcm(&step)));
        } else if Interval::solving(factor, &rest, atom.relation).is_some_and(|bound| !room.meet(&bound)) {
            return false;
        }
    }
    let far = Rational::from(SPREAD) * stride.as_ref().unwrap_or(&Rational::ONE);
    let lowest = room.lower.as_ref().map_or_else(|| &old - &far, |bound| bound.value.clone().max(&old - &far));
    let highest = room.upper.as_ref().map_or_else(|| &old + &far, |bound| bound.value.clone().min(&old + &far));
    if lowest == highest {
        return false;
    }
    let aim = &lowest + (&highest - &lowest) * Rational::ratio(rng.i64(1..SPREAD), SPREAD);
    let new = match stride {
        Some(stride) => &old + ((aim - &old) / &stride + Rational::ratio(1, 2)).floor() * stride,
        None => rounded(&aim, &((highest - lowest) / Rational::from(SPREAD))),
    };
    values.insert(unknown, new.clone());
    let has_moved = new != old && own().all(|(atom, _)| atom.relation.holds(&value_of(&atom.lhs, values)));
    if !has_moved {
        values.insert(unknown, old);
    }
    has_moved
}

/// A number with few binary digits, less than the tolerance below the aim.
fn rounded(aim: &Rational, tolerance: &Rational) -> Rational {
    let mut scale = Rational::from(SPREAD);
    while tolerance * &scale < Rational::ONE {
        scale = &scale * &scale;
    }
    (aim * &scale).floor() / scale
}

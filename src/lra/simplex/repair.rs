//! The simplex proper: pivoting until every variable is within its bounds.
//!
//! The lowest violated variable leaves the basis. The one that enters is chosen to keep the matrix
//! sparse, until some variable has left suspiciously often; from then on it is the lowest possible,
//! which is Bland's rule and cannot cycle.

use std::cmp::Reverse;

use super::{BoundSide, FarkasTerm, Tableau, Variable};
use crate::arith::{Delta, Integer, Rational};
use crate::budget::{Budget, Exhausted};

/// Pivots in one repair, beyond the number of variables, before Bland's rule takes over.
const PATIENCE: usize = 100;
/// About this many visits to an entry make a step of the budget.
const WORK_PER_STEP: u64 = 64;

impl Tableau {
    /// Whether the bounds can be met over the rationals. If so the values meet them, and if not
    /// `conflict` explains.
    pub fn repair(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        while let Some(variable) = self.displaced.pop() {
            self.states[variable.index()].queued = false;
            if let Some((_, change)) = self.violation(variable) {
                self.shift(variable, &change);
                self.charge(budget)?;
            }
        }
        let mut pivots = 0;
        while let Some(&Reverse(leaving)) = self.suspects.peek() {
            let Some((side, change)) = self.violation(leaving) else {
                self.suspects.pop();
                self.states[leaving.index()].queued = false;
                continue;
            };
            self.load_row(leaving);
            let Some(position) = self.choose_entering(side, pivots > PATIENCE + self.states.len()) else {
                self.explain_row(leaving, side);
                return Ok(false);
            };
            self.suspects.pop();
            self.pivot(leaving, side, &change, position);
            pivots += 1;
            self.charge(budget)?;
        }
        self.charge(budget).map(|()| true)
    }

    #[inline]
    pub(super) fn charge(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let steps = self.work / WORK_PER_STEP;
        self.work %= WORK_PER_STEP;
        budget.spend(steps)
    }

    /// The side on which a variable is out of bounds, and the change that brings it back.
    #[inline]
    fn violation(&mut self, variable: Variable) -> Option<(BoundSide, Delta)> {
        if self.states[variable.index()].bound_count() == 0 {
            return None;
        }
        self.work += 2 + self.monomials(variable).len() as u64;
        let value = self.value(variable);
        [BoundSide::Lower, BoundSide::Upper].into_iter().find_map(|side| {
            let bound = self.bound(variable, side)?;
            side.exceeds(&value, &bound.limit).then(|| (side, &bound.limit - &value))
        })
    }

    /// The position in the working row of a variable that has room to undo a violation on `side`.
    fn choose_entering(&self, side: BoundSide, bland: bool) -> Option<usize> {
        let mut best = None;
        for (position, (variable, coefficient)) in self.matrix.working.entries.iter().enumerate() {
            let state = &self.states[variable.index()];
            let cost = if bland { (0, 0) } else { (state.bound_count().min(1), self.matrix.column_len(*variable)) };
            if best.is_some_and(|(least, _)| least < (cost, *variable)) {
                continue;
            }
            let towards = helpful_side(side, coefficient);
            if self.bound(*variable, towards).is_none_or(|bound| bound.limit != state.value) {
                best = Some(((cost, *variable), position));
            }
        }
        best.map(|(_, position)| position)
    }

    /// Moves `leaving` by `change` to its bound, and exchanges it for an entry of its row.
    fn pivot(&mut self, leaving: Variable, side: BoundSide, change: &Delta, position: usize) {
        let row = &self.matrix.working;
        let (entering, coefficient) = &row.entries[position];
        let entering = *entering;
        let step = change * &Rational::quotient(coefficient, &row.denominator).recip();
        self.shift(entering, &step);
        let limit = self.bound(leaving, side).expect("the violated bound").limit.clone();
        let state = &mut self.states[leaving.index()];
        state.value = limit;
        state.basic = false;
        state.queued = false;
        let state = &mut self.states[entering.index()];
        state.basic = true;
        state.queued = true;
        self.suspects.push(Reverse(entering));
        self.work += 16 + self.matrix.pivot(leaving, position, !state.slack);
    }

    /// Every variable of the working row is at the bound that stops it from helping.
    fn explain_row(&mut self, basic: Variable, side: BoundSide) {
        let mut conflict = std::mem::take(&mut self.conflict);
        let premise = |variable, side, factor: &Integer| {
            let tag = self.bound(variable, side).expect("a blocking bound").tag;
            FarkasTerm { tag, side, factor: Rational::from(factor).abs() }
        };
        let row = &self.matrix.working;
        conflict.clear();
        conflict.push(premise(basic, side, &row.denominator));
        conflict.extend(row.entries.iter().map(|(variable, c)| premise(*variable, helpful_side(side, c), c)));
        self.work += 4 * conflict.len() as u64;
        self.conflict = conflict;
    }
}

/// Where a variable with this coefficient must go to bring its row back from beyond `violated`.
#[inline]
fn helpful_side(violated: BoundSide, coefficient: &Integer) -> BoundSide {
    if coefficient.is_positive() { violated.opposite() } else { violated }
}

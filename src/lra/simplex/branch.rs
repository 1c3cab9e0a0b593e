//! Branch and bound: what to split on when an integral variable has a fractional value.
//!
//! Splitting on a variable is cheap and can go on for ever. Rounding in the lattice splits only on
//! bounded forms and can be dear, so it gets a share of the work done elsewhere.

use super::{BoundSide, Tableau, Variable};
use crate::arith::{Linear, Rational};
use crate::budget::{Budget, Exhausted};

/// The steps that the first attempt at rounding may take.
const FIRST_ALLOWANCE: u64 = 20_000;
/// What a split on a variable earns for rounding, in steps, on top of the work that it causes.
const CREDIT_PER_SPLIT: u64 = 50;

/// The cases `form ≤ floor` and `form ≥ floor + 1`, which both exclude the present values.
pub(crate) struct Split {
    /// Over integral structural variables, with whole coefficients and no constant.
    pub form: Linear<Variable>,
    pub floor: Rational,
    /// The case to try first.
    pub preferred: BoundSide,
}

#[derive(Default)]
pub(crate) struct Brancher {
    splits: usize,
    /// The steps that rounding has taken and not yet earned.
    debt: u64,
    /// What the budget had spent at the end of the last call.
    last_spent: u64,
    /// How often rounding has run out of its allowance, which doubles each time.
    overruns: u32,
}

impl Brancher {
    /// The values must be feasible. `None` if they are, or have been made, an integer solution.
    pub fn split(&mut self, tableau: &mut Tableau, budget: &Budget) -> Result<Option<Split>, Exhausted> {
        budget.spend(tableau.integers.len() as u64 / 64)?;
        let Some(variable) = self.choose(tableau) else { return Ok(None) };
        self.splits += 1;
        let start = budget.spent();
        self.debt = self.debt.saturating_sub(CREDIT_PER_SPLIT + start.saturating_sub(self.last_spent));
        let mut form = Linear::variable(variable);
        if self.debt == 0 && range(tableau, variable).is_none_or(|range| range > Rational::ONE) {
            match budget.within(FIRST_ALLOWANCE << self.overruns.min(32), || tableau.round(budget))? {
                Some(None) => return Ok(None),
                Some(Some(bounded)) => form = bounded,
                None => self.overruns += 1,
            }
            self.debt = budget.spent() - start;
        }
        self.last_spent = budget.spent();
        let floor = tableau.evaluate(form.monomials()).floor();
        // Towards zero, where solutions are likelier and the search cannot run away.
        let preferred = BoundSide::upper_if(!floor.is_negative());
        Ok(Some(Split { form, floor, preferred }))
    }

    /// A fractional variable with the narrowest range; equals take turns.
    fn choose(&self, tableau: &Tableau) -> Option<Variable> {
        let mut fractional: Vec<Variable> = tableau.fractional().collect();
        let turn = self.splits.checked_rem(fractional.len())?;
        fractional.rotate_left(turn);
        fractional.into_iter().min_by_key(|&variable| {
            let range = range(tableau, variable);
            (range.is_none(), range)
        })
    }
}

fn range(tableau: &Tableau, variable: Variable) -> Option<Rational> {
    Some(
        &tableau.bound(variable, BoundSide::Upper)?.limit.real - &tableau.bound(variable, BoundSide::Lower)?.limit.real,
    )
}

impl Tableau {
    /// The integral structural variables whose values are not whole.
    pub(super) fn fractional(&self) -> impl Iterator<Item = Variable> + '_ {
        self.integers.iter().copied().filter(|variable| !self.states[variable.index()].value.is_integer())
    }
}

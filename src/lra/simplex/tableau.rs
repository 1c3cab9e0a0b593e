//! Variables, their bounds and their values.
//!
//! A *structural* variable is an unknown of the problem; a *slack* names a form over those. Only
//! basic structural variables have a row in the matrix. Problems have many more forms than
//! unknowns, so the value and the row of a basic slack are worked out from its form when needed.
//!
//! Invariant: the values satisfy all rows and forms, and a variable that may be outside its bounds is
//! queued. Removing bounds keeps that true, so backtracking touches neither values nor rows.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::matrix::Matrix;
use super::variable::{BoundSide, Variable};
use crate::arith::{Delta, Linear, Rational};

#[derive(Clone)]
pub(crate) struct AssertedBound {
    pub variable: Variable,
    pub side: BoundSide,
    pub limit: Delta,
    /// The caller's name for the reason.
    pub tag: u32,
    replaced: u32,
}

/// A bound in an explanation. The inequalities `±(variable − limit) ≤ 0`, with plus for an upper
/// bound, add up to a contradiction when they are multiplied by their positive factors.
#[derive(Clone, Debug)]
pub(crate) struct FarkasTerm {
    pub tag: u32,
    pub side: BoundSide,
    pub factor: Rational,
}

const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct VariableState {
    /// Not kept up for a basic slack.
    pub value: Delta,
    /// Positions among the bounds, by side.
    bounds: [u32; 2],
    pub basic: bool,
    pub slack: bool,
    pub integral: bool,
    pub queued: bool,
    /// For a slack, that every variable of its form watches it.
    watched: bool,
    /// For a slack during bound propagation, by direction.
    pub examined: [bool; 2],
}

impl VariableState {
    #[inline]
    pub fn bound_count(&self) -> usize {
        usize::from(self.bounds[0] != UNBOUNDED) + usize::from(self.bounds[1] != UNBOUNDED)
    }
}

#[derive(Clone, Default)]
struct SlackForm {
    monomials: Box<[(Variable, Rational)]>,
    /// The positions of the variables that do not watch this slack.
    unwatched: SmallVec<[u32; 4]>,
}

#[derive(Clone, Default)]
pub(crate) struct Tableau {
    pub(super) states: Vec<VariableState>,
    forms: Vec<SlackForm>,
    /// For a structural variable, the slacks to look at when it moves, each with the variable's
    /// position in the form. A slack without bounds drops out, so unused forms cost nothing.
    pub(super) watchers: Vec<Vec<(Variable, u32)>>,
    /// For a structural variable, the slacks whose forms have it, and whether with a positive coefficient.
    pub(super) uses: Vec<Vec<(Variable, bool)>>,
    pub(super) matrix: Matrix,
    /// In the order of assertion.
    pub(super) bounds: Vec<AssertedBound>,
    /// How many of the bounds propagation has seen.
    pub(super) propagated: usize,
    pub(super) touched: Vec<(Variable, BoundSide)>,
    /// The queued basic variables, lowest first.
    pub(super) suspects: BinaryHeap<Reverse<Variable>>,
    /// The queued non-basic variables.
    pub(super) displaced: Vec<Variable>,
    /// The integral structural variables.
    pub(super) integers: Vec<Variable>,
    pub(super) conflict: Vec<FarkasTerm>,
    /// Entries visited and not yet charged to a budget.
    pub(super) work: u64,
}

impl Tableau {
    pub fn add_variable(&mut self, integral: bool) -> Variable {
        let variable = self.add(integral, SlackForm::default());
        if integral {
            self.integers.push(variable);
        }
        variable
    }

    /// Names a form over structural variables. It has whole coefficients and no constant.
    pub fn add_slack(&mut self, form: &Linear<Variable>) -> Variable {
        let integral = form.variables().all(|variable| self.is_integral(variable));
        let unwatched = (0..form.monomials().len() as u32).collect();
        self.add(integral, SlackForm { monomials: form.monomials().into(), unwatched })
    }

    fn add(&mut self, integral: bool, form: SlackForm) -> Variable {
        let slack = !form.monomials.is_empty();
        let (value, bounds) = (Delta::default(), [UNBOUNDED; 2]);
        self.states.push(VariableState {
            value,
            bounds,
            basic: slack,
            slack,
            integral,
            queued: false,
            watched: !slack,
            examined: [false; 2],
        });
        for (variable, coefficient) in &form.monomials {
            self.uses[variable.index()].push((Variable(self.forms.len() as u32), coefficient.is_positive()));
        }
        self.uses.push(Vec::new());
        self.forms.push(form);
        self.watchers.push(Vec::new());
        self.matrix.add_variable();
        Variable(self.states.len() as u32 - 1)
    }

    pub fn is_integral(&self, variable: Variable) -> bool {
        self.states[variable.index()].integral
    }

    /// Empty for a structural variable.
    #[inline]
    pub fn monomials(&self, slack: Variable) -> &[(Variable, Rational)] {
        &self.forms[slack.index()].monomials
    }

    /// Any variable in terms of the structural ones.
    pub(super) fn form(&self, variable: Variable) -> Linear<Variable> {
        match self.monomials(variable) {
            [] => Linear::variable(variable),
            monomials => Linear::new(monomials.iter().cloned(), Rational::ZERO),
        }
    }

    /// Makes the row of a basic variable the matrix's working row.
    pub(super) fn load_row(&mut self, basic: Variable) {
        match &*self.forms[basic.index()].monomials {
            [] => self.matrix.load(&[(basic, Rational::ONE)]),
            monomials => self.matrix.load(monomials),
        }
    }

    #[inline]
    pub fn value(&self, variable: Variable) -> Cow<'_, Delta> {
        let state = &self.states[variable.index()];
        if state.slack && state.basic {
            Cow::Owned(self.evaluate(self.monomials(variable)))
        } else {
            Cow::Borrowed(&state.value)
        }
    }

    /// The value of a form over structural variables.
    pub(super) fn evaluate(&self, monomials: &[(Variable, Rational)]) -> Delta {
        let mut sum = Delta::default();
        for (variable, coefficient) in monomials {
            sum.add_scaled(coefficient, &self.states[variable.index()].value);
        }
        sum
    }

    #[inline]
    pub fn bound(&self, variable: Variable, side: BoundSide) -> Option<&AssertedBound> {
        self.bounds.get(self.states[variable.index()].bounds[side as usize] as usize)
    }

    /// The bounds that no tighter one has replaced.
    pub(super) fn bounds_in_force(&self) -> impl Iterator<Item = &AssertedBound> {
        let in_force = |&(position, bound): &(u32, &AssertedBound)| {
            self.states[bound.variable.index()].bounds[bound.side as usize] == position
        };
        (0..).zip(&self.bounds).filter(in_force).map(|(_, bound)| bound)
    }

    /// The variables whose bounds leave one value, with that value.
    pub fn equations(&self) -> impl Iterator<Item = (Variable, &Rational)> {
        let meets_upper = |bound: &&AssertedBound| {
            bound.side == BoundSide::Lower
                && self.bound(bound.variable, BoundSide::Upper).is_some_and(|upper| upper.limit == bound.limit)
        };
        self.bounds.iter().filter(meets_upper).map(|bound| (bound.variable, &bound.limit.real))
    }

    /// Adds a bound unless one as tight is there. False if it contradicts the opposite bound; it is
    /// then left out, and `conflict` explains.
    pub fn assert(&mut self, variable: Variable, side: BoundSide, limit: Delta, tag: u32) -> bool {
        if self.bound(variable, side).is_some_and(|old| !side.exceeds(&old.limit, &limit)) {
            return true;
        }
        if let Some(other) = self.bound(variable, side.opposite()).filter(|other| side.exceeds(&other.limit, &limit)) {
            let premises = [(other.tag, other.side), (tag, side)];
            self.conflict.clear();
            self.conflict.extend(premises.map(|(tag, side)| FarkasTerm { tag, side, factor: Rational::ONE }));
            return false;
        }
        let state = &mut self.states[variable.index()];
        if !state.watched {
            state.watched = true;
            let form = &mut self.forms[variable.index()];
            for position in form.unwatched.drain(..) {
                self.watchers[form.monomials[position as usize].0.index()].push((variable, position));
            }
        }
        if !state.queued && ((state.slack && state.basic) || side.exceeds(&state.value, &limit)) {
            state.queued = true;
            if state.basic { self.suspects.push(Reverse(variable)) } else { self.displaced.push(variable) }
        }
        let replaced = std::mem::replace(&mut state.bounds[side as usize], self.bounds.len() as u32);
        self.bounds.push(AssertedBound { variable, side, limit, tag, replaced });
        true
    }

    /// Why the last `assert` or `repair` failed.
    pub fn conflict(&self) -> &[FarkasTerm] {
        &self.conflict
    }

    /// The state of the bounds, for `undo`.
    pub fn mark(&self) -> usize {
        self.bounds.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.propagated = self.propagated.min(mark);
        for bound in self.bounds.drain(mark..).rev() {
            self.states[bound.variable.index()].bounds[bound.side as usize] = bound.replaced;
        }
    }

    /// Moves a non-basic variable, and the basic ones with it.
    pub(super) fn shift(&mut self, variable: Variable, change: &Delta) {
        let Tableau { states, forms, watchers, matrix, suspects, work, .. } = self;
        for (moved, rate) in [(variable, Rational::ONE)].into_iter().chain(matrix.column(variable)) {
            let state = &mut states[moved.index()];
            state.value.add_scaled(&rate, change);
            *work += 2 * state.value.real.words().pow(2) + watchers[moved.index()].len() as u64;
            if state.basic && !state.queued && state.bound_count() > 0 {
                state.queued = true;
                suspects.push(Reverse(moved));
            }
            watchers[moved.index()].retain(|&(slack, position)| {
                let state = &mut states[slack.index()];
                if state.bound_count() == 0 {
                    state.watched = false;
                    forms[slack.index()].unwatched.push(position);
                    return false;
                }
                if state.basic && !state.queued {
                    state.queued = true;
                    suspects.push(Reverse(slack));
                }
                true
            });
        }
    }

    /// Takes other values for the structural variables, which must satisfy all bounds.
    pub fn adopt(&mut self, mut value: impl FnMut(Variable) -> Delta) {
        // A form is younger than its variables.
        for variable in (0..self.states.len() as u32).map(Variable) {
            self.states[variable.index()].value = match self.monomials(variable) {
                [] => value(variable),
                _ if self.states[variable.index()].basic => continue,
                monomials => self.evaluate(monomials),
            };
        }
    }

    /// A positive δ for which the values, which must be feasible, satisfy all bounds as rationals.
    /// So does any smaller one.
    pub fn concrete_delta(&self) -> Rational {
        let mut delta = Rational::ONE;
        for bound in self.bounds_in_force() {
            let gap = &*self.value(bound.variable) - &bound.limit;
            if !gap.infinitesimal.is_zero() {
                let crossing = -(gap.real / gap.infinitesimal);
                if crossing.is_positive() && crossing < delta {
                    delta = crossing.recip().ceil().recip();
                }
            }
        }
        delta
    }
}

//! `adiff(B)` and `bgd(M)` over free constants, in the simplex.
//!
//! Invariant: the simplex has one scope for the chain and one for each foreground literal of the
//! trail, and is satisfiable. A constraint with disjunctions contributes the first case that fits.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{ConstId, Constants};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::lra::{Guard, Simplex};
use crate::scl::ClauseId;

/// Further cases of a constraint are never tried, which can only make a run stuck sooner.
const MAX_CASES: usize = 256;
const CASE_STEPS: u64 = 200_000;

/// The conjunctive cases of a constraint, over the clause's variables and then auxiliary ones.
pub(crate) type Cases = Arc<[Vec<Atom<u32>>]>;

/// What a variable of the simplex stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unknown {
    Constant(ConstId),
    /// The value of a `Floor` or `Ite` in the constraint at this position of the trail.
    Auxiliary {
        position: u32,
        variable: u32,
    },
}

#[derive(Default)]
pub(crate) struct Background {
    simplex: Simplex,
    variables: FxHashMap<Unknown, u32>,
    /// The background literals that follow each foreground literal.
    scopes: Vec<Vec<Atom<Unknown>>>,
    has_chain: bool,
    cases: FxHashMap<ClauseId, Cases>,
}

impl Background {
    pub fn literals(&self, position: usize) -> &[Atom<Unknown>] {
        &self.scopes[position]
    }

    pub fn cases(
        &mut self,
        clause: ClauseId,
        guard: impl FnOnce() -> Guard,
        budget: &Budget,
    ) -> Result<Cases, Exhausted> {
        if let Some(cases) = self.cases.get(&clause) {
            return Ok(cases.clone());
        }
        let (guard, mut cases) = (guard(), Vec::new());
        let collect = |case: crate::lra::Cube| {
            let whole = case.variables().filter(|&variable| case.interval(variable).whole);
            let whole = whole.map(|variable| Atom::new(Linear::variable(variable), Relation::Whole));
            cases.push(case.all_atoms().chain(whole).collect());
            Ok(if cases.len() < MAX_CASES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        if let Some(base) = guard.base.clone() {
            let _ = budget.within(CASE_STEPS, || guard.for_each_case(base, budget, collect))?;
        }
        Ok(self.cases.entry(clause).or_insert(cases.into()).clone())
    }

    /// The atoms whose variables are all grounded, at the grounding; `None` if one is plainly false.
    /// Auxiliary variables count as grounded once all others are.
    pub fn ground(
        &self,
        atoms: &[Atom<u32>],
        grounding: &[Option<ConstId>],
        constants: &Constants,
    ) -> Option<Vec<Atom<Unknown>>> {
        let is_complete = grounding.iter().all(Option::is_some);
        let unknown = |variable: u32| match grounding.get(variable as usize) {
            Some(constant) => constant.map(Unknown::Constant),
            None => is_complete.then_some(Unknown::Auxiliary { position: self.scopes.len() as u32, variable }),
        };
        let mut grounded = Vec::new();
        for atom in atoms.iter().filter(|atom| atom.lhs.variables().all(|variable| unknown(variable).is_some())) {
            let mut constant = atom.lhs.constant.clone();
            let monomials = atom.lhs.monomials().iter().filter_map(|(variable, coefficient)| {
                let unknown = unknown(*variable)?;
                let Some(value) = unknown.constant().and_then(|c| constants.value(c)) else {
                    return Some((unknown, coefficient.clone()));
                };
                constant += coefficient * value;
                None
            });
            let mut atom = Atom::new(Linear::new(monomials, Rational::ZERO), atom.relation);
            atom.lhs.constant = constant;
            match by_chain(&atom, constants) {
                Some(true) => {}
                Some(false) => return None,
                None => grounded.push(atom),
            }
        }
        Some(grounded)
    }

    /// Opens a scope with these literals, unless they contradict the rest.
    pub fn try_push(&mut self, mut literals: Vec<Atom<Unknown>>, budget: &Budget) -> Result<bool, Exhausted> {
        literals.retain(|literal| !self.scopes.iter().flatten().any(|known| known == literal));
        let is_new = !literals.is_empty();
        self.push(literals);
        let consistent = if is_new { self.simplex.check(budget) } else { Ok(true) };
        if consistent != Ok(true) {
            self.pop();
        }
        consistent
    }

    pub fn push(&mut self, literals: Vec<Atom<Unknown>>) {
        self.simplex.push();
        literals.iter().for_each(|literal| self.assert(literal));
        self.scopes.push(literals);
    }

    pub fn pop(&mut self) -> Vec<Atom<Unknown>> {
        self.simplex.pop();
        self.scopes.pop().unwrap_or_default()
    }

    fn assert(&mut self, literal: &Atom<Unknown>) {
        let atom = literal
            .renamed(|unknown| *self.variables.entry(unknown).or_insert_with(|| self.simplex.add_variable(false)));
        self.simplex.assert(&atom, 0);
    }

    /// Puts a longer chain under the trail. The reals are dense, so it stays satisfiable.
    pub fn set_chain(&mut self, chain: &[ConstId]) {
        let mut scopes: Vec<_> = (0..self.scopes.len()).map(|_| self.pop()).collect();
        if std::mem::replace(&mut self.has_chain, true) {
            self.simplex.pop();
        }
        self.simplex.push();
        for pair in chain.windows(2) {
            self.assert(&Atom::new(
                Linear::difference(Unknown::Constant(pair[0]), Unknown::Constant(pair[1])),
                Relation::Lt,
            ));
        }
        while let Some(literals) = scopes.pop() {
            self.push(literals);
        }
    }

    /// A value for each constant, by index, that satisfies the chain and all scopes.
    pub fn model(&mut self, constants: &Constants, budget: &Budget) -> Result<Vec<Rational>, Exhausted> {
        let satisfiable = self.simplex.check(budget)?;
        debug_assert!(satisfiable, "the trail is consistent");
        let values = self.simplex.values();
        let free =
            |constant| self.variables.get(&Unknown::Constant(constant)).map(|&variable| &values[variable as usize]);
        Ok(constants.ids().map(|id| constants.value(id).or(free(id)).cloned().unwrap_or_default()).collect())
    }
}

impl Unknown {
    fn constant(self) -> Option<ConstId> {
        match self {
            Unknown::Constant(constant) => Some(constant),
            Unknown::Auxiliary { .. } => None,
        }
    }
}

/// The truth of an atom that compares numbers, or two constants of the chain.
fn by_chain(atom: &Atom<Unknown>, constants: &Constants) -> Option<bool> {
    match atom.lhs.monomials() {
        [] => Some(atom.relation.holds(&atom.lhs.constant)),
        [(a, left), (b, right)] if *left == -right && atom.relation != Relation::Whole => {
            let is_higher = constants.rank(a.constant()?)? > constants.rank(b.constant()?)?;
            let sign = if is_higher { left } else { right };
            let agrees = atom.lhs.constant.is_zero() || atom.lhs.constant.is_positive() == sign.is_positive();
            agrees.then(|| atom.relation.holds(sign))
        }
        _ => None,
    }
}

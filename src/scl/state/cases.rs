//! A constraint as a list of conjunctions, and one of those at a grounding.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::constants::{ConstId, Constants};
use super::storage::Storage;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::lra::{Cube, Guard};

/// Further cases of a constraint are never tried, which can only make a run stuck sooner.
const MAX_CASES: usize = 256;
const CASE_STEPS: u64 = 200_000;

/// Over the clause's variables, then the symbolic parameters, and then auxiliary variables.
pub(crate) type Cases = Arc<[Vec<Atom<u32>>]>;

/// What the background literals speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unknown {
    Constant(ConstId),
    /// The value of a `Floor` or `Ite` in the constraint of this scope.
    Auxiliary {
        scope: u32,
        variable: u32,
    },
}

/// That the variables in `parameters` are whole is left to be said once, for all clauses.
pub(super) fn cases_of(guard: &Guard, parameters: std::ops::Range<u32>, budget: &Budget) -> Result<Cases, Exhausted> {
    let mut cases = Vec::new();
    let collect = |case: Cube| {
        let whole =
            case.variables().filter(|variable| case.interval(*variable).whole && !parameters.contains(variable));
        let whole = whole.map(|variable| Atom::new(Linear::variable(variable), Relation::Whole));
        cases.push(case.all_atoms().chain(whole).collect());
        Ok(if cases.len() < MAX_CASES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    };
    if let Some(base) = guard.base.clone() {
        let _ = budget.within(CASE_STEPS, || guard.for_each_case(base, budget, collect))?;
    }
    Ok(cases.into())
}

/// The atoms whose variables are all grounded, at the grounding; `None` if one is plainly false. Auxiliary
/// variables count as grounded once all others are.
pub(super) fn ground<S: Storage>(
    atoms: &[Atom<u32>],
    grounding: &[Option<ConstId>],
    scope: usize,
    constants: &Constants<S>,
) -> Option<Vec<Atom<Unknown>>> {
    let is_complete = grounding.iter().all(Option::is_some);
    let is_grounded = |variable: u32| grounding.get(variable as usize).map_or(is_complete, Option::is_some);
    let mut grounded = Vec::new();
    for atom in atoms.iter().filter(|atom| atom.lhs.variables().all(is_grounded)) {
        let mut lhs = Linear::constant(atom.lhs.constant.clone());
        for (variable, factor) in atom.lhs.monomials() {
            let image = match grounding.get(*variable as usize).copied().flatten() {
                None => Linear::variable(Unknown::Auxiliary { scope: scope as u32, variable: *variable }),
                Some(constant) => match constants.value(constant) {
                    Some(value) => {
                        lhs.constant.add_product(factor, value);
                        continue;
                    }
                    None => constants.term(constant).renamed(Unknown::Constant),
                },
            };
            lhs = lhs.plus_scaled(factor, &image);
        }
        let atom = Atom::new(lhs, atom.relation);
        match at_a_glance(&atom, constants) {
            Some(true) => {}
            Some(false) => return None,
            None => grounded.push(atom),
        }
    }
    Some(grounded)
}

/// The truth of an atom that compares numbers, or two constants of the chain.
fn at_a_glance<S: Storage>(atom: &Atom<Unknown>, constants: &Constants<S>) -> Option<bool> {
    match atom.lhs.monomials() {
        [] => Some(atom.relation.holds(&atom.lhs.constant)),
        [(Unknown::Constant(a), left), (Unknown::Constant(b), right)]
            if *left == -right && atom.relation != Relation::Whole =>
        {
            let is_higher = constants.rank(*a)? > constants.rank(*b)?;
            let sign: &Rational = if is_higher { left } else { right };
            let agrees = atom.lhs.constant.is_zero() || atom.lhs.constant.is_positive() == sign.is_positive();
            agrees.then(|| atom.relation.holds(sign))
        }
        _ => None,
    }
}

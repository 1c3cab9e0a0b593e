//! Craig interpolants for linear arithmetic over Real and Int.
//!
//! Each case of the left side is cut off from each case of the right by the Farkas sum of its bounds. Where
//! the rationals do not tell the two apart, a literal of the left case's projection onto the shared constants
//! does. The interpolant is the disjunction, over the left cases, of the conjunctions of those cuts.

use rustc_hash::FxHashSet;

use super::quantifiers::{NoFormula, require_valid, shortening_steps};
use super::shorten::{halves, needed, shorten};
use crate::arith::Relation;
use crate::budget::Budget;
use crate::logic::{Node, Sort, Term, Terms};
use crate::lra::{farkas_combination, implicant, project};
use crate::smt::Solver;

/// What each direction gets before the other has its turn.
const FIRST_STEPS: u64 = 100_000;

/// For parts A₁ … Aₙ that contradict each other, I₁ … Iₙ₋₁ such that Iₖ₋₁ ∧ Aₖ implies Iₖ, with `true` before
/// the first and `false` after the last. Iₖ has only constants that occur both up to Aₖ and after it. All that
/// is checked. The background is taken as a conjunct of every part.
pub(crate) fn interpolants(
    terms: &Terms,
    parts: &[Term],
    background: Term,
    budget: &Budget,
) -> Result<Vec<Term>, NoFormula> {
    let parts: Vec<Term> = parts.iter().map(|&part| terms.and([part, background])).collect();
    let is_foreign = |&term: &Term| match terms.node(term) {
        Node::Forall(..) => true,
        Node::Apply(_, arguments) => !arguments.is_empty() || matches!(terms.sort(term), Some(Sort::Opaque(_))),
        _ => false,
    };
    if terms.subterms(parts.iter().copied(), |_| true).iter().any(is_foreign) {
        return Err(NoFormula::Unsupported("interpolants are for linear arithmetic without quantifiers or functions"));
    }
    let mut found = Vec::new();
    let mut previous = Term::TRUE;
    for split in 1..parts.len() {
        let left = terms.and([previous, parts[split - 1]]);
        let right = terms.and(parts[split..].iter().copied());
        let next = from_either_side(terms, left, right, budget)?;
        require_valid(terms, &[!left, next], budget)?;
        let (before, after) = (constants(terms, left), constants(terms, right));
        if !constants(terms, next).iter().all(|constant| before.contains(constant) && after.contains(constant)) {
            return Err(NoFormula::Unverified);
        }
        found.push(next);
        previous = next;
    }
    require_valid(terms, &[!previous, !terms.and(parts.last().copied())], budget)?;
    Ok(found)
}

fn constants(terms: &Terms, formula: Term) -> FxHashSet<Term> {
    terms
        .subterms([formula], |_| true)
        .into_iter()
        .filter(|&term| matches!(terms.node(term), Node::Apply(..)))
        .collect()
}

/// The negation of an interpolant in the other direction is one too, and one side often has far fewer cases.
fn from_either_side(terms: &Terms, left: Term, right: Term, budget: &Budget) -> Result<Term, NoFormula> {
    let start = budget.spent();
    let mut steps = FIRST_STEPS;
    loop {
        for (from, against, is_mirrored) in [(left, right, false), (right, left, true)] {
            let attempt = || match interpolant(terms, from, against, budget) {
                Err(NoFormula::Exhausted(exhausted)) => Err(exhausted),
                other => Ok(other),
            };
            if let Some(found) = budget.within(steps, attempt)? {
                let found = found?.negated_if(is_mirrored);
                return Ok(shorten(terms, found, Term::TRUE, shortening_steps(start, budget), budget)?);
            }
        }
        steps = steps.saturating_mul(4);
    }
}

fn interpolant(terms: &Terms, left: Term, right: Term, budget: &Budget) -> Result<Term, NoFormula> {
    let in_right = constants(terms, right);
    let mut local: Vec<Term> =
        constants(terms, left).into_iter().filter(|constant| !in_right.contains(constant)).collect();
    local.sort_unstable();
    let (local_flags, local_numbers): (Vec<Term>, Vec<Term>) =
        local.into_iter().partition(|&leaf| terms.is_formula(leaf));
    let mut left_solver = Solver::new(terms, None);
    left_solver.assert(left);
    let mut right_solver = Solver::new(terms, None);
    right_solver.assert(right);
    let mut cubes = Vec::new();
    while left_solver.check(&[], budget)? {
        let mut value = |term| left_solver.value(term);
        let mut case = implicant(terms, &[left], &mut value);
        case.retain(|literal| local_flags.binary_search(&literal.positive()).is_err());
        budget.spend(4 * case.len() as u64 + 1)?;
        let cell = project(terms, &case, &local_numbers, &mut value).literals;
        let cube = terms.and(cuts(terms, &case, &cell, right, &mut right_solver, budget)?);
        left_solver.assert(!cube);
        cubes.push(cube);
    }
    Ok(terms.or(cubes))
}

/// Literals over the shared constants that follow from a left case with its cell, and contradict the right side.
fn cuts(
    terms: &Terms,
    case: &[Term],
    cell: &[Term],
    right: Term,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Vec<Term>, NoFormula> {
    let is_bound = |literal: &Term| {
        terms.as_atom(*literal).is_some_and(|atom| matches!(atom.relation, Relation::Le | Relation::Lt))
    };
    let bounds_of = |literals: &[Term]| -> Vec<Term> {
        literals.iter().flat_map(|&literal| halves(terms, literal)).filter(is_bound).collect()
    };
    let (case_bounds, cell_bounds) = (bounds_of(case), bounds_of(cell));
    let mut cuts = Vec::new();
    while solver.check(&cuts, budget)? {
        let other = implicant(terms, &[right], &mut |term| solver.value(term));
        // A Boolean cut costs nothing, and covers every arithmetic case at once.
        let separating = || cell.iter().copied().filter(|&literal| !solver.holds(literal));
        let mut cut = separating().find(|&literal| terms.as_atom(literal).is_none());
        for bounds in [&case_bounds, &cell_bounds] {
            if cut.is_none() {
                cut = farkas_combination(terms, &other, bounds, budget)?.filter(|&sum| !solver.holds(sum));
            }
        }
        cuts.push(cut.or_else(|| separating().next()).ok_or(NoFormula::Satisfiable)?);
    }
    needed(solver, &cuts, budget)?.ok_or(NoFormula::Unverified)
}

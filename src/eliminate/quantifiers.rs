//! Quantifier elimination, from the innermost quantifier outwards.
//!
//! `∃x̄. φ` is the disjunction of finitely many model-based projections of φ. It is made short before the
//! next quantifier sees it.

use rustc_hash::FxHashMap;

use super::{Standins, shorten};
use crate::budget::{Budget, Exhausted};
use crate::certificate::CheckError;
use crate::logic::{Node, Sort, Term, Terms};
use crate::quantifiers::cells;
use crate::verify::is_valid;

/// Making a formula short may take this many steps, and this many times those that finding it took.
const SHORTENING_STEPS: u64 = 300_000;
const SHORTENING_FACTOR: u64 = 4;

/// Why a formula that was asked for is not given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoFormula {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    #[error("{0}")]
    Unsupported(&'static str),
    #[error("the assertions are satisfiable together")]
    Satisfiable,
    #[error("the result could not be verified, which is a fault in sclt")]
    Unverified,
}

/// Has the kernel check a proof of the clause.
pub(super) fn require_valid(terms: &Terms, clause: &[Term], budget: &Budget) -> Result<(), NoFormula> {
    match is_valid(terms, clause, budget) {
        Ok(true) => Ok(()),
        Err(CheckError::Exhausted(exhausted)) => Err(exhausted.into()),
        Ok(false) | Err(_) => Err(NoFormula::Unverified),
    }
}

/// The steps for making short what has been found since the budget stood at `start`.
pub(super) fn shortening_steps(start: u64, budget: &Budget) -> u64 {
    SHORTENING_STEPS + SHORTENING_FACTOR * (budget.spent() - start)
}

/// An equivalent formula without quantifiers. Variables occur in arithmetic only, and none has an
/// uninterpreted sort.
pub(crate) fn quantifier_free(terms: &Terms, formula: Term, budget: &Budget) -> Result<Term, Exhausted> {
    let mut images = FxHashMap::default();
    let image =
        |term: Term, images: &mut _| terms.rewrite(term, images, |part| (!terms.has_quantifier(part)).then_some(part));
    for quantifier in terms.subterms([formula], |term| terms.has_quantifier(term)) {
        let Node::Forall(variables, body) = terms.node(quantifier) else { continue };
        let mut conjuncts = Vec::new();
        for conjunct in terms.conjuncts(image(*body, &mut images)) {
            let start = budget.spent();
            let is_bound = |literal: &Term| terms.free_variables(*literal).iter().any(|free| variables.contains(free));
            let (bound, others): (Vec<Term>, Vec<Term>) = terms.disjuncts(conjunct).into_iter().partition(is_bound);
            let failures = cells(terms, !terms.or(bound), variables, budget)?;
            let failure = terms.or(failures.into_iter().map(|cell| terms.and(cell.literals)));
            let holds = shorten(terms, !failure, Term::TRUE, shortening_steps(start, budget), budget)?;
            conjuncts.push(terms.or(others.into_iter().chain([holds])));
        }
        images.insert(quantifier, terms.and(conjuncts));
    }
    Ok(image(formula, &mut images))
}

/// A short formula without quantifiers for a closed one, with a checked proof that the two are equivalent.
pub(crate) fn verified_quantifier_free(terms: &Terms, formula: Term, budget: &Budget) -> Result<Term, NoFormula> {
    if !terms.has_quantifier(formula) {
        return Ok(formula);
    }
    let is_application = |term| matches!(terms.node(term), Node::Apply(_, arguments) if !arguments.is_empty());
    let is_opaque = |term| matches!(terms.sort(term), Some(Sort::Opaque(_)));
    for term in terms.subterms([formula], |term| terms.has_variable(term)) {
        if is_application(term) || is_opaque(term) {
            return Err(NoFormula::Unsupported(
                "a variable under a function or a predicate, or of an uninterpreted sort, cannot be eliminated",
            ));
        }
    }
    let start = budget.spent();
    let mut standins = Standins::default();
    let plain = standins.hide(terms, formula, |term| is_application(term) || is_opaque(term));
    let eliminated = quantifier_free(terms, plain, budget)?;
    let short = shorten(terms, eliminated, Term::TRUE, shortening_steps(start, budget), budget)?;
    // The prover wants closed quantifiers, so the stand-ins are bound too.
    let equivalence = terms.iff(plain, short);
    require_valid(terms, &[terms.forall(&terms.free_variables(equivalence), equivalence)], budget)?;
    Ok(standins.restore(terms, short))
}

//! Finds a proof of each obligation of a model, for the kernel to check.

use super::cover::Coverage;
use super::elaborate::{ElaborationError, elaborate_all};
use super::verifier::Verifier;
use crate::budget::{Budget, Exhausted};
use crate::certificate::kernel::Obligation;
use crate::certificate::{CheckError, Proof, StepId, Unproved, check_valid};
use crate::logic::{Node, Term, Terms};
use crate::quantifiers;

pub(crate) fn prove_obligations(
    terms: &Terms,
    obligations: &[Obligation],
    proof: &Proof,
    budget: &Budget,
) -> Result<Vec<StepId>, Unproved> {
    let mut verifier = Verifier::new(terms, Some(proof));
    let mut roots = Vec::new();
    for Obligation { assertion, clause } in obligations {
        let root = if clause.iter().all(|&literal| is_plain(terms, literal)) {
            derive(terms, &mut verifier, clause, budget)?
        } else {
            quantifiers::prove(terms, clause, proof, budget)?
        };
        roots.push(root.ok_or(Unproved::Invalid { assertion: *assertion })?);
    }
    elaborate_all(terms, proof, &roots, budget).map_err(|error| match error {
        ElaborationError::Exhausted(exhausted) => exhausted.into(),
        fault => Unproved::Fault(fault.to_string()),
    })
}

/// Whether the clause is valid, by a proof that the kernel has checked.
pub(crate) fn is_valid(terms: &Terms, clause: &[Term], budget: &Budget) -> Result<bool, CheckError> {
    check_valid(terms, clause, |obligations, proof| prove_obligations(terms, obligations, proof, budget))
}

/// Whether the verifier reads the literal: arithmetic, or a defined predicate of arithmetic arguments.
fn is_plain(terms: &Terms, literal: Term) -> bool {
    let is_arithmetic = |term: &Term| !terms.has_predicate(*term) && !terms.has_quantifier(*term);
    match terms.node(literal) {
        Node::Apply(symbol, arguments) => {
            terms.symbol(*symbol).definition.is_some() && arguments.iter().all(is_arithmetic)
        }
        _ => is_arithmetic(&literal),
    }
}

fn derive(
    terms: &Terms,
    verifier: &mut Verifier,
    clause: &[Term],
    budget: &Budget,
) -> Result<Option<StepId>, Exhausted> {
    for &literal in clause {
        if let Node::Apply(predicate, _) = *terms.node(literal)
            && !verifier.knows(predicate)
        {
            let info = terms.symbol(predicate);
            verifier.define(predicate, terms.formals(&info.arguments), info.definition.unwrap_or(Term::FALSE));
        }
    }
    Ok(match verifier.verify(clause, &[], budget)? {
        Coverage::Covered(step) => step,
        Coverage::Gap(_) => None,
    })
}

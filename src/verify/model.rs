//! Checks a model: provers find a proof of each obligation, and the kernel checks those proofs.

use super::cover::Coverage;
use super::elaborate::elaborate_all;
use super::{CheckError, Verifier};
use crate::budget::{Budget, Exhausted};
use crate::certificate::kernel::{Kernel, Obligation, obligations};
use crate::certificate::{Interpretation, Proof, StepId};
use crate::logic::{Node, Problem, Term, Terms};
use crate::quantifiers;

pub(super) fn check_model(problem: &Problem, model: &Interpretation, budget: &Budget) -> Result<(), CheckError> {
    let terms = &*problem.terms;
    let obligations =
        obligations(problem, model).map_err(|symbol| CheckError::Undefined(terms.symbol(symbol).name.clone()))?;
    let proof = Proof::default();
    let mut verifier = Verifier::new(terms, Some(&proof));
    let falsified =
        |obligation: &Obligation| CheckError::Falsified { line: problem.assertions[obligation.assertion].line };
    let mut roots = Vec::new();
    for obligation in &obligations {
        let clause = &obligation.clause;
        let root = if clause.iter().all(|&literal| is_plain(terms, literal)) {
            derive(terms, &mut verifier, clause, budget)?
        } else {
            quantifiers::prove(terms, clause, &proof, budget)?
        };
        roots.push(root.ok_or_else(|| falsified(obligation))?);
    }
    let roots = elaborate_all(terms, &proof, &roots, budget)?;
    let mut kernel = Kernel::new(terms, &[], &proof);
    kernel.check_steps(proof.used_by_all(&roots))?;
    Ok(roots
        .into_iter()
        .zip(&obligations)
        .try_for_each(|(root, obligation)| kernel.concludes(root, &obligation.clause))?)
}

/// Whether the verifier reads the literal: arithmetic, or a predicate of arithmetic arguments.
fn is_plain(terms: &Terms, literal: Term) -> bool {
    let is_arithmetic = |term: &Term| !terms.has_predicate(*term) && !terms.has_quantifier(*term);
    match terms.node(literal) {
        Node::Apply(_, arguments) => arguments.iter().all(is_arithmetic),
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

//! The checker: it reads a certificate, and accepts it only if the kernel does.
//!
//! A model has to make each of its obligations valid. A prover that the caller passes in looks for
//! those proofs. It is not trusted: the kernel checks every step that it gives, from no input.

use super::interpretation::Interpretation;
use super::kernel::{Kernel, Obligation, RejectedStep, obligations};
use super::proof::{Proof, StepId};
use super::read::{Certificate, Malformed, read};
use crate::budget::Exhausted;
use crate::logic::{Problem, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Accepted {
    Model,
    Refutation,
}

/// Why a prover has not proved all obligations.
pub(crate) enum Unproved {
    /// An obligation of this assertion is not valid.
    Invalid {
        assertion: usize,
    },
    Exhausted(Exhausted),
    Fault(String),
}

impl From<Exhausted> for Unproved {
    fn from(exhausted: Exhausted) -> Unproved {
        Unproved::Exhausted(exhausted)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CheckError {
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error(transparent)]
    Rejected(#[from] RejectedStep),
    #[error("the refutation has no step")]
    Empty,
    #[error("the model does not define {0} by its arguments alone, with values of its sort")]
    Undefined(String),
    #[error("the model falsifies the statement at line {line} of the problem")]
    Falsified { line: usize },
    #[error("the piece at line {line}: {cause}")]
    InPiece { line: usize, cause: Box<CheckError> },
    #[error("{0}")]
    Uncovered(&'static str),
    #[error("{0}")]
    Fault(String),
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Checks the text of a certificate against the problem as it was written. `prover` adds a step for
/// each obligation of a model to the proof.
pub(crate) fn check(
    problem: &Problem,
    text: &str,
    prover: impl FnOnce(&[Obligation], &Proof) -> Result<Vec<StepId>, Unproved>,
) -> Result<Accepted, CheckError> {
    match read(problem, text)? {
        Certificate::Model(model) => check_model(problem, &model, prover).map(|()| Accepted::Model),
        Certificate::Refutation { proof, steps } => {
            let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
            let last = *steps.last().ok_or(CheckError::Empty)?;
            let mut kernel = Kernel::new(&problem.terms, &inputs, &proof);
            kernel.check_steps(steps)?;
            kernel.concludes(last, &[])?;
            Ok(Accepted::Refutation)
        }
    }
}

pub(crate) fn check_model(
    problem: &Problem,
    model: &Interpretation,
    prover: impl FnOnce(&[Obligation], &Proof) -> Result<Vec<StepId>, Unproved>,
) -> Result<(), CheckError> {
    let terms = &*problem.terms;
    let obligations =
        obligations(problem, model).map_err(|symbol| CheckError::Undefined(terms.symbol(symbol).name.clone()))?;
    let falsified = |assertion: usize| CheckError::Falsified { line: problem.assertions[assertion].line };
    check_obligations(terms, &obligations, prover, falsified)
}

/// Whether the clause is valid. It is, only if the kernel accepts the prover's proof.
pub(crate) fn check_valid(
    terms: &Terms,
    clause: &[Term],
    prover: impl FnOnce(&[Obligation], &Proof) -> Result<Vec<StepId>, Unproved>,
) -> Result<bool, CheckError> {
    let obligation = Obligation { assertion: 0, clause: clause.to_vec() };
    match check_obligations(terms, &[obligation], prover, |_| CheckError::Falsified { line: 0 }) {
        Err(CheckError::Falsified { .. }) => Ok(false),
        other => other.map(|()| true),
    }
}

fn check_obligations(
    terms: &Terms,
    obligations: &[Obligation],
    prover: impl FnOnce(&[Obligation], &Proof) -> Result<Vec<StepId>, Unproved>,
    falsified: impl FnOnce(usize) -> CheckError,
) -> Result<(), CheckError> {
    let proof = Proof::default();
    let roots = prover(obligations, &proof).map_err(|unproved| match unproved {
        Unproved::Invalid { assertion } => falsified(assertion),
        Unproved::Exhausted(exhausted) => exhausted.into(),
        Unproved::Fault(message) => CheckError::Fault(message),
    })?;
    if roots.len() != obligations.len() {
        return Err(CheckError::Fault("internal error: an obligation of the model has no proof".into()));
    }
    let mut kernel = Kernel::new(terms, &[], &proof);
    kernel.check_steps(proof.used_by_all(&roots))?;
    for (root, obligation) in roots.into_iter().zip(obligations) {
        kernel.concludes(root, &obligation.clause)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certificate::Inference;
    use crate::read::Format;

    #[test]
    fn a_lying_prover_gets_no_false_model_accepted() {
        let problem = Problem::parse("(declare-const x Int) (assert (> x 0))", Format::SmtLib).unwrap();
        let text = "sclt-certificate 1\nmodel\nf1 declared \"x\"\ndefine f1 0\nend\n";
        assert!(matches!(check(&problem, text, |_, _| Ok(Vec::new())), Err(CheckError::Fault(_))));
        for (clause, rule) in [(vec![], Inference::Input), (vec![Term::TRUE], Inference::Definition(Term::TRUE))] {
            let result = check(&problem, text, |_, proof| Ok(vec![proof.add(clause, rule)]));
            assert!(matches!(result, Err(CheckError::Rejected(_))), "{result:?}");
        }
    }
}

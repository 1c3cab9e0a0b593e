//! The certificate checker: a trusted kernel, and untrusted provers that feed it.

mod cover;
mod elaborate;
mod extents;
mod model;
mod verifier;

pub(crate) use cover::{Cover, Coverage};
pub(crate) use elaborate::{ElaborationError, elaborate};
pub(crate) use extents::{Extents, define, violations};
pub(crate) use verifier::Verifier;

use crate::budget::{Budget, Exhausted};
use crate::certificate::kernel::{Kernel, Rejection};
use crate::certificate::{self, Certificate, Malformed};
use crate::logic::{Problem, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Accepted {
    Model,
    Refutation,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CheckError {
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error("the refutation has no step")]
    Empty,
    #[error("the model does not define {0} by its arguments alone, with values of its sort")]
    Undefined(String),
    #[error("the model falsifies the statement at line {line} of the problem")]
    Falsified { line: usize },
    #[error(transparent)]
    Unproved(#[from] ElaborationError),
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Checks the text of a certificate against the problem as it was written.
pub(crate) fn check_certificate(problem: &Problem, text: &str, budget: &Budget) -> Result<Accepted, CheckError> {
    match certificate::read(problem, text)? {
        Certificate::Model(model) => model::check_model(problem, &model, budget).map(|()| Accepted::Model),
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

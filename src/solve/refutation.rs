//! A refutation as users see it: the statements of the input that it uses.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Reason;
use super::decide::{Path, Refuted, Remark, Use};
use crate::budget::Budget;
use crate::certificate::{self, Inference, Proof, StepId};
use crate::logic::Problem;
use crate::verify::{self, ElaborationError};

/// Why there is no certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// The verdict is unknown, or the options did not keep the refutation.
    #[error("there is no model or refutation to certify")]
    Missing,
    /// A limit was reached, or the work was cancelled.
    #[error("{0} while the certificate was being written")]
    Interrupted(Reason),
    /// A step of the solver could not be justified. This is a fault in sclt, and the verdict is in doubt.
    #[error("the answer could not be certified, which is a fault in sclt: {0}")]
    Internal(String),
}

impl CertificateError {
    pub(super) fn internal(error: impl fmt::Display) -> CertificateError {
        CertificateError::Internal(error.to_string())
    }
}

/// One use of a statement of the input in a [`Refutation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Premise {
    /// The line on which the statement starts, counting from 1.
    pub line: usize,
    /// The statement as it was written, cut short if it is long.
    pub statement: String,
    /// Its variables by name, with their values. Empty if it is used as a whole, or in every lap of a loop.
    pub values: Vec<(String, String)>,
    /// The clause at those values, as in `P(1) -> Q(2)`.
    pub instance: Option<String>,
    /// The position of the statement among the assertions.
    pub(crate) position: usize,
    /// In how many loops and cases it lies.
    pub depth: usize,
    /// The lines that come before it.
    pub remarks: Vec<Remark>,
    /// Where the values may mention constants: the same at some values of those.
    pub(crate) example: Option<Vec<(String, String)>>,
}

impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = |depth: usize| "    ".repeat(depth);
        self.remarks.iter().try_for_each(|remark| writeln!(f, "{}{}", indent(remark.depth), remark.text))?;
        write!(f, "{}line {}: {}", indent(self.depth), self.line, self.statement)?;
        let deeper = indent(self.depth + 1);
        for (position, (name, value)) in self.values.iter().enumerate() {
            match position {
                0 => write!(f, "\n{deeper}with {name} = {value}")?,
                _ => write!(f, ", {name} = {value}")?,
            }
        }
        match &self.instance {
            Some(instance) if !self.values.is_empty() => write!(f, ":  {instance}"),
            Some(instance) if !self.statement.starts_with(instance) => write!(f, "\n{deeper}as {instance}"),
            _ => Ok(()),
        }
    }
}

/// A derivation of `false` from the problem. It displays as the list of its premises.
pub struct Refutation {
    declarations: Problem,
    proof: Option<(Arc<Proof>, StepId)>,
    premises: Vec<Premise>,
    is_cut_short: bool,
    pub(crate) path: Option<Path>,
}

impl Refutation {
    pub(super) fn new(problem: &Problem, Refuted { proof, mut uses, is_cut_short, path }: Refuted) -> Refutation {
        // A use that shows nothing but its statement is worth a line only if no other has that statement.
        let is_bare = |used: &Use| {
            used.values.is_empty() && used.instance.is_none() && used.depth == 0 && used.remarks.is_empty()
        };
        let mut shown: FxHashSet<_> = uses.iter().filter(|used| !is_bare(used)).map(|used| used.assertion).collect();
        uses.retain(|used| !is_bare(used) || shown.insert(used.assertion));
        let premise = |Use { assertion: position, values, instance, example, depth, remarks }| {
            let assertion = &problem.assertions[position];
            Premise {
                line: assertion.line,
                statement: assertion.text.clone(),
                values,
                instance,
                depth,
                remarks,
                example,
                position,
            }
        };
        Refutation {
            declarations: problem.declarations(),
            proof,
            premises: uses.into_iter().map(premise).collect(),
            is_cut_short,
            path,
        }
    }

    /// The statements that it uses. For Horn clauses they are in the order of a derivation from the
    /// facts to `false`.
    pub fn premises(&self) -> &[Premise] {
        &self.premises
    }

    /// Whether a limit was reached after the verdict, so that some premises are missing.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// The positions of assertions that are unsatisfiable together; `None` if no proof was kept. Of
    /// equal assertions it has the first.
    pub(crate) fn core(&self, problem: &Problem) -> Option<Vec<usize>> {
        let (proof, root) = self.proof.as_ref()?;
        let inputs = proof.used_by(*root).into_iter().filter(|&step| matches!(proof.step(step).rule, Inference::Input));
        let formula = |step| problem.terms.or(proof.clause(step).iter().copied());
        let mut used: FxHashSet<_> = inputs.map(formula).collect();
        Some(
            (0..problem.assertions.len())
                .filter(|&position| used.remove(&problem.assertions[position].formula))
                .collect(),
        )
    }

    pub(crate) fn has_proof(&self) -> bool {
        self.proof.is_some()
    }

    pub(super) fn write(
        &self,
        out: &mut Vec<u8>,
        encoding: Option<&str>,
        budget: &Budget,
    ) -> Result<(), CertificateError> {
        let (proof, root) = self.proof.as_ref().ok_or(CertificateError::Missing)?;
        let root = verify::elaborate(&self.declarations.terms, proof, *root, budget).map_err(|error| match error {
            ElaborationError::Exhausted(exhausted) => CertificateError::Interrupted(Reason::of(exhausted)),
            other => CertificateError::internal(other),
        })?;
        certificate::write_refutation(out, &self.declarations, encoding, proof, root)
            .map_err(CertificateError::internal)
    }
}

impl fmt::Display for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.premises.iter().try_for_each(|premise| writeln!(f, "{premise}"))?;
        if self.is_cut_short {
            writeln!(f, "the explanation is incomplete: a limit was reached after the verdict")
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refutation").field("premises", &self.premises).finish_non_exhaustive()
    }
}

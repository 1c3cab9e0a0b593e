//! Why a problem has no clause form.

use crate::budget::Exhausted;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ClausifyError {
    /// The assertion that starts here has no function-free clause form. `construct` is a noun phrase.
    #[error("line {line} column {column}: {construct} is outside the logic")]
    Outside { line: usize, column: usize, construct: String },
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

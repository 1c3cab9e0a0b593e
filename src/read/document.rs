//! What reading a file gives.

use std::path::PathBuf;

use super::clauses::Machine;
use crate::logic::Problem;

/// A problem, with what is needed to word its answer.
pub(crate) struct Document {
    pub problem: Problem,
    pub machine: Option<Machine>,
    /// The problem denies a z3 `query`, which is answered `sat` when the problem is unsatisfiable.
    pub query: bool,
    /// The other files that it was read from.
    pub included: Vec<PathBuf>,
}

impl Document {
    pub(super) fn new(problem: Problem) -> Document {
        Document { problem, machine: None, query: false, included: Vec::new() }
    }
}

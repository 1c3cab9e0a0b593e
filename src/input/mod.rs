//! Readers and printers for every format.
//!
//! The certificate checker trusts the readers, so they only translate: a problem holds the formulas
//! as they were written. They poll the budget, and none of them recurses on the depth of its input.

mod error;
mod format;
mod limits;
mod operator;
mod scope;
pub(crate) mod smtlib;
mod source;
mod value;

pub use error::{ErrorKind, InputError};
pub(crate) use format::detect;
pub use format::{Encoding, Format};
pub(crate) use source::{Source, decode};

use crate::budget::Budget;
use crate::logic::Problem;

/// A problem, with what is needed to word its answer.
pub(crate) struct Document {
    pub problem: Problem,
    pub format: Format,
    /// The problem denies a z3 `query`, which is answered `sat` when the problem is unsatisfiable.
    pub query: bool,
}

impl Document {
    fn new(problem: Problem, format: Format) -> Document {
        Document { problem, format, query: false }
    }
}

pub(crate) fn read(
    source: &Source,
    format: Format,
    _encoding: Encoding,
    budget: &Budget,
) -> Result<Document, InputError> {
    match format {
        Format::SmtLib => smtlib::read(source, budget),
        _ => Err(InputError::of_file(&source.name, ErrorKind::Unsupported, format!("no reader for {}", format.name()))),
    }
}

//! A reader for every format.
//!
//! The certificate checker trusts the readers, so they only translate: a problem holds the formulas
//! as they were written. They poll the budget, and none of them recurses on the depth of its input.

mod assembly;
pub(crate) mod clauses;
mod error;
mod format;
mod infix;
pub(crate) mod limits;
pub(crate) mod operator;
mod scope;
pub(crate) mod smtlib;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod tptp;
mod value;

pub(crate) use clauses::Machine;
pub use error::{ErrorKind, InputError};
pub(crate) use format::detect;
pub use format::{Encoding, Format};
pub(crate) use limits::FILE_BYTES;
pub(crate) use source::{Source, decode};

use crate::budget::Budget;
use crate::logic::{Problem, Terms};
use error::Fault;
use operator::Builder;

/// A problem, with what is needed to word its answer.
pub(crate) struct Document {
    pub problem: Problem,
    pub machine: Option<Machine>,
    /// The problem denies a z3 `query`, which is answered `sat` when the problem is unsatisfiable.
    pub query: bool,
}

impl Document {
    fn new(problem: Problem) -> Document {
        Document { problem, machine: None, query: false }
    }
}

/// Reads a whole problem. For a script that is the one at its first `check-sat` or `query`, or at its end.
pub(crate) fn read(
    source: &Source,
    format: Format,
    encoding: Encoding,
    budget: &Budget,
) -> Result<Document, InputError> {
    let terms = Terms::default();
    let builder = Builder { terms: &terms, budget };
    let placed = |fault: Fault| fault.placed(&source.name, &source.text);
    let (assembly, machine) = match format {
        Format::SmtLib => return smtlib::read(source, budget),
        Format::Scl => (clauses::scl::read(&source.text, builder).map_err(placed)?, None),
        Format::Ftcnf => (clauses::ftcnf::read(&source.text, builder).map_err(placed)?, None),
        Format::Tptp => (tptp::read(source, builder)?, None),
        Format::CounterMachine => {
            let (assembly, machine) = clauses::machine::read(&source.text, encoding, builder).map_err(placed)?;
            (assembly, Some(machine))
        }
    };
    Ok(Document { machine, ..Document::new(assembly.into_problem(terms)) })
}

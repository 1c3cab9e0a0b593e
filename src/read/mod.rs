//! A reader for every format.
//!
//! The certificate checker trusts the readers, so they only translate: a problem holds the formulas
//! as they were written. They poll the budget, and none of them recurses on the depth of its input.

mod assembly;
pub(crate) mod clauses;
mod detect;
mod document;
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
mod text;
pub(crate) mod tptp;
mod value;

pub(crate) use clauses::Machine;
pub(crate) use detect::detect;
pub(crate) use document::Document;
pub(crate) use error::Mistake;
pub use error::{ErrorKind, InputError};
pub use format::{Encoding, Format};
pub(crate) use limits::FILE_BYTES;
pub(crate) use source::{Source, decode, decode_narrow, has_only_unicode_line_ends};

use crate::budget::Budget;
use crate::logic::Terms;
use error::Fault;
use operator::TermBuilder;

/// Reads a whole problem. For a script that is the one at its first `check-sat` or `query`, or at its end.
pub(crate) fn read(
    source: &Source,
    format: Format,
    encoding: Encoding,
    budget: &Budget,
) -> Result<Document, InputError> {
    let terms = Terms::default();
    let builder = TermBuilder { terms: &terms, budget };
    let placed = |fault: Fault| fault.placed(&source.name, &source.text);
    let (mut assembly, machine) = match format {
        Format::SmtLib => return smtlib::read(source, budget),
        Format::Scl => (clauses::scl::read(&source.text, builder).map_err(placed)?, None),
        Format::Ftcnf => (clauses::ftcnf::read(&source.text, builder).map_err(placed)?, None),
        Format::Tptp => (tptp::read(source, builder)?, None),
        Format::CounterMachine => {
            let (assembly, machine) = clauses::machine::read(&source.text, encoding, builder).map_err(placed)?;
            (assembly, Some(machine))
        }
    };
    let included = std::mem::take(&mut assembly.included);
    Ok(Document { machine, included, ..Document::new(assembly.into_problem(terms)) })
}

//! The operations on arrays, which take their sorts from the array.

use crate::logic::{ArrayOperation, Sort};
use crate::read::error::{Fault, Result};
use crate::read::operator::{TermBuilder, wrong_arity};
use crate::read::value::Operand;

/// `select` or `store`.
pub(super) fn access(builder: TermBuilder, name: &str, at: usize, arguments: &[Operand]) -> Result<Operand> {
    let (operation, arity) = if name == "select" { (ArrayOperation::Select, 2) } else { (ArrayOperation::Store, 3) };
    let subject = arguments.first().ok_or_else(|| wrong_arity(at, name, arity, 0))?;
    let array = builder.terms.as_array(subject.sort).ok_or_else(|| no_array(builder, subject.sort, subject.at))?;
    builder.apply(array.symbol(operation), at, arguments)
}

/// `((as const sort) element)`.
pub(super) fn constant(builder: TermBuilder, sort: Sort, at: usize, arguments: &[Operand]) -> Result<Operand> {
    let array = builder.terms.as_array(sort).ok_or_else(|| no_array(builder, sort, at))?;
    builder.apply(array.symbol(ArrayOperation::Constant), at, arguments)
}

fn no_array(builder: TermBuilder, sort: Sort, at: usize) -> Fault {
    Fault::malformed(at, format!("expected an array, found the sort {}", builder.terms.sort_name(sort)))
}

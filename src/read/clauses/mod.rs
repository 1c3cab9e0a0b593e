//! The two formats of constrained clauses, `.scl` and FTCNF, and the counter machines that compile to them.
//!
//! Declarations hold for the whole file, so a reader first turns every statement into a tree.

mod compact;
mod encoding;
pub(super) mod ftcnf;
pub(super) mod machine;
pub(super) mod scl;
mod signature;
mod statement;
mod syntax;

pub(crate) use encoding::Machine;
pub(crate) use syntax::is_plain_name;

//! From formulas to clauses, bounds and applications.

mod bridges;
mod consequences;
mod encoder;
mod inline;
mod integers;
mod leaves;
mod nodes;
mod rewrite;
mod rewriter;
mod sharing;

pub(super) use encoder::Encoder;
pub(super) use integers::Integers;

//! What the formats other than SMT-LIB share: a statement becomes tokens, then a tree, then terms.

mod evaluate;
mod statements;
mod tree;

pub(super) use evaluate::{Evaluator, Name, Position, Vocabulary};
pub(super) use statements::{Statements, Syntax, Token};
pub(super) use tree::{Grouping, Kind, NodeId, Span, Tree};

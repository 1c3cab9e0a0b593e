//! What the formats other than SMT-LIB share: a statement becomes tokens, then a tree, then terms.

mod evaluate;
mod statements;
mod tree;

pub(super) use evaluate::{Lexicon, Name, Position, TreeReader};
pub(super) use statements::{Statements, Syntax, Token};
pub(super) use tree::{Grouping, SyntaxTree, TextSpan, TreeKind, TreeNodeId};

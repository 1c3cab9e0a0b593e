//! Sorts, symbols, terms, problems and constrained clauses.

mod array;
mod build;
mod clause;
mod evaluate;
mod handle;
mod partition;
mod problem;
mod signature;
mod substitute;
mod system;
mod term;
mod traverse;
mod unify;

pub(crate) use clause::{Argument, Clause, Literal};
pub(crate) use evaluate::Evaluator;
pub(crate) use handle::Term;
pub(crate) use partition::Partition;
pub use problem::Problem;
pub(crate) use problem::{Assertion, Conjecture};
pub(crate) use signature::{ArrayOperation, ArraySort, Sort, SortId, SortInfo, Symbol, SymbolInfo};
pub(crate) use system::{Assignment, ClauseSystem, Definitions, GroundInstance};
pub(crate) use term::{Comparison, Node, Terms, spread};
pub(crate) use unify::Unifier;

//! The methods for Horn clauses.

pub(crate) mod frames;
pub(crate) mod invariants;
mod proposal;
mod prune;
mod system;

pub(crate) use proposal::{Lemmas, Proposal};
pub(crate) use prune::pruned;

//! The ground engine: formulas over arithmetic and uninterpreted symbols, with models and proofs.

mod arithmetic;
mod arrays;
mod cdcl;
mod combine;
mod decide;
mod diamonds;
mod difference;
mod distances;
mod egraph;
mod encode;
pub(crate) mod mcsat;
mod model;
mod solver;
pub(crate) mod symmetry;
#[cfg(test)]
mod tests;
mod theories;
mod view;

pub(crate) use arithmetic::Laziness;
pub(crate) use decide::{Decision, decide};
pub(crate) use egraph::NodeId;
pub(crate) use solver::Solver;

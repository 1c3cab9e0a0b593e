//! The ground engine: formulas over arithmetic and uninterpreted symbols, with models and proofs.

mod arithmetic;
mod decide;
mod encode;
mod model;
mod sat;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use decide::{Decision, Laziness, decide};
pub(crate) use solver::Solver;

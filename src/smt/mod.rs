//! The ground engine: formulas over arithmetic and uninterpreted symbols, with models and proofs.

mod arithmetic;
mod cdcl;
mod congruence;
mod decide;
mod encode;
pub(crate) mod mcsat;
mod model;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::Laziness;
pub(crate) use decide::{Decision, decide};
pub(crate) use solver::Solver;

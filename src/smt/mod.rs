//! The ground engine: formulas over arithmetic and uninterpreted symbols, with models and proofs.

mod arithmetic;
mod congruence;
mod decide;
mod encode;
mod integers;
pub(crate) mod mcsat;
mod model;
mod sat;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use decide::{Decision, Laziness, decide};
pub(crate) use sat::{Order, Proposition, Schedule};
pub(crate) use solver::Solver;

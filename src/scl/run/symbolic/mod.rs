//! The symbolic run: a regular run whose constants are numbers, unknowns and sums of them, each made when a
//! step needs it. One literal with an unknown stands for a whole region.

mod agenda;
mod finder;
mod join;
mod redo;
mod solve;
mod steps;

pub(super) use steps::{Pause, Symbolic};

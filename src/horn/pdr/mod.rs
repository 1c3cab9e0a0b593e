//! Property-directed reachability, for any number of predicates and of atoms in a body.

mod block;
pub(super) mod cube;
mod generalize;
mod imports;
mod interpolate;
mod magnitudes;
pub(super) mod postconditions;
mod push;
mod reach;
mod reachability;
mod rule_solver;
mod trace;

pub(super) use block::{Blocker, Blocking};
pub(super) use imports::Imports;
pub(super) use reachability::decide;
pub(super) use trace::Level;

//! The simplex for satisfiability: bounds that come and go on a fixed set of linear forms.
//!
//! `Tableau` is the engine, for callers that do their own splitting; `Simplex` decides conjunctions.

mod branch;
mod conjunction;
mod cube;
mod cut;
mod lattice;
mod matrix;
mod propagate;
mod repair;
mod tableau;
#[cfg(test)]
mod tests;
mod variable;

pub(crate) use branch::{Brancher, Split};
pub(crate) use conjunction::Simplex;
pub(crate) use cut::Cut;
pub(crate) use propagate::Implication;
pub(crate) use tableau::{FarkasTerm, Tableau};
pub(crate) use variable::{BoundSide, Variable};

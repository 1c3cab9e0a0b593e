//! A reasoner for function-free first-order clauses over linear arithmetic.
#![allow(dead_code, unused_imports)]

mod arith;
mod budget;
mod certificate;
mod check;
mod clausify;
mod ground;
mod input;
mod logic;
mod lra;
mod model;
mod scl;
mod solve;

pub use arith::Rational;
pub use scl::{Grow, GrowStrategy, Growth, ParseGrowError, Rule, Stuck};

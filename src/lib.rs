//! A reasoner for function-free first-order clauses over linear arithmetic.
#![allow(dead_code, unused_imports)]

mod arith;
mod budget;
mod certificate;
mod input;
mod logic;
mod lra;

pub use arith::Rational;

//! Exact numbers, and linear terms and atoms over any kind of variable.

mod big;
mod delta;
mod integer;
mod linear;
mod rational;

pub(crate) use delta::Delta;
pub(crate) use integer::Integer;
pub(crate) use linear::{Atom, Linear, Relation};
pub use rational::{ParseRationalError, Rational};

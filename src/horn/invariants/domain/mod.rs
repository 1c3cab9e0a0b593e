//! The shapes of claims, and the abstract values that are made of them.

mod affine;
mod classes;
mod lattice;
mod polyhedron;
mod template;
#[cfg(test)]
mod tests;
mod value;

pub(super) use polyhedron::Polyhedron;
pub(super) use template::{ClaimShapes, ClaimTemplate};
pub(super) use value::{AbstractValue, Derivable, JoinMode};

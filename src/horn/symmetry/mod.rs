//! Permutations of the arguments of predicates that leave a Horn system as it is.
//!
//! `drawing` makes a graph of the clauses, `automorphisms` finds its symmetries, and `orbits` applies them
//! to cubes. Nothing here is trusted: a wrong symmetry could only lead to a model that the verifier rejects.

mod automorphisms;
mod drawing;
mod orbits;
#[cfg(test)]
mod tests;

pub(super) use drawing::argument_symmetries;
pub(super) use orbits::Symmetries;

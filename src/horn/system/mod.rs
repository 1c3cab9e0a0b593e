//! The one form in which the methods read a Horn system, and its simplifier.
//!
//! The `pipeline` inlines predicates, solves equalities, propagates constants, drops guards that always
//! hold and slices arguments. `restore` maps answers back.

mod arguments;
mod composite;
mod equalities;
mod export;
mod guards;
mod horn;
mod inductive;
mod inline;
mod pipeline;
mod restore;
mod rule;
mod shape;
mod substitution;
#[cfg(test)]
pub(super) mod tests;
mod unconstrained;

pub(crate) use composite::Call;
pub(super) use equalities::{solve_equalities, solve_for};
pub(super) use horn::{DerivedTuple, Finding, Horn};
pub(crate) use pipeline::Simplified;
pub(super) use rule::{Application, HornRule, PredicateId};
pub(super) use substitution::{Substitution, equations, pairs};

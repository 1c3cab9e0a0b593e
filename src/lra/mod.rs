//! Linear arithmetic: satisfiability of conjunctions, projection and regions.

mod project;
pub(crate) mod simplex;

pub(crate) use project::{Projection, implicant, project};
pub(crate) use simplex::Simplex;

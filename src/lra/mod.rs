//! Linear arithmetic: satisfiability of conjunctions, projection and regions.

mod project;

pub(crate) use project::{Projection, implicant, project};

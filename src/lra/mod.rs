//! Linear arithmetic: satisfiability of conjunctions, projection and regions.

mod project;
pub(crate) mod simplex;

pub(crate) use project::{Projection, implicant, project};
pub(crate) use simplex::Simplex;
mod region;

pub(crate) use region::{
    Bound, Cube, Guard, Interval, Leaves, RegionIndex, Shadow, Side, eliminate_variables, merge, merge_tagged,
};

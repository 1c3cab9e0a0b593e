//! Linear arithmetic: satisfiability of conjunctions, projection and regions.

mod farkas;
mod project;
pub(crate) mod simplex;

pub(crate) use farkas::farkas_combination;
pub(crate) use project::{Projection, implicant, project};
pub(crate) use simplex::Simplex;
mod region;

pub(crate) use region::{
    Bound, Cube, Guard, Interval, Leaves, RegionIndex, Shadow, Side, eliminate_variables, merge, merge_tagged,
};

//! Regions: conjunctions of linear atoms with boxes and equalities as the fast path, their exact
//! projection, and an index over them.

mod convert;
mod cube;
mod eliminate;
mod entail;
mod guard;
mod index;
mod interval;
mod merge;
#[cfg(test)]
mod tests;

pub(crate) use convert::{Leaves, eliminate_variables};
pub(crate) use cube::Cube;
pub(crate) use eliminate::Shadow;
pub(crate) use guard::Guard;
pub(crate) use index::RegionIndex;
pub(crate) use interval::{Bound, Interval, Side};
pub(crate) use merge::{merge, merge_tagged};

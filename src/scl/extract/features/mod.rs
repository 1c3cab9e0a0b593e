//! Chooses the stuck state for its model.
//!
//! A feature is a simple question about the arguments of a predicate, and points with the same answers
//! form a cell. Several learners look for features and for a label of each cell that satisfy all clause
//! instances met so far. Decide follows such a labelling, and the verifier judges the result.

mod cells;
mod cores;
mod feature;
mod half_spaces;
mod images;
mod periods;
mod polish;
mod sample;
mod team;
mod tree;
mod vocabulary;

pub(in crate::scl) use polish::{shortened, simplest};
pub(in crate::scl) use sample::{PointId, Sample};
pub(in crate::scl) use team::Team;
pub(in crate::scl) use tree::Labelling;

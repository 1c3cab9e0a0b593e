//! Candidate models: where they come from, and how they are verified and made readable.

pub(crate) mod candidates;
mod cells;
mod extents;
mod fragment;
pub(crate) mod frames;
mod horn;
mod proposal;
mod prune;
mod uniform;

pub(crate) use cells::Cells;
pub(crate) use extents::{Extents, define, violations};
pub(crate) use fragment::{Classes, Fragment};
pub(crate) use proposal::{Lemmas, Proposal};
pub(crate) use prune::pruned;
pub(crate) use uniform::uniform_model;

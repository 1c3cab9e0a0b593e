//! Candidate models: where they come from, and how they are verified and made readable.

pub(crate) mod candidates;
pub(crate) mod frames;
mod horn;
mod proposal;

pub(crate) use proposal::{Lemmas, Proposal};

//! Candidate models: where they come from, and how they are verified and made readable.

mod proposal;

pub(crate) use proposal::{Lemmas, Proposal};

//! Replays each rule application of a run against the paper's side conditions, the definition of a
//! well-formed state, and that of a regular run. It reads states from scratch, tries every grounding, and
//! asks the ground solver instead of the background.

mod log;
mod regularity;
mod tests;
mod transitions;

pub(super) use log::observe;

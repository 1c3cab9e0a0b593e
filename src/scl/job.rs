//! What one method is given, and what it finds.

use std::sync::Arc;

use super::{EmptyClause, Shared};
use crate::budget::Budget;
use crate::logic::{Assignment, Definitions};

pub(crate) struct Job<'a> {
    pub shared: &'a Arc<Shared>,
    /// The method, for traces.
    pub name: &'a str,
    pub seed: u64,
    pub budget: &'a Budget,
    pub on_focus: &'a dyn Fn(),
}

impl Job<'_> {
    /// Says that an answer is in sight, so that this method gets most of the time.
    pub fn focus(&self) {
        (self.on_focus)();
    }
}

pub(crate) enum Conclusion {
    /// It has passed the verifier.
    Model(Definitions, Assignment),
    Refuted(EmptyClause),
    GaveUp(String),
}

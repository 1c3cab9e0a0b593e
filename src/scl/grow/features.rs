//! The strategy that chooses each stuck state for its model, and adds the counterexamples to that model.

use super::{GrowStrategy, Growth, Stuck};

pub(super) struct Features;

impl GrowStrategy for Features {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        Growth::Pinned(stuck.counterexample().to_vec())
    }

    fn labels_cells(&self) -> bool {
        true
    }
}

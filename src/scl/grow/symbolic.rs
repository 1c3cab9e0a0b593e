//! The strategy that leaves it to each step to make the constants that it needs.

use super::{GrowStrategy, Growth, Stuck};

pub(super) struct OnDemand;

impl GrowStrategy for OnDemand {
    fn grow(&mut self, _: &Stuck<'_>) -> Growth {
        Growth::OnDemand
    }

    /// Its stuck states feed a search for features.
    fn labels_cells(&self) -> bool {
        true
    }
}

//! The strategy that adds the values that blocked propagations need.

use super::{GrowStrategy, Growth, Stuck};

pub(super) struct Demanded;

impl GrowStrategy for Demanded {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        // With nothing blocked, only the failed candidate says where constants are missing.
        let values = if stuck.demanded().is_empty() { stuck.counterexample() } else { stuck.demanded() };
        Growth::Pinned(values.to_vec())
    }
}

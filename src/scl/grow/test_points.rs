//! The strategy that adds representatives of every region of a decidable fragment.

use super::{GrowStrategy, Growth, Stuck};

pub(super) struct TestPoints;

impl GrowStrategy for TestPoints {
    /// One more point per interval each time: a refutation is found fastest on few constants.
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        Growth::Pinned(stuck.test_points(stuck.round() + 1))
    }

    fn tries_uniform_models(&self) -> bool {
        true
    }
}

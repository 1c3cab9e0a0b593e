//! The strategies that add free constants. Seeded places make them fair to every gap of the chain.

use super::{GrowStrategy, Growth, Stuck};

/// So many more constants each time.
pub(super) struct FixedStep(pub usize);

/// Twice as many constants each time.
pub(super) struct Geometric;

impl GrowStrategy for FixedStep {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        scattered(stuck, self.0)
    }
}

impl GrowStrategy for Geometric {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        scattered(stuck, stuck.free_constants().max(1))
    }
}

fn scattered(stuck: &Stuck<'_>, count: usize) -> Growth {
    let mut rng = fastrand::Rng::with_seed(stuck.seed() ^ stuck.round() as u64);
    Growth::Free((0..count).map(|added| rng.usize(..=stuck.free_constants() + added)).collect())
}

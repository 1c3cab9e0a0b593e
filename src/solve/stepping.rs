//! What a [`Stepper`] needs of the front door: limits, and answers in the form that `solve` gives them.

use std::time::Instant;

use super::decide::conclude;
use super::options::Options;
use super::outcome::{Outcome, Statistics};
use crate::scl::Stepper;

impl Stepper {
    /// From now on the options' limits on time, steps and memory hold for all steps together. A step that
    /// meets one changes nothing, and fails with [`LimitReached`](crate::SideCondition::LimitReached).
    pub fn limit(&mut self, options: &Options) {
        self.set_limits(options.limits(Instant::now()));
    }

    /// The refutation of a refuted state, or the model that the trail generalises to. If that candidate
    /// fails, or only some values of the parameters are refuted, the verdict is `unknown` with the reason.
    pub fn outcome(&self) -> Outcome {
        let start = Instant::now();
        let decided = conclude(self, &self.budget());
        Outcome::new(self.problem(), decided, Statistics::so_far(&self.shared().monitor, start))
    }
}

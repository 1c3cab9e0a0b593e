//! What every way of deciding a clause set looks like.

use crate::horn::Lemmas;
use crate::scl::{Halt, Job, Outcome};

pub(super) trait Method: Sync {
    /// Works until it has an answer or gives up. It yields its turn whenever it spends from the budget.
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Outcome, Halt>;
}

/// What the methods on one clause set tell each other, beside their learned clauses.
#[derive(Default)]
pub(super) struct Exchange {
    /// They hold for one choice of values, so they are shared only if there are no parameters.
    pub lemmas: Lemmas,
}

pub(super) fn no_answer(job: &Job) -> Outcome {
    Outcome::GaveUp(format!("the method {} has no answer", job.name))
}

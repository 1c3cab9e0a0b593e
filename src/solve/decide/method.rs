//! What every way of deciding a clause set looks like.

use std::sync::Arc;

use crate::horn::Board;
use crate::logic::Symbol;
use crate::scl::{Classes, Conclusion, Halt, Job};

pub(super) trait Method: Sync {
    /// Works until it has an answer or gives up. It yields its turn whenever it spends from the budget.
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Conclusion, Halt>;
}

/// What the methods on one clause set tell each other, beside their learned clauses.
pub(super) struct Exchange {
    /// It holds for one choice of values, so it is shared only if there are no parameters.
    pub board: Board,
    /// These two are as in the profile.
    pub classes: Arc<Classes>,
    pub acyclic: Arc<[Symbol]>,
}

pub(super) fn no_answer(job: &Job) -> Conclusion {
    Conclusion::GaveUp(format!("the method {} has no answer", job.name))
}

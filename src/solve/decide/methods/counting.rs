//! Refutation by counting, for sets without parameters.

use crate::scl::{self, Conclusion, Halt, Job};
use crate::solve::decide::method::{Exchange, Method, no_answer};

pub(in crate::solve::decide) struct Counting;

impl Method for Counting {
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Conclusion, Halt> {
        Ok(scl::by_counting(job, &exchange.classes)?.map_or_else(|| no_answer(job), Conclusion::Refuted))
    }
}

//! A run of the calculus under one Grow strategy.

use crate::scl::{self, Grow, Halt, Job, Outcome};
use crate::solve::decide::method::{Exchange, Method};
use crate::solve::decide::parameters::for_all_values;

pub(in crate::solve::decide) struct Growing(pub Grow);

impl Method for Growing {
    fn run(&self, job: &Job, _: &Exchange) -> Result<Outcome, Halt> {
        for_all_values(job, |values, system| scl::by_growing(job, values, system, &self.0))
    }
}

//! A run of the calculus under one Grow strategy.

use crate::scl::{self, Classes, Conclusion, Grow, Halt, Job};
use crate::solve::decide::method::{Exchange, Method};
use crate::solve::decide::parameters::for_all_choices;

/// The steps that a search for features gets at first for one choice of the parameters.
const PATIENCE: u64 = 300_000;

pub(in crate::solve::decide) struct Growing(pub Grow);

impl Method for Growing {
    fn run(&self, job: &Job, exchange: &Exchange) -> Result<Conclusion, Halt> {
        let patience = if self.0.create().labels_cells() { PATIENCE } else { u64::MAX };
        for_all_choices(job, patience, |choice| {
            // Values for the parameters are further borders.
            let own = (!choice.values.is_empty()).then(|| Classes::of(choice.system));
            let classes = own.as_ref().unwrap_or(&exchange.classes);
            scl::by_growing(job, choice.values, &choice.region(), choice.system, classes, &self.0)
        })
    }
}

//! What the state of a stepper shows: a refutation, a model, or neither.

use std::sync::Arc;

use super::stepper::Stepper;
use crate::budget::{Budget, Exhausted};
use crate::logic::Problem;
use crate::scl::extract::{ByRegions, Classes, Examined, Extraction};
use crate::scl::notation::show_instance;
use crate::scl::{Conclusion, Job, Shared};

impl Stepper {
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.state.shared
    }

    /// The trail is generalised as that of a stuck state, and verified.
    pub(crate) fn conclusion(&self, budget: &Budget) -> Result<Conclusion, Exhausted> {
        let mut state = self.state.clone();
        if state.is_refuted() {
            return state.refutation(budget).map(Conclusion::Refuted);
        }
        if state.conflict.is_some() {
            return Ok(Conclusion::GaveUp("there is a conflict to analyse first".into()));
        }
        let shared = self.shared();
        let values = state.parameters_under(&state.witness());
        state.parameters = Arc::new(values.clone());
        state.symbolic = Arc::default();
        let system = shared.set.system.at(&values);
        let job = Job { shared, name: "stepping", seed: 0, budget, on_focus: &|| {} };
        Ok(match ByRegions::new(&system, &Classes::of(&system), false).examine(&state, &job)? {
            Examined::Model(definitions) => Conclusion::Model(definitions, values),
            Examined::Failed(violated) => {
                let failure = violated.first().map(|instance| show_instance(&shared.set, instance));
                Conclusion::GaveUp(format!("the candidate model falsifies {}", failure.unwrap_or_default()))
            }
        })
    }
}

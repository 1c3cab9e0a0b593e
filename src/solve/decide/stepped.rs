//! The answer that the state of a stepper gives.

use super::explain::refuted;
use super::parameters::for_all_values;
use super::types::{Answer, Decided, Obstacle};
use crate::budget::Budget;
use crate::scl::{Conclusion, Halt, Job, Stepper};

pub(crate) fn conclude(stepper: &Stepper, budget: &Budget) -> Decided {
    let (problem, shared) = (stepper.problem(), stepper.shared());
    let job = Job { shared, name: "stepping", seed: 0, budget, on_focus: &|| {} };
    // One refutation has to cover all the values that the assumptions allow.
    let covering = |refutation| {
        let mut only = Some(Conclusion::Refuted(refutation));
        let partial = || Conclusion::GaveUp("the refutation covers only some values of the parameters".into());
        for_all_values(&job, |_, _| Ok(only.take().unwrap_or_else(partial)))
    };
    let outcome = match stepper.conclusion(budget) {
        Ok(Conclusion::Refuted(refutation)) => covering(refutation),
        other => other.map_err(Halt::from),
    };
    let answer = match outcome {
        Ok(Conclusion::Model(definitions, values)) => {
            Answer::Sat(shared.set.interpretation(problem, &definitions, &values))
        }
        Ok(Conclusion::Refuted(refutation)) => Answer::Unsat(refuted(problem, shared, refutation, budget)),
        Ok(Conclusion::GaveUp(reason)) => Answer::Unknown(Obstacle::GaveUp(reason)),
        Err(Halt::Exhausted(exhausted)) => Answer::Unknown(exhausted.into()),
        Err(bug) => Answer::Unknown(Obstacle::GaveUp(bug.to_string())),
    };
    Decided { answer, engine: "scl", method: Some(job.name.into()), fragment: None }
}

//! Chooses the engine for a problem, and turns what it finds into an answer.

mod ground;
mod types;

pub use types::Engine;
pub(crate) use types::{Answer, Decided, Path, Reason, Refuted, Settings, Use};

use crate::budget::Budget;
use crate::logic::Problem;

pub(crate) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Decided {
    let engine = match settings.engine {
        Engine::CdclFullLazy => "cdcl-full-lazy",
        Engine::Mcsat => "mcsat",
        _ => "cdcl",
    };
    let answer = ground::decide(problem, settings, budget).unwrap_or_else(Answer::Unknown);
    Decided { answer, engine, method: None, fragment: None }
}

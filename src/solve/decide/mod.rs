//! Chooses the engine for a problem, and turns what it finds into an answer.

mod clauses;
mod explain;
mod ground;
mod method;
mod methods;
mod parameters;
mod portfolio;
mod profile;
mod schedule;
mod types;
mod wording;

pub(crate) use types::{Answer, Decided, Path, Reason, Refuted, Settings, Use};
pub use types::{Engine, Remark};

use crate::budget::Budget;
use crate::logic::Problem;

pub(crate) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Decided {
    let is_for_ground_engine = || !ground::has_quantifier(problem) || crate::quantifiers::is_decidable(problem);
    let engine = match settings.engine {
        Engine::Auto if settings.grow.is_auto() && !settings.least && is_for_ground_engine() => "cdcl",
        Engine::Auto | Engine::Scl => return clauses::decide(problem, settings, budget),
        Engine::CdclFullLazy => "cdcl-full-lazy",
        Engine::Mcsat => "mcsat",
        Engine::Cdcl => "cdcl",
    };
    let answer = ground::decide(problem, settings, budget).unwrap_or_else(Answer::Unknown);
    Decided { answer, engine, method: None, fragment: None }
}

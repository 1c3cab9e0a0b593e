//! The choice between the ground engine and SCL(T).

use super::types::{Answer, Decided, Engine, Settings};
use super::{ground, route};
use crate::budget::Budget;
use crate::logic::Problem;

pub(crate) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Decided {
    let engine = match settings.engine {
        Engine::Auto if settings.grow.is_auto() && !settings.least && suits_ground_engine(problem) => "cdcl",
        Engine::Auto | Engine::Scl => return route::decide(problem, settings, budget),
        Engine::CdclFullLazy => "cdcl-full-lazy",
        Engine::Mcsat => "mcsat",
        Engine::Cdcl => "cdcl",
    };
    let answer = ground::decide(problem, settings, budget).unwrap_or_else(Answer::Unknown);
    Decided { answer, engine, method: None, fragment: None }
}

pub(super) fn suits_ground_engine(problem: &Problem) -> bool {
    !ground::has_quantifier(problem) || crate::quantifiers::is_decidable(problem)
}

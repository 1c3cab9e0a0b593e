//! Chooses the engine for a problem, and turns what it finds into an answer.

mod types;

pub use types::Engine;
pub(crate) use types::{Answer, Decided, Path, Reason, Refuted, Settings, Use};

use crate::budget::Budget;
use crate::logic::Problem;

pub(crate) fn decide(_problem: &Problem, _settings: &Settings, _budget: &Budget) -> Decided {
    let answer = Answer::Unknown(Reason::Unsupported("no engine reads this problem".into()));
    Decided { answer, engine: "scl", method: None, fragment: None }
}

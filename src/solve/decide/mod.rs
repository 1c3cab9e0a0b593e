//! Chooses the engine for a problem, and turns what it finds into an answer.

mod clauses;
mod engine;
mod explain;
mod ground;
mod instance_uses;
mod instantiation;
mod method;
mod methods;
mod parameters;
mod portfolio;
mod profile;
mod route;
mod schedule;
mod series;
mod stepped;
mod types;
mod wording;

pub(crate) use engine::decide;
pub(crate) use series::Series;
pub(crate) use stepped::conclude;
pub(crate) use types::{Answer, Decided, Obstacle, Path, Refuted, Settings, Use};
pub use types::{Engine, Remark};

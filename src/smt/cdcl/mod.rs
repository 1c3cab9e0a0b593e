//! The propositional core: conflict-driven clause learning with assumptions and proof logging.

mod analyze;
mod arena;
mod engine;
mod goals;
mod log;
mod reduce;
mod search;
mod trail;

pub(super) use arena::Standing;
pub(super) use engine::{Cdcl, FailedCheck};
pub(super) use search::Theory;
pub(super) use trail::{Antecedent, BooleanTrail, Explainer, Explanation, Relevance};

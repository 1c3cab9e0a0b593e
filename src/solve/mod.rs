//! The library's front door: read or build a problem, solve it, and look at the answer.

mod builder;
mod construction;
pub(crate) mod decide;
mod expression;
mod incremental;
mod model;
mod options;
mod outcome;
mod problem;
mod reason;
mod refutation;
mod stepping;
pub(crate) mod synthesize;

pub use builder::Sort;
pub use construction::{BuildError, Builder};
pub use decide::{Engine, Remark};
pub use expression::{Formula, IntoTerm, Predicate, Term};
pub use incremental::Incremental;
pub use model::{EvaluationError, Model, Value};
pub use options::{Cancel, Options};
pub use outcome::{Outcome, Statistics, Verdict};
pub use problem::Rejection;
pub use reason::Reason;
pub use refutation::{CertificateError, Premise, Refutation};
pub use synthesize::Synthesis;

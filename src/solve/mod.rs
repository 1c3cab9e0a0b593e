//! The library's front door: read or build a problem, solve it, and look at the answer.

mod builder;
pub(crate) mod decide;
mod expression;
mod incremental;
mod model;
mod options;
mod outcome;
mod problem;
mod refutation;
mod stepping;
pub(crate) mod synthesize;

pub use builder::{BuildError, Builder, Sort};
pub use decide::{Engine, Remark};
pub use expression::{Formula, IntoTerm, Predicate, Term};
pub use incremental::Incremental;
pub use model::{EvaluationError, Model, Value};
pub use options::{Cancel, Options};
pub use outcome::{Outcome, Reason, Statistics, Verdict};
pub use problem::Rejection;
pub use refutation::{CertificateError, Premise, Refutation};
pub use synthesize::Synthesis;

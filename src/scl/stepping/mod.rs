//! The rules one at a time, for people who study the calculus.

mod conclusion;
mod step;
mod stepper;
mod view;

pub use step::{Constant, Step};
pub use stepper::{NotSteppable, Snapshot, Stepper};
pub use view::{ClauseArgument, ClauseLiteral, Closure, ConstrainedClause, TrailLiteral};

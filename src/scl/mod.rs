//! The SCL(T) calculus: its state, its rules, and the runs that apply them.

#[cfg(test)]
mod audit;
mod counting;
mod extract;
mod grow;
mod job;
mod monitor;
mod notation;
mod refutation;
mod replay;
mod rules;
mod run;
mod shared;
mod state;
mod stepping;

pub(crate) use counting::by_counting;
pub(crate) use extract::{Classes, Fragment};
pub use grow::{Grow, GrowStrategy, Growth, ParseGrowError, Stuck};
pub(crate) use job::{Conclusion, Job};
pub use monitor::Rule;
pub(crate) use monitor::{Event, FailedCandidate, Monitor, Note, Tracer};
pub(crate) use refutation::EmptyClause;
pub(crate) use replay::replay;
pub(crate) use rules::Halt;
use rules::Keep;
pub use rules::SideCondition;
pub(crate) use run::by_growing;
use shared::ClauseId;
pub(crate) use shared::Shared;
use state::State;
pub use stepping::{
    ClauseArgument, ClauseLiteral, Closure, Constant, ConstrainedClause, NotSteppable, Snapshot, Step, Stepper,
    TrailLiteral,
};

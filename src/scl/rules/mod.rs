//! The rules, a file for each. Each checks its side conditions before it changes anything.

mod analysis;
mod backtrack;
mod conditions;
mod conflict;
mod decide;
mod factorize;
mod forget;
mod grow;
mod instance;
mod learn;
mod propagate;
mod resolve;
mod restart;
mod shorten;
mod simplify;
mod skip;

pub(in crate::scl) use analysis::AnalysisStep;
pub(crate) use conditions::Halt;
pub use conditions::SideCondition;
pub(crate) use restart::Keep;

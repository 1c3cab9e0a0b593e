//! Why an answer is `unknown`.

use super::decide;
use crate::budget::Exhausted;

/// Why no answer was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    #[error("{}", Exhausted::Time)]
    Time,
    /// The step limit was reached.
    #[error("{}", Exhausted::Steps)]
    Steps,
    /// The memory limit was reached.
    #[error("{}", Exhausted::Memory)]
    Memory,
    /// The run was cancelled.
    #[error("{}", Exhausted::Cancelled)]
    Cancelled,
    /// The problem is outside the logic, or outside what the chosen engine reads.
    #[error("{0}")]
    Unsupported(String),
    /// The search had nothing left to try.
    #[error("{0}")]
    GaveUp(String),
    /// A limit was reached on a problem whose functions make new terms without end.
    #[error("{limit}; {cycle}")]
    #[non_exhaustive]
    Unstratified {
        /// [`Reason::Time`], [`Reason::Steps`] or [`Reason::Memory`].
        limit: Box<Reason>,
        /// The cycle of sorts, with the assertions that make it.
        cycle: String,
    },
}

impl Reason {
    pub(crate) fn from_decided(reason: decide::Obstacle) -> Reason {
        match reason {
            decide::Obstacle::Exhausted(exhausted) => Reason::of(exhausted),
            decide::Obstacle::Unstratified { limit, cycle } => {
                Reason::Unstratified { limit: Box::new(Reason::of(limit)), cycle }
            }
            decide::Obstacle::Unsupported(text) => Reason::Unsupported(text),
            decide::Obstacle::GaveUp(text) => Reason::GaveUp(text),
        }
    }

    /// What ended the run, without what is said about it.
    #[cfg(feature = "cli")]
    pub(crate) fn plain(&self) -> &Reason {
        if let Reason::Unstratified { limit, .. } = self { limit } else { self }
    }

    pub(crate) fn of(exhausted: Exhausted) -> Reason {
        match exhausted {
            Exhausted::Time => Reason::Time,
            Exhausted::Steps | Exhausted::Allowance => Reason::Steps,
            Exhausted::Memory => Reason::Memory,
            Exhausted::Cancelled => Reason::Cancelled,
        }
    }
}

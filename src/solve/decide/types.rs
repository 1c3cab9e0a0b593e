//! What `decide` is given and what it returns.

use std::sync::Arc;

use crate::arith::Rational;
use crate::budget::Exhausted;
use crate::certificate::{Interpretation, Proof, StepId};
use crate::scl::{Grow, Monitor};

/// Which engine answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Chosen by the form of the problem.
    #[default]
    Auto,
    /// SCL(T), even for a problem without quantifiers.
    Scl,
    /// CDCL(T), consulting the simplex during the search.
    Cdcl,
    /// CDCL(T), consulting the simplex on full assignments only.
    CdclFullLazy,
    /// MCSAT.
    Mcsat,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub engine: Engine,
    pub grow: Grow,
    /// How many methods may run at once; 0 counts as 1.
    pub threads: usize,
    pub seed: u64,
    /// A Horn set gets its least model or no answer.
    pub least: bool,
    /// Whether `Unsat` is to have a proof.
    pub proof: bool,
    /// Whether `Unsat` is to list its uses of the input.
    pub explain: bool,
    pub monitor: Arc<Monitor>,
}

pub(crate) struct Decided {
    pub answer: Answer,
    /// `scl`, `cdcl`, `cdcl-full-lazy` or `mcsat`.
    pub engine: &'static str,
    /// The method that answered, as in `Event::method`.
    pub method: Option<String>,
    /// For a clause set, as in `BS(SLR)` or `Horn BS(LIA)`.
    pub fragment: Option<String>,
}

pub(crate) enum Answer {
    Sat(Interpretation),
    Unsat(Refuted),
    Unknown(Obstacle),
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    #[error("{limit}; {cycle}")]
    Unstratified { limit: Exhausted, cycle: String },
    /// The problem is outside the logic, or outside what the chosen engine reads.
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    GaveUp(String),
}

#[derive(Default)]
pub(crate) struct Refuted {
    /// It may have `Entailed` steps, which `verify::elaborate` expands.
    pub proof: Option<(Arc<Proof>, StepId)>,
    /// For Horn clauses, in the order of the derivation.
    pub uses: Vec<Use>,
    /// Whether a limit was reached while they were being listed.
    pub is_cut_short: bool,
    /// For a derivation from Horn clauses.
    pub path: Option<Path>,
}

/// One use of an assertion.
#[derive(Default)]
pub(crate) struct Use {
    pub assertion: usize,
    /// The user's variables with their values, printed. Empty where the engine has none.
    pub values: Vec<(String, String)>,
    /// The clause at those values, as in `P(1) -> Q(2)`.
    pub instance: Option<String>,
    /// Where the values may mention parameters: the same at some values of those.
    pub example: Option<Vec<(String, String)>>,
    pub depth: usize,
    pub remarks: Vec<Remark>,
}

impl Use {
    pub fn whole(assertion: usize) -> Use {
        Use { assertion, ..Use::default() }
    }
}

/// A line of an explanation that is no statement of the input: the heading of a loop or of a case, or a step
/// that follows from the meaning of equality. A heading is for the deeper premises that follow it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// In how many loops and cases it lies.
    pub depth: usize,
    /// As in `1000 times, from P(0) to P(1000):`.
    pub text: String,
    /// For a loop, its number of laps: a numeral of any size, or a term over the problem's constants.
    pub laps: Option<String>,
}

impl Remark {
    pub(crate) fn new(depth: usize, text: String) -> Remark {
        Remark { depth, text, laps: None }
    }
}

pub(crate) struct Path {
    /// The clause instances, the first fact and the goal included.
    pub length: Rational,
    /// The arguments of the goal's first body atom.
    pub goal: Vec<Rational>,
}

impl Obstacle {
    /// Adds why the search need not end.
    pub fn with_cycle(self, cycle: Option<String>) -> Obstacle {
        match (self, cycle) {
            (Obstacle::Exhausted(limit), Some(cycle)) if limit != Exhausted::Cancelled => {
                Obstacle::Unstratified { limit, cycle }
            }
            (Obstacle::GaveUp(text), Some(cycle)) => Obstacle::GaveUp(format!("{text}; {cycle}")),
            (reason, _) => reason,
        }
    }
}

//! What solving gives: a verdict with its evidence or its reason, and statistics.

use std::fmt;
use std::time::{Duration, Instant};

use super::decide::{Answer, Decided};
use super::{CertificateError, Model, Options, Reason, Refutation};
use crate::budget::Budget;
use crate::certificate::Interpretation;
use crate::logic::Problem;
use crate::scl::{FailedCandidate, Monitor, Rule};

/// Whether a problem has a model. It displays as `sat`, `unsat` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// There is a model. A conjecture fails in it.
    Sat,
    /// There is no model. A conjecture holds.
    Unsat,
    /// No answer was found.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
        })
    }
}

/// How much work a run took.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    time: Duration,
    constants: u64,
    counts: [u64; Rule::ALL.len()],
}

impl Statistics {
    pub(crate) fn so_far(monitor: &Monitor, start: Instant) -> Statistics {
        Statistics {
            time: start.elapsed(),
            constants: monitor.constants(),
            counts: Rule::ALL.map(|rule| monitor.count(rule)),
        }
    }

    /// The wall time.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The largest number of constants that the set B held.
    pub fn constants(&self) -> u64 {
        self.constants
    }

    /// How often a rule was applied, by all threads together.
    pub fn count(&self, rule: Rule) -> u64 {
        self.counts[rule as usize]
    }

    /// The constants, and each rule under its lower-case name.
    pub(crate) fn named_counts(&self) -> impl Iterator<Item = (String, u64)> {
        let rules = Rule::ALL.map(|rule| (format!("{rule:?}").to_lowercase(), self.count(rule)));
        [("constants".to_owned(), self.constants)].into_iter().chain(rules)
    }
}

/// The result of [`Problem::solve`].
#[derive(Debug)]
#[must_use]
pub struct Outcome {
    evidence: Evidence,
    pub(crate) statistics: Statistics,
    /// `None` if no engine came to run.
    pub(crate) engine: Option<&'static str>,
    pub(crate) method: Option<String>,
    pub(crate) fragment: Option<String>,
    /// For `unknown`, if it was asked for.
    pub(crate) candidate: Option<FailedCandidate>,
}

#[derive(Debug)]
enum Evidence {
    Sat(Model),
    Unsat(Refutation),
    Unknown(Reason),
}

impl Outcome {
    pub(crate) fn new(problem: &Problem, decided: Decided, statistics: Statistics) -> Outcome {
        let evidence = match decided.answer {
            Answer::Sat(interpretation) => Evidence::Sat(Model::new(problem, interpretation)),
            Answer::Unsat(refuted) => Evidence::Unsat(Refutation::new(problem, refuted)),
            Answer::Unknown(reason) => Evidence::Unknown(Reason::from_decided(reason)),
        };
        Outcome {
            evidence,
            statistics,
            engine: Some(decided.engine),
            method: decided.method,
            fragment: decided.fragment,
            candidate: None,
        }
    }

    /// Puts in the model that a series had withheld.
    pub(crate) fn supply_model(&mut self, problem: &Problem, interpretation: Interpretation) {
        self.evidence = Evidence::Sat(Model::new(problem, interpretation));
    }

    pub(crate) fn unknown(reason: Reason, statistics: Statistics) -> Outcome {
        Outcome {
            evidence: Evidence::Unknown(reason),
            statistics,
            engine: None,
            method: None,
            fragment: None,
            candidate: None,
        }
    }

    /// Whether the problem has a model.
    pub fn verdict(&self) -> Verdict {
        match self.evidence {
            Evidence::Sat(_) => Verdict::Sat,
            Evidence::Unsat(_) => Verdict::Unsat,
            Evidence::Unknown(_) => Verdict::Unknown,
        }
    }

    /// The model, after [`Verdict::Sat`].
    pub fn model(&self) -> Option<&Model> {
        match &self.evidence {
            Evidence::Sat(model) => Some(model),
            _ => None,
        }
    }

    /// The refutation, after [`Verdict::Unsat`]. It is empty if the options did not keep it.
    pub fn refutation(&self) -> Option<&Refutation> {
        match &self.evidence {
            Evidence::Unsat(refutation) => Some(refutation),
            _ => None,
        }
    }

    /// Why there is no answer, after [`Verdict::Unknown`].
    pub fn reason(&self) -> Option<&Reason> {
        match &self.evidence {
            Evidence::Unknown(reason) => Some(reason),
            _ => None,
        }
    }

    /// How much work it took.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The model or the refutation as a text that [`Problem::check`] and `sclt check` accept.
    ///
    /// Spelling out a refutation can take as long as finding it; the limits of `options` apply.
    pub fn certificate(&self, options: &Options) -> Result<String, CertificateError> {
        self.certificate_within(None, &Budget::new(options.limits(Instant::now())))
    }

    pub(crate) fn certificate_within(
        &self,
        encoding: Option<&str>,
        budget: &Budget,
    ) -> Result<String, CertificateError> {
        let mut text = Vec::new();
        match &self.evidence {
            Evidence::Sat(model) => model.write(&mut text, encoding)?,
            Evidence::Unsat(refutation) => refutation.write(&mut text, encoding, budget)?,
            Evidence::Unknown(_) => return Err(CertificateError::Missing),
        }
        Ok(String::from_utf8(text).expect("a certificate is text"))
    }
}

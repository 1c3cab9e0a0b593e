//! What users can do with a problem: read it, print it, solve it and check a certificate for it.

use std::fmt;
use std::path::Path;
use std::time::Instant;

use super::decide::decide;
use super::{Options, Outcome, Statistics, Verdict};
use crate::budget::Budget;
use crate::certificate::{self, Accepted, CheckError};
use crate::logic::Problem;
use crate::print::{self, Inexpressible};
use crate::read::{self, Encoding, Format, InputError, Source};
use crate::verify;

impl Problem {
    /// Reads a problem from text. An SMT-LIB script gives the problem at its first `check-sat`.
    ///
    /// A z3 `query` is negated like a conjecture, so [`Verdict::Unsat`] means that it is reachable.
    pub fn parse(text: &str, format: Format) -> Result<Problem, InputError> {
        read(&Source::from_text("<text>", text), format)
    }

    /// Reads a problem from a file. The format comes from the extension, or else from the content.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, InputError> {
        let source = Source::from_path(path.as_ref())?;
        read(&source, read::detect(&source))
    }

    /// The problem in `.scl`, SMT-LIB or TPTP, or what the format cannot express.
    pub fn to_text(&self, format: Format) -> Result<String, Inexpressible> {
        print::problem(self, format)
    }

    /// Looks for a model or a refutation. The logic is undecidable, so without a limit in the
    /// options this may not return.
    pub fn solve(&self, options: &Options) -> Outcome {
        let (start, settings) = (Instant::now(), options.settings());
        let decided = decide(self, &settings, &Budget::new(options.limits(start)));
        Outcome::new(self, decided, Statistics::so_far(&settings.monitor, start))
    }

    /// Checks a certificate within the limits of the options, and returns the verdict that it proves.
    pub fn check(&self, certificate: &str, options: &Options) -> Result<Verdict, Rejection> {
        let budget = Budget::new(options.limits(Instant::now()));
        let checked = certificate::check(self, certificate, |obligations, proof| {
            verify::prove_obligations(&self.terms, obligations, proof, &budget)
        });
        match checked {
            Ok(Accepted::Model) => Ok(Verdict::Sat),
            Ok(Accepted::Refutation) => Ok(Verdict::Unsat),
            Err(error) => Err(Rejection(error)),
        }
    }
}

/// A certificate was not accepted. It displays as the step that fails and why, or the limit that was reached.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Rejection(pub(super) CheckError);

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statements: Vec<&str> = self.assertions.iter().map(|assertion| assertion.text.as_str()).collect();
        f.debug_tuple("Problem").field(&statements).finish()
    }
}

fn read(source: &Source, format: Format) -> Result<Problem, InputError> {
    Ok(read::read(source, format, Encoding::default(), &Budget::unlimited())?.problem)
}

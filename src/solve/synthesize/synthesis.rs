//! The regions as users see them.

use std::fmt;
use std::sync::PoisonError;
use std::time::Instant;

use super::piece::{Piece, Pieces};
use super::search::cover_parameters;
use crate::arith::Rational;
use crate::budget::Budget;
use crate::certificate::{ParameterError, Parametric, RegionClaim, check_regions, write_regions};
use crate::eliminate::shorten;
use crate::logic::{Evaluator, Node, Problem, Sort, Term};
use crate::print;
use crate::read::Format;
use crate::solve::decide::Settings;
use crate::solve::{CertificateError, EvaluationError, Options, Reason, Rejection, Verdict};
use crate::verify::prove_obligations;

/// For making a region short. After a limit this is overtime, so there is less of it.
const SHORTENING_STEPS: u64 = 1_000_000;
const OVERTIME_STEPS: u64 = 30_000;

/// For which values of its parameters a problem is satisfiable. It displays as `sclt synthesize` prints it for
/// a `.scl` file.
///
/// ```
/// use sclt::{Format, Options, Problem, Verdict};
///
/// let problem = Problem::parse(
///     "const limit: Real.
///      0 <= x <= limit || Reach(x).
///      x > 10 || Reach(x) -> false.",
///     Format::Scl,
/// )?;
/// let options = Options::default().timeout(std::time::Duration::from_secs(60));
/// let regions = problem.synthesize(&[], &options)?;
/// assert!(regions.is_complete());
/// assert_eq!(regions.sat_region(Format::Scl), "limit <= 10");
/// assert_eq!(regions.verdict_at(&[11.into()])?, Verdict::Unsat);
///
/// let checked = problem.check_regions(&regions.certificate(&options)?, &options)?;
/// assert_eq!(checked.unsat_region(Format::SmtLib), "(> limit 10.0)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Synthesis {
    pub(crate) claim: RegionClaim,
    reason: Option<Reason>,
    /// `None` for what was read from a certificate.
    pieces: Option<Vec<Piece>>,
}

impl Problem {
    /// Finds the values of the parameters for which the problem is satisfiable, and those for which it is not.
    ///
    /// Without names, the parameters are the declared Int and Real constants, or the start variables of a counter
    /// machine. Any other constant may take a value of its own in each model. The regions need not be
    /// expressible, so without a limit in the options this may not return.
    pub fn synthesize(&self, parameters: &[&str], options: &Options) -> Result<Synthesis, ParameterError> {
        let parametric = Parametric::new(self, parameters)?;
        let budget = Budget::new(options.limits(Instant::now()));
        let pieces = Pieces::default();
        let settings = Settings { proof: false, ..options.settings() };
        let stop = cover_parameters(&parametric, &settings, &pieces, &budget).err();
        Ok(Synthesis::new(parametric, &pieces, stop.map(Reason::from_decided)))
    }

    /// Checks what [`Synthesis::certificate`] wrote within the limits of the options, and returns the regions that it proves.
    pub fn check_regions(&self, certificate: &str, options: &Options) -> Result<Synthesis, Rejection> {
        let budget = Budget::new(options.limits(Instant::now()));
        let prover = |obligations: &_, proof: &_| prove_obligations(&self.terms, obligations, proof, &budget);
        let claim = check_regions(self, certificate, prover).map_err(Rejection)?;
        Ok(Synthesis { claim, reason: None, pieces: None })
    }
}

impl Synthesis {
    /// Without a reason, the pieces cover the domain.
    pub(crate) fn new(parametric: Parametric, pieces: &Pieces, reason: Option<Reason>) -> Synthesis {
        let pieces = pieces.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let terms = &*parametric.problem.terms;
        let is_complete = reason.is_none();
        let steps = if is_complete { SHORTENING_STEPS } else { OVERTIME_STEPS };
        let short = |region| shorten(terms, region, parametric.domain, steps, &Budget::unlimited()).unwrap_or(region);
        let union =
            |is_sat: bool| terms.or(pieces.iter().filter(|piece| piece.is_sat() == is_sat).map(|piece| piece.region));
        let size = |region: Term| terms.size(region);
        let (sat, unsat) = match (short(union(true)), short(union(false))) {
            (sat, unsat) if !is_complete => (sat, unsat),
            // Either describes both, and their atoms come from different sources.
            (sat, unsat) if size(sat) <= size(unsat) => (sat, short(!sat)),
            (_, unsat) => (short(!unsat), unsat),
        };
        Synthesis { claim: RegionClaim { parametric, sat, unsat, is_complete }, reason, pieces: Some(pieces) }
    }

    /// The names of the parameters.
    pub fn parameters(&self) -> Vec<&str> {
        self.claim.parametric.names()
    }

    /// Whether the two regions cover all values.
    pub fn is_complete(&self) -> bool {
        self.claim.is_complete
    }

    /// Why the search ended before the regions were complete. A certificate does not record it.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }

    /// A formula over the parameters. The problem is satisfiable for every value at which it holds.
    pub fn sat_region(&self, format: Format) -> String {
        print::formula(&self.claim.parametric.problem.terms, self.claim.sat, format, &[])
    }

    /// A formula over the parameters. The problem is satisfiable for no value at which it holds.
    pub fn unsat_region(&self, format: Format) -> String {
        let terms = &self.claim.parametric.problem.terms;
        let RegionClaim { sat, unsat, .. } = self.claim;
        match terms.node(sat) {
            Node::And(_) if format == Format::SmtLib && unsat == !sat && !sat.is_negated() => {
                format!("(not {})", self.sat_region(format))
            }
            _ => print::formula(terms, unsat, format, &[]),
        }
    }

    /// The region in which some values lie, given in the order of [`Synthesis::parameters`]; `Unknown` for neither.
    pub fn verdict_at(&self, values: &[Rational]) -> Result<Verdict, EvaluationError> {
        let parametric = &self.claim.parametric;
        let (constants, sorts) = (parametric.constants(), parametric.sorts());
        if values.len() != constants.len() {
            return Err(EvaluationError(format!("expected a value for each of {}", self.parameters().join(", "))));
        }
        if let Some(place) = (0..values.len()).find(|&place| sorts[place] == Sort::Int && !values[place].is_integer()) {
            return Err(EvaluationError(format!("expected a whole number for `{}`", self.parameters()[place])));
        }
        let value = |leaf: Term, _: &[Rational]| {
            values[constants.iter().position(|&constant| constant == leaf).expect("a region has only parameters")]
                .clone()
        };
        let mut evaluator = Evaluator::new(&parametric.problem.terms, value);
        Ok(match [parametric.domain, self.claim.sat, self.claim.unsat].map(|formula| evaluator.holds(formula)) {
            [true, true, _] => Verdict::Sat,
            [true, _, true] => Verdict::Unsat,
            _ => Verdict::Unknown,
        })
    }

    /// The models and refutations of all regions, as a text that [`Problem::check_regions`] and `sclt check` accept.
    ///
    /// Spelling out the refutations can take as long as finding them; the limits of `options` apply.
    pub fn certificate(&self, options: &Options) -> Result<String, CertificateError> {
        self.certificate_within(None, &Budget::new(options.limits(Instant::now())))
    }

    pub(crate) fn certificate_within(
        &self,
        encoding: Option<&str>,
        budget: &Budget,
    ) -> Result<String, CertificateError> {
        let pieces = self.pieces.as_ref().ok_or(CertificateError::Missing)?;
        let written = pieces.iter().map(|piece| piece.written(&self.claim.parametric, budget));
        let mut text = Vec::new();
        write_regions(&mut text, &self.claim, encoding, &written.collect::<Result<Vec<_>, _>>()?)
            .map_err(CertificateError::internal)?;
        Ok(String::from_utf8(text).expect("a certificate is text"))
    }
}

impl fmt::Display for Synthesis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", if self.is_complete() { "complete" } else { "partial" })?;
        writeln!(f, "sat if {}", self.sat_region(Format::Scl))?;
        writeln!(f, "unsat if {}", self.unsat_region(Format::Scl))
    }
}

impl fmt::Debug for Synthesis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Synthesis");
        fields.field("sat", &self.sat_region(Format::Scl)).field("unsat", &self.unsat_region(Format::Scl));
        fields.field("reason", &self.reason).finish_non_exhaustive()
    }
}

//! The ways from a stuck state to a candidate model, and how a candidate is reported.

use crate::budget::Exhausted;
use crate::logic::{ClauseSystem, Definitions, GroundInstance, Symbol, Term, Terms};
use crate::print;
use crate::read::Format;
use crate::scl::notation::show_instance;
use crate::scl::state::Storage;
use crate::scl::{FailedCandidate, Job, Note, State};

/// The most violated clauses that one failed candidate reports.
pub(super) const MAX_VIOLATIONS: usize = 32;
/// A definition with more parts is not printed, since its text can be exponentially longer than it.
const PRINTED_PARTS: usize = 400;

pub(in crate::scl) enum Examined {
    /// It has passed the verifier.
    Model(Definitions),
    /// The instances that the candidate falsifies; none if there was no candidate.
    Failed(Vec<GroundInstance>),
}

pub(in crate::scl) trait Extraction {
    /// Truth values, by atom, under which the run should get stuck instead.
    fn labels(&mut self, _state: &State<impl Storage>, _job: &Job) -> Result<Option<Vec<bool>>, Exhausted> {
        Ok(None)
    }

    /// Makes a candidate of a stuck state, and verifies it.
    fn examine(&mut self, state: &State<impl Storage>, job: &Job) -> Result<Examined, Exhausted>;

    /// Takes note of instances that the run has been given from elsewhere.
    fn learn_of(&mut self, _instances: &[GroundInstance]) {}

    /// Whether the same stuck state may yet give another candidate.
    fn has_more_to_try(&self) -> bool {
        false
    }
}

/// Tells the trace of a stuck state and its candidate. A failed one is kept in case no answer comes.
pub(super) fn report(
    state: &State<impl Storage>,
    system: &ClauseSystem,
    definitions: &Definitions,
    violated: &[GroundInstance],
    is_simple: bool,
) {
    let shared = &state.shared;
    let all: Vec<_> = system.predicates.keys().map(|p| (*p, definitions.get(p).copied())).collect();
    let terms = system.terms.clone();
    let candidate =
        move || Vec::from_iter(all.iter().map(|&(predicate, body)| show_definition(&terms, predicate, body)));
    state.note(Note::Stuck, || format!("{} literals, |B| = {}", state.trail.len(), state.constants.len()));
    state.note(Note::Candidate, || candidate().join("  "));
    for instance in violated {
        state.note(Note::Falsifies, || show_instance(&shared.set, instance));
    }
    match violated.first() {
        None => state.note(Note::Verified, || "the candidate is a model".into()),
        Some(instance) => {
            let (set, instance) = (shared.set.clone(), instance.clone());
            let describe =
                move || FailedCandidate { definitions: candidate(), failure: show_instance(&set, &instance) };
            shared.monitor.keep_candidate(is_simple, Box::new(describe));
        }
    }
}

fn show_definition(terms: &Terms, predicate: Symbol, body: Option<Term>) -> String {
    let (info, body) = (terms.symbol(predicate), body.unwrap_or(Term::FALSE));
    let names = print::formal_names(info.arguments.len());
    let is_printed = terms.size(body) <= PRINTED_PARTS;
    let text = if is_printed { print::formula(terms, body, Format::Scl, &names) } else { "…".into() };
    let arguments = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
    format!("{}{arguments} iff {text}.", info.name)
}

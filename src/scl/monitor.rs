//! Counts rule applications, and reports them to whoever traces the run.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// A rule of the calculus. The last three belong to the tuned run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Puts on the trail the only literal of a clause instance that is not false.
    Propagate,
    /// Guesses a literal.
    Decide,
    /// Takes a false clause instance as the conflict.
    Conflict,
    /// Resolves the conflict with the clause that propagated the last literal.
    Resolve,
    /// Merges two literals of the conflict that are equal under its grounding.
    Factorize,
    /// Drops the last literal of the trail.
    Skip,
    /// Learns the conflict, and returns to where it propagates.
    Backtrack,
    /// Adds constants to B.
    Grow,
    /// Empties the trail.
    Restart,
    /// Adds a consequence of the clauses.
    Learn,
    /// Replaces a constraint by a simpler one.
    Simplify,
    /// Drops a learned clause.
    Forget,
}

impl Rule {
    pub(crate) const ALL: [Rule; 12] = [
        Rule::Propagate,
        Rule::Decide,
        Rule::Conflict,
        Rule::Resolve,
        Rule::Factorize,
        Rule::Skip,
        Rule::Backtrack,
        Rule::Grow,
        Rule::Restart,
        Rule::Learn,
        Rule::Simplify,
        Rule::Forget,
    ];
}

/// What a trace shows beside the rules.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Note {
    /// No rule but Grow and Restart applies.
    Stuck,
    /// The interpretation that the stuck state stands for.
    Candidate,
    /// A counterexample, whose values Grow can add.
    Falsifies,
    Verified,
    /// A feature splits the cells of a predicate.
    Split,
    /// The first-order form of a clause that Backtrack has learned over pinned constants.
    Learned,
    /// The run goes on from a snapshot.
    Branch,
}

/// A candidate that is no model.
#[derive(Debug)]
pub(crate) struct FailedCandidate {
    pub definitions: Vec<String>,
    /// A clause that it falsifies, with the point.
    pub failure: String,
}

/// Most candidates are never shown, so they are printed on demand.
type Describe = Box<dyn Fn() -> FailedCandidate + Send>;

/// One application of a rule, or a note.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    /// The method that applied it. Methods that run side by side each have a trail of their own.
    pub method: String,
    /// The name of the rule or of the note.
    pub word: String,
    /// What it did, in the paper's notation.
    pub text: String,
    /// The foreground literals on the trail afterwards.
    pub trail_length: usize,
    /// The literal that it put at the end of the trail.
    pub pushed: Option<String>,
}

pub(crate) type Tracer = Box<dyn Fn(Event) + Send + Sync>;

/// Shared by all workers of a run; any thread may read it at any time.
#[derive(Default)]
pub(crate) struct Monitor {
    counts: [AtomicU64; Rule::ALL.len()],
    constants: AtomicU64,
    tracer: Option<Tracer>,
    /// Working out `Note::Learned` takes time, so it has to be asked for.
    pub shows_learned_clauses: bool,
    /// The last one, and whether it came from features.
    candidate: Mutex<Option<(bool, Describe)>>,
    /// The cycle of sorts that may keep the present search from ending, for whoever has to answer in its place.
    cycle: Mutex<Option<String>>,
}

impl Monitor {
    pub fn new(tracer: Option<Tracer>, shows_learned_clauses: bool) -> Monitor {
        Monitor { tracer, shows_learned_clauses, ..Monitor::default() }
    }

    /// The applications so far, summed over the workers.
    pub fn count(&self, rule: Rule) -> u64 {
        self.counts[rule as usize].load(Relaxed)
    }

    /// One from features is not displaced by another kind, which reads worse.
    pub fn keep_candidate(&self, is_simple: bool, describe: Describe) {
        let mut kept = self.candidate.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.as_ref().is_none_or(|(was_simple, _)| is_simple || !was_simple) {
            *kept = Some((is_simple, describe));
        }
    }

    pub fn last_candidate(&self) -> Option<FailedCandidate> {
        self.candidate.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map(|(_, describe)| describe())
    }

    pub fn note(&self, method: &str, note: Note, trail_length: usize, text: impl FnOnce() -> String) {
        if let Some(tracer) = &self.tracer {
            tracer(Event {
                method: method.into(),
                word: format!("{note:?}"),
                text: text(),
                trail_length,
                pushed: None,
            });
        }
    }

    pub fn set_cycle(&self, cycle: Option<String>) {
        *self.cycle.lock().unwrap_or_else(PoisonError::into_inner) = cycle;
    }

    pub fn cycle(&self) -> Option<String> {
        self.cycle.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The largest size that B has had.
    pub fn constants(&self) -> u64 {
        self.constants.load(Relaxed)
    }
}

/// One run's counts, passed on in batches so that workers do not contend for the monitor.
pub(crate) struct Tally {
    monitor: Arc<Monitor>,
    method: Arc<str>,
    pending: [u64; Rule::ALL.len()],
}

const BATCH: u64 = 256;

impl Tally {
    pub fn new(monitor: Arc<Monitor>, method: &str) -> Tally {
        Tally { monitor, method: method.into(), pending: Default::default() }
    }

    /// Returns whether the application is to be reported too.
    #[inline]
    pub fn count(&mut self, rule: Rule) -> bool {
        self.pending[rule as usize] += 1;
        if self.pending[rule as usize] == BATCH || rule == Rule::Grow {
            self.flush();
        }
        self.monitor.tracer.is_some()
    }

    pub fn report(&self, rule: Rule, text: String, trail_length: usize, pushed: Option<String>) {
        if let Some(tracer) = &self.monitor.tracer {
            tracer(Event { method: self.method.to_string(), word: format!("{rule:?}"), text, trail_length, pushed });
        }
    }

    pub fn note(&self, note: Note, trail_length: usize, text: impl FnOnce() -> String) {
        self.monitor.note(&self.method, note, trail_length, text);
    }

    pub fn note_constants(&self, count: usize) {
        self.monitor.constants.fetch_max(count as u64, Relaxed);
    }

    fn flush(&mut self) {
        for (total, pending) in self.monitor.counts.iter().zip(&mut self.pending) {
            total.fetch_add(std::mem::take(pending), Relaxed);
        }
    }
}

/// A copy counts from zero.
impl Clone for Tally {
    fn clone(&self) -> Tally {
        Tally { monitor: self.monitor.clone(), method: self.method.clone(), pending: Default::default() }
    }
}

impl Drop for Tally {
    fn drop(&mut self) {
        self.flush();
    }
}

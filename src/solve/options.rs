//! How a problem is to be solved, and within which limits.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::decide::{Engine, Settings};
use crate::budget::Limits;
use crate::scl::Grow;

/// How to solve. By default there are no limits, and engine and strategy are chosen by the problem.
///
/// ```
/// use std::time::Duration;
///
/// let options = sclt::Options::default().timeout(Duration::from_secs(10)).threads(1).grow("demand".parse()?);
/// # Ok::<(), sclt::ParseGrowError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    engine: Engine,
    grow: Grow,
    threads: usize,
    seed: u64,
    least: bool,
    verdict_only: bool,
    timeout: Option<Duration>,
    steps: Option<u64>,
    megabytes: Option<u64>,
    cancel: Cancel,
}

impl Options {
    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Chooses how the set of constants grows. With [`Engine::Auto`], any strategy other than
    /// `auto` selects the SCL(T) engine.
    pub fn grow(self, grow: Grow) -> Options {
        Options { grow, ..self }
    }

    /// How many methods may run at once. The default, 0, means one for each core.
    pub fn threads(self, threads: usize) -> Options {
        Options { threads, ..self }
    }

    /// Seeds every random choice. With one thread, equal seeds give equal runs.
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// Whether a satisfiable Horn set must get its least model, or else no answer.
    pub fn least_model(self, least: bool) -> Options {
        Options { least, ..self }
    }

    /// Whether to keep a [`Refutation`](crate::Refutation), as by default. Doing without saves time and memory.
    pub fn keep_refutation(self, keep: bool) -> Options {
        Options { verdict_only: !keep, ..self }
    }

    /// Limits the wall time of each call that gets these options.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Limits the work, in a unit that does not depend on the machine: very roughly a microsecond.
    pub fn steps(self, steps: u64) -> Options {
        Options { steps: Some(steps), ..self }
    }

    /// Limits the resident memory of the whole process, in units of 2²⁰ bytes.
    pub fn memory(self, megabytes: u64) -> Options {
        Options { megabytes: Some(megabytes), ..self }
    }

    /// Lets another thread end the work.
    pub fn cancel_with(self, cancel: &Cancel) -> Options {
        Options { cancel: cancel.clone(), ..self }
    }

    pub(crate) fn limits(&self, start: Instant) -> Limits {
        Limits {
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
            steps: self.steps,
            memory_bytes: self.megabytes.map(|megabytes| megabytes.saturating_mul(1 << 20)),
            cancelled: self.cancel.0.clone(),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Settings {
            engine: if self.engine == Engine::Auto && !self.grow.is_auto() { Engine::Scl } else { self.engine },
            grow: self.grow.clone(),
            threads: if self.threads == 0 { cores() } else { self.threads },
            seed: self.seed,
            least: self.least,
            proof: !self.verdict_only,
            explain: !self.verdict_only,
            ..Settings::default()
        }
    }
}

/// A switch that ends solving from another thread. Its clones are the same switch, and it stays on.
///
/// ```
/// use sclt::{Cancel, Format, Options, Problem, Reason};
///
/// // The least model is the powers of two, which no formula describes.
/// let problem = Problem::parse("P(1).  P(x) -> P(2x).", Format::Scl)?;
/// let cancel = Cancel::new();
/// let options = Options::default().least_model(true).cancel_with(&cancel);
///
/// let solving = std::thread::spawn(move || problem.solve(&options));
/// cancel.cancel();
/// assert_eq!(solving.join().unwrap().reason(), Some(&Reason::Cancelled));
/// # Ok::<(), sclt::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Makes every call with this switch in its options return soon.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}

//! The one budget that every loop polls: time, steps, memory and cancellation.
//!
//! A step is a unit of work of very roughly a microsecond that does not depend on the machine. Each
//! worker has a `Budget` of its own over shared limits, and gives up its turn inside `spend`, so a
//! method that takes turns with others is written as a plain loop.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Steps between two looks at the clock and the flags.
const POLL_INTERVAL: u64 = 128;
const MEMORY_INTERVAL: Duration = Duration::from_millis(10);

/// Why work stopped before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Exhausted {
    #[error("the time limit was reached")]
    Time,
    #[error("the step limit was reached")]
    Steps,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the run was cancelled")]
    Cancelled,
    /// The allowance of `Budget::within` ran out; that call absorbs it.
    #[error("an attempt used up its allowance")]
    Allowance,
}

/// What all workers of one run may use together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub deadline: Option<Instant>,
    pub steps: Option<u64>,
    pub memory_bytes: Option<u64>,
    pub cancelled: Arc<AtomicBool>,
}

/// Decides when a worker runs.
pub(crate) trait Turn: Send {
    /// Called at each poll with the steps since the last one. It may block, or end the worker.
    fn poll(&self, steps: u64) -> Result<(), Exhausted>;
}

pub(crate) struct Budget {
    limits: Limits,
    total: Arc<AtomicU64>,
    spent: Cell<u64>,
    reported: Cell<u64>,
    next_poll: Cell<u64>,
    allowance_end: Cell<u64>,
    memory_checked: Cell<Option<Instant>>,
    turn: Option<Box<dyn Turn>>,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget {
            limits,
            total: Arc::default(),
            spent: Cell::new(0),
            reported: Cell::new(0),
            next_poll: Cell::new(0),
            allowance_end: Cell::new(u64::MAX),
            memory_checked: Cell::new(None),
            turn: None,
        }
    }

    pub fn unlimited() -> Budget {
        Budget::new(Limits::default())
    }

    /// A budget for another worker under the same limits.
    pub fn worker(&self, turn: Box<dyn Turn>) -> Budget {
        Budget { total: self.total.clone(), turn: Some(turn), ..Budget::new(self.limits.clone()) }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The steps that this worker has taken.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The steps of all workers, of which the others' last few may be missing.
    pub fn spent_by_all(&self) -> u64 {
        self.total.load(Relaxed) + self.spent() - self.reported.get()
    }

    /// Accounts for work. Once it has failed for a shared limit it keeps failing.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Exhausted> {
        let spent = self.spent.get() + steps;
        self.spent.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Runs `work` for at most `steps` more steps; `None` if that was not enough.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> Result<T, Exhausted>) -> Result<Option<T>, Exhausted> {
        let outer = self.allowance_end.get();
        let end = outer.min(self.spent().saturating_add(steps));
        self.allowance_end.set(end);
        self.next_poll.set(self.next_poll.get().min(end));
        let result = work();
        self.allowance_end.set(outer);
        match result {
            Err(Exhausted::Allowance) if self.spent() < outer => Ok(None),
            other => other.map(Some),
        }
    }

    #[cold]
    fn poll(&self) -> Result<(), Exhausted> {
        let spent = self.spent();
        let fresh = spent - self.reported.replace(spent);
        let total = self.total.fetch_add(fresh, Relaxed) + fresh;
        if let Some(turn) = &self.turn {
            turn.poll(fresh)?;
        }
        if self.limits.cancelled.load(Relaxed) {
            return Err(Exhausted::Cancelled);
        }
        if self.limits.steps.is_some_and(|limit| total > limit) {
            return Err(Exhausted::Steps);
        }
        if self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        self.check_memory()?;
        if spent >= self.allowance_end.get() {
            return Err(Exhausted::Allowance);
        }
        let left = self.limits.steps.map_or(u64::MAX, |limit| (limit - total).saturating_add(1));
        self.next_poll.set((spent + POLL_INTERVAL.min(left)).min(self.allowance_end.get()));
        Ok(())
    }

    fn check_memory(&self) -> Result<(), Exhausted> {
        let Some(limit) = self.limits.memory_bytes else { return Ok(()) };
        if self.memory_checked.get().is_some_and(|then| then.elapsed() < MEMORY_INTERVAL) {
            return Ok(());
        }
        if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > limit) {
            return Err(Exhausted::Memory);
        }
        self.memory_checked.set(Some(Instant::now()));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(budget: &Budget) -> Result<(), Exhausted> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn an_allowance_ends_only_its_own_attempt() {
        let budget = Budget::new(Limits { steps: Some(1000), ..Limits::default() });
        assert_eq!(budget.within(10, || spin(&budget)), Ok(None));
        assert_eq!(budget.spent(), 10);
        let nested = budget.within(10, || budget.within(500, || spin(&budget)));
        assert_eq!(nested, Ok(None));
        assert_eq!(budget.within(5000, || spin(&budget)), Err(Exhausted::Steps));
        assert_eq!(budget.spent(), 1001);
    }
}

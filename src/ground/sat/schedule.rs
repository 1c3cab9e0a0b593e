//! When to restart, to reduce the learned clauses and to collect garbage.

const RESTART_GAP: u64 = 50;
const RESTART_MARGIN: f64 = 1.1;
const FIRST_REDUCTION: u64 = 2000;
/// Each interval between reductions is longer than the last by this many conflicts.
const REDUCTION_GROWTH: u64 = 300;

#[derive(Default)]
pub(crate) struct Schedule {
    pub conflicts: u64,
    last_restart: u64,
    /// Moving averages of the glue, over few conflicts and over many.
    recent_glue: f64,
    usual_glue: f64,
    reductions: u64,
    last_reduction: u64,
    /// The number of facts and of visits at the last collection.
    collected: (usize, u64),
}

impl Schedule {
    pub fn note_conflict(&mut self, glue: u16) {
        self.conflicts += 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.conflicts.min(32) as f64;
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.conflicts.min(8192) as f64;
    }

    /// Whether a restart is due; it is then counted as done.
    pub fn take_restart(&mut self) -> bool {
        let since = self.conflicts - self.last_restart;
        let due = since >= RESTART_GAP && self.recent_glue > RESTART_MARGIN * self.usual_glue;
        if due {
            self.last_restart = self.conflicts;
        }
        due
    }

    pub fn reduction_due(&self) -> bool {
        self.conflicts - self.last_reduction >= FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
    }

    pub fn note_reduction(&mut self) {
        self.reductions += 1;
        self.last_reduction = self.conflicts;
    }

    /// There are new facts, and search has done much more work than a collection takes.
    pub fn collection_due(&self, facts: usize, visits: u64, size: usize) -> bool {
        facts > self.collected.0 && visits - self.collected.1 > 16 * size as u64
    }

    pub fn note_collection(&mut self, facts: usize, visits: u64) {
        self.collected = (facts, visits);
    }
}

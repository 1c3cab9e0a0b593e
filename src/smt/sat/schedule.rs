//! When to restart, to reduce the learned clauses and to collect garbage.

/// Conflicts between restarts, before they are multiplied by the Luby sequence.
const RESTART_UNIT: u64 = 100;
/// A restart by glue needs this many conflicts since the last, and recent glue this far above the usual.
const RESTART_GAP: u64 = 50;
const RESTART_MARGIN: f64 = 1.1;
const FIRST_REDUCTION: u64 = 2000;
/// Each interval between reductions is longer than the last by this many conflicts.
const REDUCTION_GROWTH: u64 = 300;
/// Search does this many times the work of a collection between two of them.
const COLLECTION_INTERVAL: u64 = 16;

#[derive(Default)]
pub(crate) struct Schedule {
    conflicts: u64,
    last_restart: u64,
    luby_restarts: u64,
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

    /// Whether the glue calls for a restart; it is then counted as done.
    pub fn take_restart(&mut self) -> bool {
        let since = self.conflicts - self.last_restart;
        let due = since >= RESTART_GAP && self.recent_glue > RESTART_MARGIN * self.usual_glue;
        if due {
            self.last_restart = self.conflicts;
        }
        due
    }

    /// The same by the Luby sequence, which does better beside the simplex.
    pub fn take_luby_restart(&mut self) -> bool {
        let due = self.conflicts - self.last_restart >= RESTART_UNIT * luby(self.luby_restarts + 1);
        if due {
            self.last_restart = self.conflicts;
            self.luby_restarts += 1;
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

    pub fn collection_due(&self, facts: usize, visits: u64, size: usize) -> bool {
        facts > self.collected.0 && visits - self.collected.1 > COLLECTION_INTERVAL * size as u64
    }

    pub fn note_collection(&mut self, facts: usize, visits: u64) {
        self.collected = (facts, visits);
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
pub(crate) fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

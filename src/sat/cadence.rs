//! When to restart and when to delete learned clauses, counted in conflicts, and when to shuffle the decisions.

/// A restart by glue needs this many conflicts since the last, and recent glue this far above the usual.
const RESTART_GAP: u64 = 50;
const RESTART_MARGIN: f64 = 1.1;
/// The conflicts over which the recent and the usual glue are averaged.
const RECENT_WINDOW: u64 = 32;
const USUAL_WINDOW: u64 = 8192;
/// Shuffles are counted in steps, since beside the simplex a conflict can cost any amount.
const STEPS_BEFORE_SHUFFLE: u64 = 200_000;

/// The intervals of one search, in conflicts.
#[derive(Clone, Copy)]
pub(crate) struct Tempo {
    /// Between restarts, before it is multiplied by the Luby sequence.
    pub restart_unit: u64,
    pub first_reduction: u64,
    /// Each interval between reductions is longer than the last by this much.
    pub reduction_growth: u64,
}

impl Default for Tempo {
    fn default() -> Tempo {
        Tempo { restart_unit: 100, first_reduction: 2000, reduction_growth: 300 }
    }
}

#[derive(Default)]
pub(crate) struct Cadence {
    tempo: Tempo,
    conflicts: u64,
    last_restart: u64,
    luby_restarts: u64,
    /// Moving averages of the glue: the number of decision levels in a learned clause.
    recent_glue: f64,
    usual_glue: f64,
    reductions: u64,
    last_reduction: u64,
}

impl Cadence {
    pub fn new(tempo: Tempo) -> Cadence {
        Cadence { tempo, ..Cadence::default() }
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    pub fn note_conflict(&mut self, glue: u16) {
        self.conflicts += 1;
        self.recent_glue += (f64::from(glue) - self.recent_glue) / self.conflicts.min(RECENT_WINDOW) as f64;
        self.usual_glue += (f64::from(glue) - self.usual_glue) / self.conflicts.min(USUAL_WINDOW) as f64;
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
        let due = self.conflicts - self.last_restart >= self.tempo.restart_unit * luby(self.luby_restarts + 1);
        if due {
            self.last_restart = self.conflicts;
            self.luby_restarts += 1;
        }
        due
    }

    pub fn reduction_due(&self) -> bool {
        self.conflicts - self.last_reduction
            >= self.tempo.first_reduction + self.tempo.reduction_growth * self.reductions
    }

    pub fn note_reduction(&mut self) {
        self.reductions += 1;
        self.last_reduction = self.conflicts;
    }
}

/// When a restart begins in a random order. Activities lead a search back to where it was, and a problem that is hard
/// there can be easy elsewhere.
pub(crate) struct Shuffles {
    start: u64,
    /// The steps from the start to the next one.
    wait: u64,
}

impl Shuffles {
    /// For a search that begins when so many steps have been spent.
    pub fn since(start: u64) -> Shuffles {
        Shuffles { start, wait: STEPS_BEFORE_SHUFFLE }
    }

    /// Whether one is due; it is then counted as done, and the next comes when the search is twice as long.
    pub fn take(&mut self, spent: u64) -> bool {
        let length = spent - self.start;
        let due = length >= self.wait;
        if due {
            self.wait = 2 * length;
        }
        due
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, …, counted from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

//! Deleting clauses: learned ones by glue and recent use, and all that level 0 satisfies.
//!
//! This happens at level 0 after propagation, where no reason is needed any more and any two
//! unassigned literals can be watched, so the arena is simply written anew.

use super::arena::{Header, Standing};
use super::engine::Cdcl;
use crate::sat::{is_lasting, worse_half};

/// Search does this many times the work of a collection between two of them.
const COLLECTION_INTERVAL: u64 = 16;

impl Cdcl<'_> {
    /// Marks the worse half of the learned clauses that were not used lately.
    pub(super) fn reduce(&mut self) {
        let mut candidates: Vec<_> = self.clauses.ids().collect();
        candidates.retain(|&id| {
            let header = self.clauses.header(id);
            self.clauses.set_header(id, Header { grace: header.grace.saturating_sub(1), ..header });
            header.role == Standing::Learned && !is_lasting(header.glue) && header.grace == 0
        });
        for id in worse_half(&mut candidates, |&id| (self.clauses.header(id).glue, self.clauses.literals(id).len())) {
            self.clauses.set_header(id, Header { role: Standing::Deleted, ..self.clauses.header(id) });
        }
    }

    /// Whether there are new facts, and search has paid for a pass over the clauses.
    pub(super) fn collection_due(&self) -> bool {
        let work = self.work() - self.collected_at;
        self.trail.facts().len() > self.facts_collected && work > COLLECTION_INTERVAL * self.size() as u64
    }

    /// Drops deleted and satisfied clauses, and false literals.
    pub(super) fn collect_garbage(&mut self) {
        self.log.log_facts(&self.trail, &self.clauses);
        self.trail.forget_reasons();
        let old = self.clauses.take();
        let mut kept = Vec::new();
        // Binary clauses first, so that they lead the watch lists.
        for binary in [true, false] {
            for id in old.ids().filter(|&id| (old.literals(id).len() == 2) == binary) {
                let literals = old.literals(id);
                let header = old.header(id);
                if header.role == Standing::Deleted || literals.iter().any(|&literal| self.trail.is_true(literal)) {
                    continue;
                }
                kept.clear();
                kept.extend(literals.iter().filter(|&&literal| !self.trail.is_true(!literal)));
                debug_assert!(kept.len() >= 2);
                let step = old.step(id).and_then(|step| {
                    if kept.len() < literals.len() { self.log.shorten(step, literals, &kept) } else { Some(step) }
                });
                self.clauses.add(&kept, header, step);
            }
        }
        self.clauses.visits += old.words() as u64;
        self.facts_collected = self.trail.facts().len();
        self.collected_at = self.work();
    }
}

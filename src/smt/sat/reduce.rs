//! Deleting clauses: learned ones by glue and recent use, and all that level 0 satisfies.
//!
//! This happens at level 0 after propagation, where no reason is needed any more and any two
//! unassigned literals can be watched, so the arena is simply written anew.

use std::cmp::Reverse;

use super::Sat;
use super::clauses::{Header, Role};

/// Clauses with no more glue than this are kept for good.
const CORE_GLUE: u16 = 2;

/// The reductions that a clause survives after a use.
pub(super) fn grace(glue: u16) -> u8 {
    if glue <= 6 { 2 } else { 1 }
}

impl Sat<'_> {
    /// Marks the worse half of the learned clauses that were not used lately.
    pub(super) fn reduce(&mut self) {
        let mut candidates: Vec<_> = self.clauses.ids().collect();
        candidates.retain(|&id| {
            let header = self.clauses.header(id);
            self.clauses.set_header(id, Header { grace: header.grace.saturating_sub(1), ..header });
            header.role == Role::Learned && header.glue > CORE_GLUE && header.grace == 0
        });
        candidates.sort_by_key(|&id| Reverse((self.clauses.header(id).glue, self.clauses.literals(id).len())));
        for &id in &candidates[..candidates.len() / 2] {
            self.clauses.set_header(id, Header { role: Role::Deleted, ..self.clauses.header(id) });
        }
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
                let (literals, header) = (old.literals(id), old.header(id));
                if header.role == Role::Deleted || literals.iter().any(|&literal| self.trail.is_true(literal)) {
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
    }
}

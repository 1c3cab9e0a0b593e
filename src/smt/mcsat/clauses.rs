//! The clauses, and unit propagation.
//!
//! Invariant: a clause of two or more literals watches its first two. Once propagation is complete,
//! a watched literal is false only if the clause is true.

use super::trail::{Reason, Trail};
use crate::certificate::StepId;
use crate::smt::sat::Literal;

/// Learned clauses that spanned at most this many levels are kept for good.
const LASTING_GLUE: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseId(u32);

pub(super) struct Clause {
    pub literals: Box<[Literal]>,
    /// `None` without a proof, and for what the checker knows about bounds on one form.
    pub step: Option<StepId>,
    /// The number of levels that it spanned when it was learned; 0 for a clause of the problem.
    pub glue: u32,
    /// The last conflict that it took part in.
    pub last_used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// A literal of the clause; while it is true the clause need not be read.
    blocker: Literal,
}

#[derive(Default)]
pub(super) struct Clauses {
    clauses: Vec<Clause>,
    /// For each literal, the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// Clauses read since the caller last took the count.
    pub visits: u64,
}

impl Clauses {
    pub fn resize(&mut self, variables: usize) {
        self.watches.resize_with(2 * variables, Vec::new);
    }

    pub fn get(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.0 as usize]
    }

    pub fn touch(&mut self, id: ClauseId, conflict: u64) {
        self.clauses[id.0 as usize].last_used = conflict;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter()
    }

    pub fn add(&mut self, clause: Clause) -> ClauseId {
        let id = ClauseId(self.clauses.len() as u32);
        if let [first, second, ..] = *clause.literals {
            self.watches[first.index()].push(Watch { clause: id, blocker: second });
            self.watches[second.index()].push(Watch { clause: id, blocker: first });
        }
        self.clauses.push(clause);
        id
    }

    /// Assigns the clauses of one literal, and returns one that is false.
    pub fn assert_units(&self, trail: &mut Trail) -> Option<ClauseId> {
        for (id, clause) in (0..).map(ClauseId).zip(&self.clauses) {
            let [literal] = *clause.literals else { continue };
            match trail.truth(literal) {
                None => trail.assign(literal, Reason::Clause(id)),
                Some(false) => return Some(id),
                Some(true) => {}
            }
        }
        None
    }

    /// Visits the clauses that watch a literal which became false, and returns one that is false.
    pub fn propagate(&mut self, falsified: Literal, trail: &mut Trail) -> Option<ClauseId> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let mut conflict = None;
        watches.retain_mut(|watch| {
            if conflict.is_some() || trail.truth(watch.blocker) == Some(true) {
                return true;
            }
            self.visits += 1;
            let literals = &mut self.clauses[watch.clause.0 as usize].literals;
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            if trail.truth(literals[0]) == Some(true) {
                return true;
            }
            if let Some(found) = (2..literals.len()).find(|&i| trail.truth(literals[i]) != Some(false)) {
                literals.swap(1, found);
                self.watches[literals[1].index()].push(*watch);
                return false;
            }
            match trail.truth(literals[0]) {
                None => trail.assign(literals[0], Reason::Clause(watch.clause)),
                Some(_) => conflict = Some(watch.clause),
            }
            true
        });
        self.watches[falsified.index()] = watches;
        conflict
    }

    /// Drops the true clauses, and the half of the learned ones that was used longest ago. It renumbers
    /// the clauses, so the trail must be at level 0, fully propagated, and no longer need its reasons.
    pub fn reduce(&mut self, trail: &Trail) {
        let mut uses: Vec<u64> =
            self.iter().filter(|clause| clause.glue > LASTING_GLUE).map(|clause| clause.last_used).collect();
        uses.sort_unstable();
        let median = uses.get(uses.len() / 2).copied().unwrap_or(0);
        self.watches.iter_mut().for_each(Vec::clear);
        for clause in std::mem::take(&mut self.clauses) {
            let is_true = clause.literals.iter().any(|&literal| trail.truth(literal) == Some(true));
            if !is_true && (clause.glue <= LASTING_GLUE || clause.last_used >= median) {
                self.add(clause);
            }
        }
    }
}

//! The clauses, and unit propagation.
//!
//! Invariant: the literal that a clause has propagated is its first.

use super::trail::{Justification, Slot, ValueTrail};
use crate::certificate::StepId;
use crate::sat::{ClauseView, Lit, Propagator, Watches, is_lasting, worse_half};

pub(super) struct StoredClause {
    pub literals: Box<[Lit]>,
    /// `None` without a proof, and for what the checker knows about bounds on one form.
    pub step: Option<StepId>,
    /// The number of levels that it spanned when it was learned; 0 for a clause of the problem.
    pub glue: u16,
    /// The last conflict that it took part in.
    pub last_used: u64,
}

#[derive(Default)]
pub(super) struct ClauseStore {
    clauses: Vec<StoredClause>,
    pub watches: Watches<Lit>,
}

impl ClauseStore {
    pub fn get(&self, id: Slot) -> &StoredClause {
        &self.clauses[id.0 as usize]
    }

    pub fn touch(&mut self, id: Slot, conflict: u64) {
        self.clauses[id.0 as usize].last_used = conflict;
    }

    pub fn iter(&self) -> impl Iterator<Item = &StoredClause> {
        self.clauses.iter()
    }

    pub fn add(&mut self, clause: StoredClause) -> Slot {
        let id = Slot(self.clauses.len() as u32);
        self.watches.attach(id.0, &clause.literals);
        self.clauses.push(clause);
        id
    }

    /// Assigns the clauses of one literal, and returns one that is false.
    pub fn assert_units(&self, trail: &mut ValueTrail) -> Option<Slot> {
        for (id, clause) in (0..).map(Slot).zip(&self.clauses) {
            let [literal] = *clause.literals else { continue };
            match trail.truth(literal) {
                None => trail.assign(literal, Justification::Clause(id)),
                Some(false) => return Some(id),
                Some(true) => {}
            }
        }
        None
    }

    /// Visits the clauses that watch a literal which became false, and returns one that is false.
    pub fn propagate(&mut self, falsified: Lit, trail: &mut ValueTrail) -> Option<Slot> {
        self.watches.visit(falsified, &mut Forcing { trail, clauses: &mut self.clauses }).map(Slot)
    }

    /// Drops the true clauses, and the half of the learned ones that was used longest ago. It renumbers
    /// the clauses, so the trail must be at level 0, fully propagated, and no longer need its reasons.
    pub fn reduce(&mut self, trail: &ValueTrail) {
        let is_open = |clause: &StoredClause| clause.literals.iter().all(|&literal| trail.truth(literal) != Some(true));
        let open = std::mem::take(&mut self.clauses).into_iter().filter(is_open);
        let (lasting, mut others): (Vec<_>, Vec<_>) = open.partition(|clause| is_lasting(clause.glue));
        worse_half(&mut others, |clause| std::cmp::Reverse(clause.last_used));
        self.watches.clear();
        for clause in lasting.into_iter().chain(others) {
            self.add(clause);
        }
    }
}

struct Forcing<'a> {
    trail: &'a mut ValueTrail,
    clauses: &'a mut [StoredClause],
}

impl Propagator<Lit> for Forcing<'_> {
    #[inline]
    fn is_true(&self, literal: Lit) -> bool {
        self.trail.truth(literal) == Some(true)
    }

    #[inline]
    fn open(&mut self, clause: u32) -> (ClauseView<'_, Lit>, impl Fn(Lit) -> bool) {
        let view = ClauseView { literals: &mut self.clauses[clause as usize].literals, resume: None };
        (view, |literal| self.trail.truth(literal) == Some(true))
    }

    #[inline]
    fn imply(&mut self, literal: Lit, clause: u32) -> bool {
        let literals = &mut self.clauses[clause as usize].literals;
        if literals[0] != literal {
            literals.swap(0, 1);
        }
        self.trail.assign(literal, Justification::Clause(Slot(clause)));
        true
    }
}

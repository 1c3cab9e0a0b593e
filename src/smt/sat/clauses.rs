//! The clause arena, the watch lists and unit propagation.
//!
//! Invariant: a clause of two or more literals is watched on its first two. After propagation, a
//! watched literal is false only if the clause has a true literal of no higher level. Backtracking
//! keeps that true.

use super::{Literal, Reason, Trail};
use crate::certificate::StepId;

/// The words before the literals: the length, the `Header`, the position of the proof step, and where
/// the last search for a watch ended.
const HEADER_WORDS: usize = 4;
const BINARY: u32 = 1 << 31;

/// A position in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Must be satisfied.
    Required,
    /// Valid, and kept for good. It is no reason for its literals to stay relevant.
    Auxiliary,
    Learned,
    Deleted,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub role: Role,
    /// The fewest decision levels that its literals were seen to have.
    pub glue: u16,
    /// How many more reductions it survives on account of its last use.
    pub grace: u8,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause; while it is true the clause need not be read.
    blocker: Literal,
    /// The clause, with `BINARY` set if the blocker is its only other literal.
    clause: u32,
}

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<Literal>,
    steps: Vec<StepId>,
    /// By literal.
    watches: Vec<Vec<Watch>>,
    /// Watches and clauses visited so far.
    pub visits: u64,
}

impl Clauses {
    pub fn add_proposition(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn words(&self) -> usize {
        self.arena.len()
    }

    /// Stores a clause and watches its first two literals.
    pub fn add(&mut self, literals: &[Literal], header: Header, step: Option<StepId>) -> ClauseId {
        let id = ClauseId(u32::try_from(self.arena.len()).ok().filter(|&id| id < BINARY).expect("an arena below 8 GB"));
        self.arena.extend([literals.len() as u32, 0, self.steps.len() as u32, 2].map(Literal));
        self.arena.extend_from_slice(literals);
        self.steps.extend(step);
        self.set_header(id, header);
        if let [first, second, ref rest @ ..] = *literals {
            let clause = if rest.is_empty() { id.0 | BINARY } else { id.0 };
            self.watches[first.index()].push(Watch { blocker: second, clause });
            self.watches[second.index()].push(Watch { blocker: first, clause });
        }
        id
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Literal] {
        let start = id.0 as usize;
        &self.arena[start + HEADER_WORDS..][..self.arena[start].index()]
    }

    #[inline]
    pub fn header(&self, id: ClauseId) -> Header {
        let word = self.arena[id.0 as usize + 1].0;
        let role = [Role::Required, Role::Auxiliary, Role::Learned, Role::Deleted][(word & 3) as usize];
        Header { role, grace: (word >> 8) as u8, glue: (word >> 16) as u16 }
    }

    #[inline]
    pub fn set_header(&mut self, id: ClauseId, header: Header) {
        let word = header.role as u32 | u32::from(header.grace) << 8 | u32::from(header.glue) << 16;
        self.arena[id.0 as usize + 1] = Literal(word);
    }

    /// `None` just if no proof is kept.
    pub fn step(&self, id: ClauseId) -> Option<StepId> {
        self.steps.get(self.arena[id.0 as usize + 2].index()).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> + '_ {
        let within = |start: usize| (start < self.arena.len()).then_some(ClauseId(start as u32));
        std::iter::successors(within(0), move |&id| within(id.0 as usize + HEADER_WORDS + self.literals(id).len()))
    }

    /// Empties the store, and returns the clauses so that the survivors can be added again.
    pub fn take(&mut self) -> Clauses {
        self.watches.iter_mut().for_each(Vec::clear);
        let capacity = self.arena.len();
        let arena = std::mem::replace(&mut self.arena, Vec::with_capacity(capacity));
        Clauses { arena, steps: std::mem::take(&mut self.steps), ..Clauses::default() }
    }

    /// Propagates the trail's new literals, up to the first clause that is false.
    pub fn propagate(&mut self, trail: &mut Trail) -> Option<ClauseId> {
        while let Some(literal) = trail.next_to_propagate() {
            let mut watches = std::mem::take(&mut self.watches[(!literal).index()]);
            let conflict = self.visit(&mut watches, !literal, trail);
            self.watches[(!literal).index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, watches: &mut Vec<Watch>, falsified: Literal, trail: &mut Trail) -> Option<ClauseId> {
        self.visits += 2 + watches.len() as u64;
        let (mut kept, mut next, mut conflict) = (0, 0, None);
        while let Some(&(mut watch)) = watches.get(next) {
            next += 1;
            if !trail.is_true(watch.blocker) {
                let id = ClauseId(watch.clause & !BINARY);
                if watch.clause & BINARY == 0 && self.rewatch(&mut watch, falsified, trail) {
                    continue;
                }
                if trail.is_true(!watch.blocker) {
                    (conflict, next) = (Some(id), next - 1);
                    break;
                } else if !trail.is_true(watch.blocker) {
                    trail.assign(watch.blocker, Reason::Clause(id));
                }
            }
            watches[kept] = watch;
            kept += 1;
        }
        watches.drain(kept..next);
        conflict
    }

    /// Makes the other watched literal the blocker, and unless that is true tries to move the watch.
    #[inline]
    fn rewatch(&mut self, watch: &mut Watch, falsified: Literal, trail: &Trail) -> bool {
        self.visits += 2;
        let (header, rest) = self.arena[watch.clause as usize..].split_at_mut(HEADER_WORDS);
        let literals = &mut rest[..header[0].index()];
        watch.blocker = Literal(literals[0].0 ^ literals[1].0 ^ falsified.0);
        if trail.is_true(watch.blocker) {
            return false;
        }
        let open = |position: &usize| !trail.is_true(!literals[*position]);
        let resume = header[3].index();
        let Some(position) = (resume..literals.len()).find(open).or_else(|| (2..resume).find(open)) else {
            return false;
        };
        header[3] = Literal(position as u32);
        (literals[0], literals[1]) = (watch.blocker, literals[position]);
        literals[position] = falsified;
        self.watches[literals[1].index()].push(*watch);
        true
    }
}

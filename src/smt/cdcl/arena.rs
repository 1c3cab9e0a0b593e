//! The clauses, end to end in one vector, with their watches.

use crate::certificate::StepId;
use crate::sat::{ClauseView, Lit, Watches};

/// The words before the literals: the length, the `Header`, the position of the proof step, and where
/// the last search for a watch ended.
const HEADER_WORDS: usize = 4;
/// A clause with no more glue than this survives one more reduction after each use.
const USEFUL_GLUE: u16 = 6;

/// A position in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseRef(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Must be satisfied.
    Required,
    /// Valid, and kept for good. It is no reason for its literals to stay relevant.
    Auxiliary,
    Learned,
    Deleted,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub role: Standing,
    /// The fewest decision levels that its literals were seen to have.
    pub glue: u16,
    /// How many more reductions it survives on account of its last use.
    pub grace: u8,
}

impl Header {
    /// For a learned clause that has just been made or used.
    pub fn learned(glue: u16) -> Header {
        Header { role: Standing::Learned, glue, grace: if glue <= USEFUL_GLUE { 2 } else { 1 } }
    }
}

#[derive(Default)]
pub(super) struct Arena {
    arena: Vec<Lit>,
    steps: Vec<StepId>,
    pub watches: Watches<Lit>,
    /// The work outside propagation so far, in visits to a watch.
    pub visits: u64,
}

impl Arena {
    pub fn work(&self) -> u64 {
        self.visits + self.watches.passed + 2 * self.watches.read
    }

    pub fn words(&self) -> usize {
        self.arena.len()
    }

    /// Stores a clause and watches its first two literals.
    pub fn add(&mut self, literals: &[Lit], header: Header, step: Option<StepId>) -> ClauseRef {
        let id = ClauseRef(u32::try_from(self.arena.len()).expect("an arena below 8 GB"));
        self.arena.extend([literals.len() as u32, 0, self.steps.len() as u32, 2].map(Lit));
        self.arena.extend_from_slice(literals);
        self.steps.extend(step);
        self.set_header(id, header);
        self.watches.attach(id.0, literals);
        id
    }

    #[inline]
    pub fn literals(&self, id: ClauseRef) -> &[Lit] {
        let start = id.0 as usize;
        &self.arena[start + HEADER_WORDS..][..self.arena[start].index()]
    }

    #[inline]
    pub fn header(&self, id: ClauseRef) -> Header {
        let word = self.arena[id.0 as usize + 1].0;
        let role = [Standing::Required, Standing::Auxiliary, Standing::Learned, Standing::Deleted][(word & 3) as usize];
        Header { role, grace: (word >> 8) as u8, glue: (word >> 16) as u16 }
    }

    #[inline]
    pub fn set_header(&mut self, id: ClauseRef, header: Header) {
        let word = header.role as u32 | u32::from(header.grace) << 8 | u32::from(header.glue) << 16;
        self.arena[id.0 as usize + 1] = Lit(word);
    }

    /// `None` just if no proof is kept.
    pub fn step(&self, id: ClauseRef) -> Option<StepId> {
        self.steps.get(self.arena[id.0 as usize + 2].index()).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseRef> + '_ {
        let within = |start: usize| (start < self.arena.len()).then_some(ClauseRef(start as u32));
        std::iter::successors(within(0), move |&id| within(id.0 as usize + HEADER_WORDS + self.literals(id).len()))
    }

    /// Empties the store, and returns the clauses so that the survivors can be added again.
    pub fn take(&mut self) -> Arena {
        self.watches.clear();
        let capacity = self.arena.len();
        let arena = std::mem::replace(&mut self.arena, Vec::with_capacity(capacity));
        Arena { arena, steps: std::mem::take(&mut self.steps), ..Arena::default() }
    }

    /// The watches beside the clauses, for propagation.
    #[inline]
    pub fn split(&mut self) -> (&mut Watches<Lit>, Reorderable<'_>) {
        (&mut self.watches, Reorderable(&mut self.arena))
    }
}

pub(super) struct Reorderable<'a>(&'a mut [Lit]);

impl Reorderable<'_> {
    #[inline]
    pub fn view(&mut self, id: ClauseRef) -> ClauseView<'_, Lit> {
        let (header, rest) = self.0[id.0 as usize..].split_at_mut(HEADER_WORDS);
        ClauseView { literals: &mut rest[..header[0].index()], resume: Some(&mut header[3].0) }
    }
}

//! M: the foreground literals of the trail, with their reasons and levels.
//!
//! Invariant: an atom occurs at most once, and `values` and `spots` mirror the entries.

use super::atoms::{AtomId, GroundLiteral};
use super::closures::ClosureId;
use super::storage::{Stack, Storage};

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrailEntry {
    pub literal: GroundLiteral,
    /// The closure that propagated it; `None` for a decision.
    pub reason: Option<ClosureId>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TrailSpot {
    pub position: u32,
    pub level: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Trail<S: Storage> {
    entries: S::Stack<TrailEntry>,
    /// By literal.
    values: S::Stack<Option<bool>>,
    /// By atom; stale once the atom has left the trail.
    spots: S::Stack<TrailSpot>,
    /// k.
    level: u32,
    /// The literals that left a flat trail since the run last took them.
    pub released: Vec<GroundLiteral>,
}

impl<S: Storage> Trail<S> {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, position: usize) -> Option<TrailEntry> {
        (position < self.len()).then(|| self.entries[position])
    }

    #[inline]
    pub fn entry(&self, position: usize) -> TrailEntry {
        self.entries[position]
    }

    #[inline]
    pub fn last(&self) -> Option<TrailEntry> {
        self.len().checked_sub(1).map(|position| self.entries[position])
    }

    pub fn iter(&self) -> impl Iterator<Item = TrailEntry> + '_ {
        (0..self.len()).map(|position| self.entries[position])
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.level
    }

    #[inline]
    pub fn value(&self, literal: GroundLiteral) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline]
    pub fn place(&self, atom: AtomId) -> TrailSpot {
        self.spots[atom.index()]
    }

    #[inline]
    pub fn reason(&self, atom: AtomId) -> Option<ClosureId> {
        self.entries[self.place(atom).position as usize].reason
    }

    pub(super) fn add_atom(&mut self) {
        self.values.push(None);
        self.values.push(None);
        self.spots.push(TrailSpot::default());
    }

    #[inline]
    pub(super) fn push(&mut self, entry: TrailEntry) {
        debug_assert_eq!(self.value(entry.literal), None);
        self.level += u32::from(entry.reason.is_none());
        self.values[entry.literal.index()] = Some(true);
        self.values[(!entry.literal).index()] = Some(false);
        self.spots[entry.literal.atom().index()] = TrailSpot { position: self.len() as u32, level: self.level };
        self.entries.push(entry);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<TrailEntry> {
        let entry = self.entries.pop()?;
        self.level -= u32::from(entry.reason.is_none());
        self.values[entry.literal.index()] = None;
        self.values[(!entry.literal).index()] = None;
        if !S::IS_PERSISTENT {
            self.released.push(entry.literal);
        }
        Some(entry)
    }
}

//! M: the foreground literals of the trail, with their reasons and levels.
//!
//! Invariant: an atom occurs at most once, and `values` and `places` mirror the entries.

use super::{AtomId, ClosureId, GroundLiteral};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub literal: GroundLiteral,
    /// The closure that propagated it; `None` for a decision.
    pub reason: Option<ClosureId>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub position: u32,
    pub level: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Trail {
    entries: Vec<Entry>,
    /// By literal.
    values: Vec<Option<bool>>,
    /// By atom; stale once the atom has left the trail.
    places: Vec<Place>,
    /// k.
    level: u32,
    /// The literals that left the trail since the run last took them.
    pub released: Vec<GroundLiteral>,
}

impl Trail {
    #[inline]
    pub fn entries(&self) -> &[Entry] {
        &self.entries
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
    pub fn place(&self, atom: AtomId) -> Place {
        self.places[atom.index()]
    }

    #[inline]
    pub fn reason(&self, atom: AtomId) -> Option<ClosureId> {
        self.entries[self.place(atom).position as usize].reason
    }

    pub(super) fn make_room(&mut self, atoms: usize) {
        self.values.resize(2 * atoms, None);
        self.places.resize(atoms, Place::default());
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry) {
        debug_assert_eq!(self.value(entry.literal), None);
        self.level += u32::from(entry.reason.is_none());
        self.values[entry.literal.index()] = Some(true);
        self.values[(!entry.literal).index()] = Some(false);
        self.places[entry.literal.atom().index()] = Place { position: self.entries.len() as u32, level: self.level };
        self.entries.push(entry);
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        let entry = self.entries.pop()?;
        self.level -= u32::from(entry.reason.is_none());
        self.values[entry.literal.index()] = None;
        self.values[(!entry.literal).index()] = None;
        self.released.push(entry.literal);
        Some(entry)
    }
}

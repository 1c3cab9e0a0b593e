//! The ground foreground atoms met so far, numbered densely.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ConstId;
use crate::logic::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AtomId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GroundLiteral(u32);

impl AtomId {
    pub fn from_index(index: usize) -> AtomId {
        AtomId(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn literal(self, positive: bool) -> GroundLiteral {
        GroundLiteral(2 * self.0 + u32::from(!positive))
    }
}

impl GroundLiteral {
    #[inline]
    pub fn atom(self) -> AtomId {
        AtomId(self.0 / 2)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for GroundLiteral {
    type Output = GroundLiteral;
    #[inline]
    fn not(self) -> GroundLiteral {
        GroundLiteral(self.0 ^ 1)
    }
}

#[derive(Clone, Default)]
struct Table {
    /// The predicate, and where the arguments end.
    entries: Vec<(Symbol, usize)>,
    arguments: Vec<ConstId>,
}

impl Table {
    #[inline]
    fn get(&self, atom: AtomId) -> (Symbol, &[ConstId]) {
        let start = atom.index().checked_sub(1).map_or(0, |previous| self.entries[previous].1);
        let (predicate, end) = self.entries[atom.index()];
        (predicate, &self.arguments[start..end])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Atoms {
    table: Table,
    /// Each with its hash, so that growing the table does not visit the arguments.
    ids: HashTable<(AtomId, u64)>,
}

impl Atoms {
    pub fn len(&self) -> usize {
        self.table.entries.len()
    }

    #[inline]
    pub fn get(&self, atom: AtomId) -> (Symbol, &[ConstId]) {
        self.table.get(atom)
    }

    pub fn find(&self, predicate: Symbol, arguments: &[ConstId]) -> Option<AtomId> {
        let hash = FxBuildHasher.hash_one((predicate, arguments));
        let found = self.ids.find(hash, |entry| entry.1 == hash && self.table.get(entry.0) == (predicate, arguments));
        found.map(|entry| entry.0)
    }

    pub(super) fn intern(&mut self, predicate: Symbol, arguments: &[ConstId]) -> AtomId {
        self.find(predicate, arguments).unwrap_or_else(|| {
            let (atom, hash) = (AtomId::from_index(self.len()), FxBuildHasher.hash_one((predicate, arguments)));
            self.table.arguments.extend(arguments);
            self.table.entries.push((predicate, self.table.arguments.len()));
            self.ids.insert_unique(hash, (atom, hash), |entry| entry.1);
            atom
        })
    }
}

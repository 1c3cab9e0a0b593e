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
    ids: HashTable<AtomId>,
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
        let key = (predicate, arguments);
        self.ids.find(FxBuildHasher.hash_one(key), |&atom| self.table.get(atom) == key).copied()
    }

    pub(super) fn intern(&mut self, predicate: Symbol, arguments: &[ConstId]) -> AtomId {
        self.find(predicate, arguments).unwrap_or_else(|| {
            let atom = AtomId::from_index(self.len());
            self.table.arguments.extend(arguments);
            self.table.entries.push((predicate, self.table.arguments.len()));
            let hash = |&atom: &AtomId| FxBuildHasher.hash_one(self.table.get(atom));
            self.ids.insert_unique(hash(&atom), atom, hash);
            atom
        })
    }
}

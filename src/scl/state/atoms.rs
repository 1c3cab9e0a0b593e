//! The ground foreground atoms met so far, numbered densely.

use std::hash::BuildHasher;
use std::ops::Not;

use rustc_hash::FxBuildHasher;

use super::constants::ConstId;
use super::storage::{Slices, Stack, Storage, Table};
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
pub(crate) struct Atoms<S: Storage> {
    predicates: S::Stack<Symbol>,
    arguments: S::Slices<ConstId>,
    table: S::Table,
}

impl<S: Storage> Atoms<S> {
    pub fn len(&self) -> usize {
        self.predicates.len()
    }

    #[inline]
    pub fn get(&self, atom: AtomId) -> (Symbol, &[ConstId]) {
        (self.predicates[atom.index()], self.arguments.row(atom.index()))
    }

    pub fn find(&self, predicate: Symbol, arguments: &[ConstId]) -> Option<AtomId> {
        let hash = FxBuildHasher.hash_one((predicate, arguments));
        self.table.find(hash, |number| self.get(AtomId(number)) == (predicate, arguments)).map(AtomId)
    }

    pub(super) fn intern(&mut self, predicate: Symbol, arguments: &[ConstId]) -> AtomId {
        self.find(predicate, arguments).unwrap_or_else(|| {
            let atom = AtomId::from_index(self.len());
            self.predicates.push(predicate);
            self.arguments.push(arguments);
            self.table.insert(FxBuildHasher.hash_one((predicate, arguments)), atom.0);
            atom
        })
    }
}

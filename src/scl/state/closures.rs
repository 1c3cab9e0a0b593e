//! The closures `(Λ ‖ C)·σ` met so far, each with its ground literals.
//!
//! A closure learned over pinned constants keeps the resolution steps that made it. Its first-order
//! clause is built from those when something asks for it.

use super::atoms::GroundLiteral;
use super::constants::ConstId;
use super::storage::{Flat, Slices, Stack, Storage};
use crate::scl::shared::ClauseId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClosureId(u32);

impl ClosureId {
    pub fn from_index(index: usize) -> ClosureId {
        ClosureId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A start, and the closures resolved with it in turn, each on one of its own literals.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub start: ClosureId,
    pub links: Vec<(ClosureId, GroundLiteral)>,
}

impl Chain {
    pub fn closures(&self) -> impl DoubleEndedIterator<Item = ClosureId> + '_ {
        [self.start].into_iter().chain(self.links.iter().map(|link| link.0))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Instance { clause: ClauseId, grounding: Box<[ConstId]> },
    Resolvent(Chain),
}

#[derive(Clone, Default)]
pub(crate) struct Closures<S: Storage> {
    /// Those of one closure are distinct, and in no fixed order.
    literals: S::Slices<GroundLiteral>,
    origins: S::Stack<Origin>,
}

impl Closures<Flat> {
    /// For reordering only.
    #[inline]
    pub(in crate::scl) fn literals_mut(&mut self, id: ClosureId) -> &mut [GroundLiteral] {
        self.literals.row_mut(id.index())
    }
}

impl<S: Storage> Closures<S> {
    pub(in crate::scl) fn add(&mut self, literals: &[GroundLiteral], origin: Origin) -> ClosureId {
        self.literals.push(literals);
        self.origins.push(origin);
        ClosureId(self.origins.len() as u32 - 1)
    }

    #[inline]
    pub fn literals(&self, id: ClosureId) -> &[GroundLiteral] {
        self.literals.row(id.index())
    }

    pub fn origin(&self, id: ClosureId) -> &Origin {
        &self.origins[id.index()]
    }

    /// Returns the old one.
    pub(in crate::scl) fn set_origin(&mut self, id: ClosureId, origin: Origin) -> Origin {
        std::mem::replace(&mut self.origins[id.index()], origin)
    }

    /// The closures that a chain rests on, oldest first.
    pub fn behind(&self, chain: &Chain) -> Vec<ClosureId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut found: Vec<ClosureId> = chain.closures().filter(|&id| seen.insert(id)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            if let Origin::Resolvent(chain) = self.origin(id) {
                found.extend(chain.closures().filter(|&id| seen.insert(id)));
            }
            next += 1;
        }
        found.sort_unstable();
        found
    }
}

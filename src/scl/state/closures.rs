//! The closures `(Λ ‖ C)·σ` met so far, each with its ground literals.
//!
//! A closure learned over pinned constants keeps the resolution steps that made it. Its first-order
//! clause is built from those when something asks for it.

use super::{ConstId, GroundLiteral};
use crate::scl::ClauseId;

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
pub(crate) struct Closures {
    /// Where the literals of each closure start and end. They are distinct, and in no fixed order.
    spans: Vec<(u32, u32)>,
    literals: Vec<GroundLiteral>,
    origins: Vec<Origin>,
}

impl Closures {
    pub(in crate::scl) fn add(&mut self, literals: &[GroundLiteral], origin: Origin) -> ClosureId {
        let start = self.literals.len() as u32;
        self.literals.extend(literals);
        self.spans.push((start, u32::try_from(self.literals.len()).expect("fewer than 2^32 literals")));
        self.origins.push(origin);
        ClosureId(self.origins.len() as u32 - 1)
    }

    #[inline]
    pub fn literals(&self, id: ClosureId) -> &[GroundLiteral] {
        let (start, end) = self.spans[id.index()];
        &self.literals[start as usize..end as usize]
    }

    /// For reordering only.
    #[inline]
    pub(in crate::scl) fn literals_mut(&mut self, id: ClosureId) -> &mut [GroundLiteral] {
        let (start, end) = self.spans[id.index()];
        &mut self.literals[start as usize..end as usize]
    }

    pub fn origin(&self, id: ClosureId) -> &Origin {
        &self.origins[id.index()]
    }

    pub(in crate::scl) fn set_origin(&mut self, id: ClosureId, origin: Origin) {
        self.origins[id.index()] = origin;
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

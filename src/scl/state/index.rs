//! Finds the literals of the trail by predicate, sign and argument.
//!
//! The literals under one key form a list from the newest to the oldest. So taking the last literal off
//! the trail only moves the heads of its lists back.

use std::sync::Arc;

use smallvec::SmallVec;

use super::constants::ConstId;
use super::storage::SharedMap;
use crate::logic::Symbol;

/// What the literals of one list have in common, beside their predicate and sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Anywhere,
    /// This constant is the argument at this position.
    Holding(u32, ConstId),
    /// The argument at this position has an unknown.
    Flexible(u32),
}

type Key = (Symbol, bool, Place);

#[derive(Clone, Copy)]
struct Head {
    position: u32,
    length: u32,
}

/// A list of one literal, with its head before that literal came.
type Link = (Key, Option<Head>);

#[derive(Clone, Default)]
pub(crate) struct TrailIndex {
    heads: SharedMap<Key, Head>,
    /// By position on the trail: the lists of that literal.
    links: im::Vector<Arc<[Link]>>,
}

impl TrailIndex {
    pub(super) fn push(&mut self, predicate: Symbol, positive: bool, places: SmallVec<[Place; 8]>) {
        let position = self.links.len() as u32;
        let link = |place: Place| {
            let key = (predicate, positive, place);
            let length = self.heads.get(&key).map_or(0, |head| head.length) + 1;
            (key, self.heads.insert(key, Head { position, length }))
        };
        let links = places.into_iter().map(link).collect();
        self.links.push_back(links);
    }

    pub(super) fn pop(&mut self) {
        for &(key, before) in self.links.pop_back().as_deref().unwrap_or_default() {
            match before {
                Some(head) => self.heads.insert(key, head),
                None => self.heads.remove(&key),
            };
        }
    }

    pub fn count(&self, predicate: Symbol, positive: bool, place: Place) -> usize {
        self.heads.get(&(predicate, positive, place)).map_or(0, |head| head.length as usize)
    }

    /// Positions on the trail, the newest first.
    pub fn positions(&self, predicate: Symbol, positive: bool, place: Place) -> impl Iterator<Item = usize> + '_ {
        let key = (predicate, positive, place);
        let older = move |head: &Head| self.links[head.position as usize].iter().find(|link| link.0 == key)?.1;
        std::iter::successors(self.heads.get(&key).copied(), older).map(|head| head.position as usize)
    }
}

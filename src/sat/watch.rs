//! Unit propagation with two watched literals.
//!
//! Invariant: a clause of two or more literals is watched on its first two. After propagation, a
//! watched literal is false only if the clause has a true literal of no higher level. Backtracking
//! keeps that true, so it never touches the watches.

use std::ops::Not;

use super::literal::Signed;

/// Set in a watch whose blocker is the only other literal. Such a clause is never read.
const BINARY: u32 = 1 << 31;
/// The position of the first literal that is not watched.
const UNWATCHED: usize = 2;

/// A clause of three or more literals, which propagation may reorder.
pub(crate) struct ClauseView<'a, L> {
    pub literals: &'a mut [L],
    /// Where the last search for a watch ended, for a store that remembers it.
    pub resume: Option<&'a mut u32>,
}

/// The trail and the clauses of a search. A clause is known by a number below 2³¹.
pub(crate) trait Propagator<L> {
    fn is_true(&self, literal: L) -> bool;

    /// A clause, and `is_true` for use while it is borrowed.
    fn open(&mut self, clause: u32) -> (ClauseView<'_, L>, impl Fn(L) -> bool);

    /// Makes true one of the first two literals of a clause whose others are all false. Returning
    /// false ends propagation at this clause.
    fn imply(&mut self, literal: L, clause: u32) -> bool;
}

#[derive(Clone, Copy)]
struct Watcher<L> {
    /// Another literal of the clause; while it is true the clause need not be read.
    blocker: L,
    clause: u32,
}

pub(crate) struct Watches<L> {
    /// By literal, the clauses to visit when it becomes false.
    lists: Vec<Vec<Watcher<L>>>,
    /// The watches passed so far, and the clauses read.
    pub passed: u64,
    pub read: u64,
}

impl<L> Default for Watches<L> {
    fn default() -> Self {
        Watches { lists: Vec::new(), passed: 0, read: 0 }
    }
}

impl<L: Signed + Not<Output = L>> Watches<L> {
    pub fn make_room(&mut self, propositions: usize) {
        self.lists.resize_with(2 * propositions, Vec::new);
    }

    /// Watches the first two literals, if there are two.
    pub fn attach(&mut self, clause: u32, literals: &[L]) {
        assert!(clause < BINARY, "a clause number below 2^31");
        if let [first, second, ref rest @ ..] = *literals {
            let clause = if rest.is_empty() { clause | BINARY } else { clause };
            self.lists[first.lit().index()].push(Watcher { blocker: second, clause });
            self.lists[second.lit().index()].push(Watcher { blocker: first, clause });
        }
    }

    pub fn detach(&mut self, is_gone: impl Fn(u32) -> bool) {
        self.lists.iter_mut().for_each(|list| list.retain(|watcher| !is_gone(watcher.clause & !BINARY)));
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(Vec::clear);
    }

    /// Visits the clauses that watch a literal which has become false, up to the first that is false.
    #[inline]
    pub fn visit(&mut self, falsified: L, search: &mut impl Propagator<L>) -> Option<u32> {
        let mut list = std::mem::take(&mut self.lists[falsified.lit().index()]);
        self.passed += 2 + list.len() as u64;
        let mut kept = 0;
        let mut next = 0;
        let mut conflict = None;
        while let Some(&(mut watcher)) = list.get(next) {
            if !search.is_true(watcher.blocker) {
                if watcher.clause & BINARY == 0 && self.rewatch(&mut watcher, falsified, search) {
                    next += 1;
                    continue;
                }
                let clause = watcher.clause & !BINARY;
                let is_false = search.is_true(!watcher.blocker);
                if is_false || !(search.is_true(watcher.blocker) || search.imply(watcher.blocker, clause)) {
                    conflict = Some(clause);
                    break;
                }
            }
            list[kept] = watcher;
            kept += 1;
            next += 1;
        }
        list.drain(kept..next);
        self.lists[falsified.lit().index()] = list;
        conflict
    }

    /// Makes the other watched literal the blocker, and unless that is true tries to move the watch.
    #[inline]
    fn rewatch(&mut self, watcher: &mut Watcher<L>, falsified: L, search: &mut impl Propagator<L>) -> bool {
        self.read += 1;
        let (ClauseView { literals, resume }, is_true) = search.open(watcher.clause);
        watcher.blocker = literals[usize::from(literals[0] == falsified)];
        if is_true(watcher.blocker) {
            return false;
        }
        let is_open = |position: &usize| !is_true(!literals[*position]);
        let start = resume.as_deref().map_or(UNWATCHED, |&start| start as usize);
        let Some(position) = (start..literals.len()).find(is_open).or_else(|| (UNWATCHED..start).find(is_open)) else {
            return false;
        };
        if let Some(resume) = resume {
            *resume = position as u32;
        }
        literals[0] = watcher.blocker;
        literals[1] = literals[position];
        literals[position] = falsified;
        self.lists[literals[1].lit().index()].push(*watcher);
        true
    }
}

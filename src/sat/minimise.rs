//! The marks of conflict analysis, and the minimisation of a learned clause.
//!
//! A literal is *redundant* if the reasons on the trail derive its value from the clause's other
//! literals and from level 0. Invariant: a proposition is marked only if it is listed, so clearing
//! costs no more than marking did.

use super::literal::{Proposition, Signed};

/// The assigned propositions of a search, with their reasons.
pub(crate) trait ImplicationGraph {
    fn level(&self, proposition: Proposition) -> u32;

    /// The clause that propagated it, with or without its own literal; `None` if no clause did.
    fn reason(&mut self, proposition: Proposition) -> Option<&[impl Signed]>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, resolved away, or known to follow from the clause's literals.
    Implied,
    /// Known not to follow from them.
    Needed,
}

#[derive(Default)]
pub(crate) struct Marks {
    marks: Vec<Mark>,
    marked: Vec<Proposition>,
    /// By level, the last count of levels in which it was met.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// Propositions under examination, each with the next position in its reason.
    stack: Vec<(Proposition, usize)>,
}

impl Marks {
    pub fn make_room(&mut self, propositions: usize) {
        self.marks.resize(propositions, Mark::None);
    }

    #[inline]
    pub fn is_implied(&self, proposition: Proposition) -> bool {
        self.marks[proposition.index()] == Mark::Implied
    }

    /// Marks a proposition as implied; false if it had a mark.
    #[inline]
    pub fn insert(&mut self, proposition: Proposition) -> bool {
        let is_new = self.marks[proposition.index()] == Mark::None;
        if is_new {
            self.mark(proposition, Mark::Implied);
        }
        is_new
    }

    #[inline]
    fn mark(&mut self, proposition: Proposition, mark: Mark) {
        self.marks[proposition.index()] = mark;
        self.marked.push(proposition);
    }

    /// The propositions with a mark of either kind, in the order in which they got it.
    pub fn marked(&self) -> &[Proposition] {
        &self.marked
    }

    pub fn clear(&mut self) {
        self.marked.drain(..).for_each(|proposition| self.marks[proposition.index()] = Mark::None);
    }

    /// The number of different levels, which are remembered for `is_redundant`.
    pub fn glue(&mut self, levels: impl Iterator<Item = u32>) -> u16 {
        self.stamp += 1;
        let mut glue: u16 = 0;
        for level in levels.map(|level| level as usize) {
            if self.level_stamps.len() <= level {
                self.level_stamps.resize(level + 1, 0);
            }
            if std::mem::replace(&mut self.level_stamps[level], self.stamp) != self.stamp {
                glue = glue.saturating_add(1);
            }
        }
        glue
    }

    /// Whether a literal of the clause is redundant. The clause is marked, and `glue` has last seen its
    /// levels. What the derivation passes through is marked as implied.
    pub fn is_redundant(&mut self, root: Proposition, graph: &mut impl ImplicationGraph) -> bool {
        let mut current = root;
        let mut position = 0;
        loop {
            let Some(reason) = graph.reason(current) else { return self.fail(root) };
            let Some(parent) = reason.get(position).map(|literal| literal.lit().proposition()) else {
                let Some(waiting) = self.stack.pop() else { return true };
                self.mark(current, Mark::Implied);
                (current, position) = waiting;
                continue;
            };
            position += 1;
            if parent == current || self.is_implied(parent) {
                continue;
            }
            let level = graph.level(parent) as usize;
            if level == 0 {
                self.mark(parent, Mark::Implied);
                continue;
            }
            self.stack.push((current, position));
            // A level without a literal of the clause leads back to its own decision.
            if self.level_stamps.get(level) != Some(&self.stamp) || self.marks[parent.index()] == Mark::Needed {
                return self.fail(root);
            }
            current = parent;
            position = 0;
        }
    }

    fn fail(&mut self, root: Proposition) -> bool {
        while let Some((failed, _)) = self.stack.pop() {
            if failed != root {
                self.mark(failed, Mark::Needed);
            }
        }
        false
    }
}

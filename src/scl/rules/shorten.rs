//! Minimisation of an asserting conflict over pinned constants, ahead of Backtrack. It is no rule
//! of its own: Backtrack learns the shorter clause.
//!
//! A literal goes if the reasons on the trail derive it from the others, or if it is of level 0. The
//! resolution steps join the conflict's chain, so the shorter clause knows its premises too.

use crate::sat::{ImplicationGraph, Lit, Marks, Proposition, Signed};
use crate::scl::State;
use crate::scl::state::{AtomId, Chain, ClosureId, GroundLiteral, Origin};

impl Signed for GroundLiteral {
    #[inline]
    fn lit(self) -> Lit {
        Lit(self.index() as u32)
    }
}

impl ImplicationGraph for &State {
    #[inline]
    fn level(&self, atom: Proposition) -> u32 {
        self.trail.place(AtomId::from_index(atom.index())).level
    }

    #[inline]
    fn reason(&mut self, atom: Proposition) -> Option<&[impl Signed]> {
        Some(self.closures.literals(self.trail.reason(AtomId::from_index(atom.index()))?))
    }
}

impl State {
    pub(in crate::scl) fn shorten(&mut self, marks: &mut Marks) {
        let Some(mut conflict) = self.conflict.take_if(|conflict| conflict.lifted.is_none()) else { return };
        conflict.tidy(&self.occurrences);
        let level = |literal: &GroundLiteral| self.trail.place(literal.atom()).level;
        marks.make_room(self.atoms.len());
        marks.glue(conflict.literals.iter().map(level));
        for literal in &conflict.literals {
            marks.insert(literal.lit().proposition());
        }
        let is_implied = |literal: &mut GroundLiteral| {
            level(literal) < self.trail.level()
                && (level(literal) == 0 || marks.is_redundant(literal.lit().proposition(), &mut &*self))
        };
        let mut resolved: Vec<GroundLiteral> = conflict.literals.extract_if(.., is_implied).collect();
        marks.clear();
        let dropped = resolved.len();
        // The occurrences now also keep a literal from being resolved twice.
        let mut next = 0;
        while let Some(literal) = resolved.get(next) {
            next += 1;
            let reason = self.trail.reason(literal.atom()).filter(|_| self.trail.place(literal.atom()).level > 0);
            for &other in reason.iter().flat_map(|&reason| self.closures.literals(reason)) {
                if std::mem::replace(&mut self.occurrences[other.atom().index()], 1) == 0 {
                    resolved.push(other);
                }
            }
        }
        resolved.sort_unstable_by_key(|literal| std::cmp::Reverse(self.trail.place(literal.atom()).position));
        for literal in resolved {
            self.occurrences[literal.atom().index()] = 0;
            let place = self.trail.place(literal.atom());
            let reason = if place.level == 0 {
                Some(self.unit(place.position as usize))
            } else {
                self.trail.reason(literal.atom())
            };
            conflict.chain.links.extend(reason.map(|reason| (reason, !literal)));
        }
        conflict.size -= dropped;
        self.conflict = Some(conflict);
    }

    /// The unit closure of the literal at a position of level 0.
    fn unit(&mut self, position: usize) -> ClosureId {
        while self.units.len() <= position {
            let entry = self.trail.entry(self.units.len());
            let start = entry.reason.expect("level 0 has no decision");
            let others = self.closures.literals(start).iter().filter(|&&literal| literal != entry.literal);
            let links: Vec<_> =
                others.map(|&l| (self.units[self.trail.place(l.atom()).position as usize], !l)).collect();
            let unit = if links.is_empty() {
                start
            } else {
                self.closures.add(&[entry.literal], Origin::Resolvent(Chain { start, links }))
            };
            self.units.push(unit);
        }
        self.units[position]
    }
}

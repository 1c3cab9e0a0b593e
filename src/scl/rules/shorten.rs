//! Minimisation of an asserting conflict over pinned constants, as an application of Learn.
//!
//! A literal goes if the reasons on the trail derive it from the others, or if it is of level 0. The
//! resolution steps join the conflict's chain, so the shorter clause knows its premises too.

use rustc_hash::FxHashMap;

use crate::scl::state::{AtomId, Chain, ClosureId, GroundLiteral, Origin};
use crate::scl::{Rule, State};

/// How far back through the reasons the search for a derivation goes.
const MAX_DEPTH: u32 = 32;

impl State {
    pub(in crate::scl) fn shorten(&mut self) {
        let Some(mut conflict) = self.conflict.take_if(|conflict| conflict.lifted.is_none()) else { return };
        conflict.tidy(&self.occurrences);
        let levels = conflict.literals.iter().fold(0u64, |set, l| set | 1 << (self.trail.place(l.atom()).level % 64));
        let mut verdicts = FxHashMap::default();
        let is_implied = |literal: &mut GroundLiteral| {
            self.trail.place(literal.atom()).level < self.trail.level()
                && self.is_implied(literal.atom(), levels, &mut verdicts, 0)
        };
        let mut resolved: Vec<GroundLiteral> = conflict.literals.extract_if(.., is_implied).collect();
        let dropped = resolved.len();
        // The marks now also keep a literal from being resolved twice.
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
        if dropped > 0 {
            self.applied(Rule::Learn, State::show_conflict);
        }
    }

    /// Whether the other literals of the conflict, which lie on these levels, imply the atom's value.
    fn is_implied(&self, atom: AtomId, levels: u64, verdicts: &mut FxHashMap<AtomId, bool>, depth: u32) -> bool {
        let level = self.trail.place(atom).level;
        if level == 0 || (depth > 0 && self.occurrences[atom.index()] > 0) {
            return true;
        }
        let reason = self.trail.reason(atom).filter(|_| depth < MAX_DEPTH && levels & 1 << (level % 64) != 0);
        let Some(reason) = reason else { return false };
        if let Some(&verdict) = verdicts.get(&atom) {
            return verdict;
        }
        let mut others =
            self.closures.literals(reason).iter().map(|literal| literal.atom()).filter(|&other| other != atom);
        let verdict = others.all(|other| self.is_implied(other, levels, verdicts, depth + 1));
        verdicts.insert(atom, verdict);
        verdict
    }

    /// The unit closure of the literal at a position of level 0.
    fn unit(&mut self, position: usize) -> ClosureId {
        while self.units.len() <= position {
            let entry = self.trail.entries()[self.units.len()];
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

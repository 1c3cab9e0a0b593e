//! Conflict analysis.
//!
//! Resolution removes propagated literals of the conflict's highest level until one literal of that
//! level is left, or only atoms that the level's number falsifies. The first kind of clause asserts
//! that literal after a backjump. The second calls for a semantic split: the number is undone and one
//! of the atoms decided, so that the same value cannot be chosen again.

use super::clauses::ClauseStore;
use super::trail::{Justification, ValueTrail};
use crate::sat::{ImplicationGraph, Lit, Marks, Proposition, Signed};

struct Justifications<'a> {
    trail: &'a ValueTrail,
    clauses: &'a ClauseStore,
}

impl ImplicationGraph for Justifications<'_> {
    fn level(&self, variable: Proposition) -> u32 {
        self.trail.origin(variable).level
    }

    fn reason(&mut self, variable: Proposition) -> Option<&[impl Signed]> {
        match self.trail.origin(variable).reason {
            Justification::Clause(reason) => Some(&*self.clauses.get(reason).literals),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Resolvent {
    marks: Marks,
    /// The number of levels in the learned clause.
    pub glue: u16,
    /// The learned clause, by falling level. It is empty if the conflict is at level 0.
    pub learned: Vec<Lit>,
    /// The variables of the literals that were met above level 0.
    pub involved: Vec<Proposition>,
    /// The variables that were resolved away, those of level 0 included.
    pub resolved: Vec<Proposition>,
}

impl Resolvent {
    /// Every literal of the conflict is false.
    pub fn run(&mut self, conflict: &[Lit], trail: &ValueTrail, clauses: &ClauseStore, variables: usize) {
        self.marks.clear();
        self.marks.make_room(variables);
        self.learned.clear();
        self.involved.clear();
        self.resolved.clear();
        let top = conflict.iter().map(|literal| trail.origin(literal.proposition()).level).max().unwrap_or(0);
        let mut at_top = self.include(conflict, top, trail);
        for &literal in trail.literals().iter().rev().filter(|_| top > 0) {
            let origin = trail.origin(literal.proposition());
            if origin.level < top && origin.reason != Justification::Evaluation {
                break;
            }
            if origin.level != top || !self.marks.is_implied(literal.proposition()) {
                continue;
            }
            match origin.reason {
                Justification::Clause(reason) if at_top > 1 => {
                    at_top += self.include(&clauses.get(reason).literals, top, trail);
                    at_top -= 1;
                    self.resolved.push(literal.proposition());
                }
                _ => self.learned.push(!literal),
            }
        }
        self.minimise(top, Justifications { trail, clauses });
    }

    fn minimise(&mut self, top: u32, mut graph: Justifications) {
        let Resolvent { marks, learned, resolved, .. } = self;
        let trail = graph.trail;
        let level = |literal: &Lit| trail.origin(literal.proposition()).level;
        let known = marks.marked().len();
        marks.glue(learned.iter().map(level));
        let is_redundant =
            |literal: &mut Lit| level(literal) < top && marks.is_redundant(literal.proposition(), &mut graph);
        resolved.extend(learned.extract_if(.., is_redundant).map(Lit::proposition));
        resolved.extend(marks.marked()[known..].iter().filter(|&&variable| marks.is_implied(variable)));
        learned.sort_by_key(|literal| std::cmp::Reverse(level(literal)));
        self.glue = marks.glue(learned.iter().map(level));
    }

    /// Adds the new literals to the resolvent, and counts those of the top level.
    fn include(&mut self, literals: &[Lit], top: u32, trail: &ValueTrail) -> usize {
        let mut at_top = 0;
        for &literal in literals {
            let variable = literal.proposition();
            if !self.marks.insert(variable) {
                continue;
            }
            match trail.origin(variable).level {
                0 => {
                    self.resolved.push(variable);
                    continue;
                }
                level if level == top => at_top += 1,
                _ => self.learned.push(literal),
            }
            self.involved.push(variable);
        }
        at_top
    }
}

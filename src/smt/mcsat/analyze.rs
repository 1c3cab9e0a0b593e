//! Conflict analysis.
//!
//! Resolution removes propagated literals of the conflict's highest level until one literal of that
//! level is left, or only atoms that the level's number falsifies. The first kind of clause asserts
//! that literal after a backjump. The second calls for a semantic split: the number is undone and one
//! of the atoms decided, so that the same value cannot be chosen again.

use super::clauses::{ClauseId, Clauses};
use super::trail::{Reason, Trail};
use crate::smt::sat::{Literal, Proposition};

/// How many reasons deep a literal may be traced to show that it is redundant.
const MAX_MINIMISATION_DEPTH: u32 = 24;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Unseen,
    /// False whenever the learned clause is.
    Implied,
    NotImplied,
}

#[derive(Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Proposition>,
    /// The learned clause, by falling level. It is empty if the conflict is at level 0.
    pub learned: Vec<Literal>,
    /// The variables of the literals that were met above level 0.
    pub involved: Vec<Proposition>,
    /// The variables that were resolved away, those of level 0 included.
    pub resolved: Vec<Proposition>,
}

impl Analysis {
    /// Every literal of the conflict is false.
    pub fn run(&mut self, conflict: &[Literal], trail: &Trail, clauses: &Clauses, variables: usize) {
        self.marked.drain(..).for_each(|variable| self.marks[variable.index()] = Mark::Unseen);
        self.marks.resize(variables, Mark::Unseen);
        self.learned.clear();
        self.involved.clear();
        self.resolved.clear();
        let top = conflict.iter().map(|literal| trail.origin(literal.proposition()).level).max().unwrap_or(0);
        let mut at_top = self.include(conflict, top, trail);
        for &literal in trail.literals().iter().rev().filter(|_| top > 0) {
            let origin = trail.origin(literal.proposition());
            if origin.level < top && origin.reason != Reason::Evaluation {
                break;
            }
            if origin.level != top || self.marks[literal.proposition().index()] != Mark::Implied {
                continue;
            }
            match origin.reason {
                Reason::Clause(reason) if at_top > 1 => {
                    at_top += self.include(&clauses.get(reason).literals, top, trail);
                    at_top -= 1;
                    self.resolved.push(literal.proposition());
                }
                _ => self.learned.push(!literal),
            }
        }
        let mut learned = std::mem::take(&mut self.learned);
        learned.retain(|literal| {
            let origin = trail.origin(literal.proposition());
            let redundant = origin.level < top
                && matches!(origin.reason, Reason::Clause(reason) if self.is_implied(reason, trail, clauses, 0));
            self.resolved.extend(redundant.then_some(literal.proposition()));
            !redundant
        });
        learned.sort_by_key(|literal| std::cmp::Reverse(trail.origin(literal.proposition()).level));
        self.learned = learned;
    }

    /// Adds the new literals to the resolvent, and counts those of the top level.
    fn include(&mut self, literals: &[Literal], top: u32, trail: &Trail) -> usize {
        let mut at_top = 0;
        for &literal in literals {
            let variable = literal.proposition();
            if self.marks[variable.index()] != Mark::Unseen {
                continue;
            }
            self.mark(variable, Mark::Implied);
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

    /// Whether the learned clause, when false, makes this reason propagate.
    fn is_implied(&mut self, reason: ClauseId, trail: &Trail, clauses: &Clauses, depth: u32) -> bool {
        clauses.get(reason).literals[1..].iter().all(|literal| {
            let (variable, origin) = (literal.proposition(), trail.origin(literal.proposition()));
            if self.marks[variable.index()] == Mark::Unseen {
                let implied = origin.level == 0
                    || depth < MAX_MINIMISATION_DEPTH
                        && matches!(origin.reason, Reason::Clause(next) if self.is_implied(next, trail, clauses, depth + 1));
                self.mark(variable, if implied { Mark::Implied } else { Mark::NotImplied });
                self.resolved.extend(implied.then_some(variable));
            }
            self.marks[variable.index()] == Mark::Implied
        })
    }

    fn mark(&mut self, variable: Proposition, mark: Mark) {
        self.marks[variable.index()] = mark;
        self.marked.push(variable);
    }
}

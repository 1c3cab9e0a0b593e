//! Conflict analysis: the clause of the first unique implication point, minimised.
//!
//! Invariant: between two analyses no proposition is marked.

use super::clauses::{ClauseId, Clauses, Header, Role};
use super::order::Order;
use super::reduce::grace;
use super::{Literal, Reason, Trail};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, resolved away, or known to follow from the clause's literals.
    Seen,
    /// Known not to follow from them.
    Needed,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result. The implied literal is first, and one of the next highest level second.
    pub learned: Vec<Literal>,
    marks: Vec<Mark>,
    marked: Vec<Literal>,
    /// By level, the last count of levels in which it was met.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// Literals under examination, each with the next position in its reason.
    stack: Vec<(Literal, usize)>,
}

impl Analysis {
    pub fn add_proposition(&mut self) {
        self.marks.push(Mark::None);
    }

    #[inline]
    fn mark_of(&self, literal: Literal) -> Mark {
        self.marks[literal.proposition().index()]
    }

    #[inline]
    fn mark(&mut self, literal: Literal, mark: Mark) {
        self.marks[literal.proposition().index()] = mark;
        self.marked.push(literal);
    }

    fn clear_marks(&mut self) {
        self.marked.drain(..).for_each(|literal| self.marks[literal.proposition().index()] = Mark::None);
    }

    /// Learns from a conflict whose highest level is `level`, above 0. Returns the glue.
    pub fn learn(
        &mut self,
        conflict: Reason,
        level: u32,
        trail: &Trail,
        clauses: &mut Clauses,
        order: &mut Order,
    ) -> u16 {
        let mut learned = std::mem::take(&mut self.learned);
        learned.clear();
        learned.push(Literal(0));
        let mut earlier = trail.literals().iter().rev();
        let (mut reason, mut open) = (conflict, 0);
        loop {
            if let Reason::Clause(id) = reason {
                self.note_use(id, trail, clauses);
            }
            for &literal in trail.clause(&reason, clauses) {
                if self.mark_of(literal) == Mark::None && trail.level_of(literal) > 0 {
                    self.mark(literal, Mark::Seen);
                    order.bump(literal.proposition());
                    if trail.level_of(literal) == level { open += 1 } else { learned.push(literal) }
                }
            }
            let latest = *earlier.find(|&&literal| self.mark_of(literal) == Mark::Seen).expect("an open literal");
            open -= 1;
            if open == 0 {
                learned[0] = !latest;
                break;
            }
            reason = *trail.reason(latest);
        }
        self.count_levels(&learned, trail);
        let implied = learned[0];
        learned.retain(|&literal| literal == implied || !self.is_redundant(literal, trail, clauses));
        if let Some(second) = (1..learned.len()).max_by_key(|&position| trail.level_of(learned[position])) {
            learned.swap(1, second);
        }
        clauses.visits += 8 * self.marked.len() as u64;
        self.clear_marks();
        let glue = self.count_levels(&learned, trail);
        self.learned = learned;
        glue
    }

    fn note_use(&mut self, id: ClauseId, trail: &Trail, clauses: &mut Clauses) {
        let header = clauses.header(id);
        if header.role == Role::Learned && header.glue > 2 {
            let glue = header.glue.min(self.count_levels(clauses.literals(id), trail));
            clauses.set_header(id, Header { glue, grace: grace(glue), ..header });
        }
    }

    /// Leaves the levels of the literals stamped.
    fn count_levels(&mut self, literals: &[Literal], trail: &Trail) -> u16 {
        self.stamp += 1;
        if self.level_stamps.len() <= trail.level() as usize {
            self.level_stamps.resize(trail.level() as usize + 1, 0);
        }
        let stamp = |&&literal: &&Literal| {
            std::mem::replace(&mut self.level_stamps[trail.level_of(literal) as usize], self.stamp) != self.stamp
        };
        u16::try_from(literals.iter().filter(stamp).count()).unwrap_or(u16::MAX)
    }

    /// Whether the other literals of the learned clause, whose levels are stamped, make this one false.
    fn is_redundant(&mut self, root: Literal, trail: &Trail, clauses: &Clauses) -> bool {
        if *trail.reason(root) == Reason::None {
            return false;
        }
        let (mut current, mut position) = (root, 0);
        loop {
            let Some(&literal) = trail.clause(trail.reason(current), clauses).get(position) else {
                let Some(parent) = self.stack.pop() else { return true };
                self.mark(current, Mark::Seen);
                (current, position) = parent;
                continue;
            };
            position += 1;
            let level = trail.level_of(literal) as usize;
            if literal == !current || level == 0 || self.mark_of(literal) == Mark::Seen {
                continue;
            }
            self.stack.push((current, position));
            let hopeless = *trail.reason(literal) == Reason::None || self.level_stamps[level] != self.stamp;
            if hopeless || self.mark_of(literal) == Mark::Needed {
                while let Some((failed, _)) = self.stack.pop() {
                    if failed != root {
                        self.mark(failed, Mark::Needed);
                    }
                }
                return false;
            }
            (current, position) = (literal, 0);
        }
    }

    /// The decisions that make an assigned literal true.
    pub fn decisions_behind(&mut self, literal: Literal, trail: &Trail, clauses: &Clauses) -> Vec<Literal> {
        let (mut pending, mut decisions) = (vec![!literal], Vec::new());
        while let Some(literal) = pending.pop() {
            if self.mark_of(literal) == Mark::None && trail.level_of(literal) > 0 {
                self.mark(literal, Mark::Seen);
                match trail.reason(literal) {
                    Reason::None => decisions.push(!literal),
                    reason => pending.extend(trail.clause(reason, clauses)),
                }
            }
        }
        self.clear_marks();
        decisions.sort_unstable_by_key(|&decision| trail.level_of(decision));
        decisions
    }
}

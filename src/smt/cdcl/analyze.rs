//! Conflict analysis: the clause of the first unique implication point, minimised.
//!
//! Invariant: between two analyses no proposition is marked.

use super::arena::{Arena, ClauseRef, Header, Standing};
use super::trail::{Antecedent, BooleanTrail, Explainer};
use crate::sat::{ImplicationGraph, Lit, Marks, Order, Proposition, Signed, is_lasting};

/// A proposition met in analysis costs about as much as this many visits to a watch.
const VISITS_PER_MARK: u64 = 8;

struct Antecedents<'a, T> {
    theory: &'a mut T,
    trail: &'a mut BooleanTrail,
    clauses: &'a Arena,
}

impl<T: Explainer> ImplicationGraph for Antecedents<'_, T> {
    #[inline]
    fn level(&self, proposition: Proposition) -> u32 {
        self.trail.level_of(proposition.literal(true))
    }

    #[inline]
    fn reason(&mut self, proposition: Proposition) -> Option<&[impl Signed]> {
        self.trail.explain(proposition, self.theory);
        let reason = self.trail.reason(proposition.literal(true));
        (*reason != Antecedent::None).then(|| self.trail.clause(reason, self.clauses))
    }
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result. The implied literal is first, and one of the next highest level second.
    pub learned: Vec<Lit>,
    pub marks: Marks,
}

impl Analysis {
    /// Learns from a conflict whose highest level is `level`, above 0. Returns the glue.
    pub fn learn(
        &mut self,
        conflict: Antecedent,
        level: u32,
        trail: &mut BooleanTrail,
        theory: &mut impl Explainer,
        clauses: &mut Arena,
        order: &mut Order,
    ) -> u16 {
        let mut learned = std::mem::take(&mut self.learned);
        learned.clear();
        learned.push(Lit(0));
        let mut position = trail.literals().len();
        let mut reason = conflict;
        let mut open = 0;
        loop {
            if let Antecedent::Clause(id) = reason {
                self.note_use(id, trail, clauses);
            }
            for &literal in trail.clause(&reason, clauses) {
                if trail.level_of(literal) > 0 && self.marks.insert(literal.proposition()) {
                    order.bump(literal.proposition());
                    if trail.level_of(literal) == level { open += 1 } else { learned.push(literal) }
                }
            }
            let is_marked = |literal: &Lit| self.marks.is_implied(literal.proposition());
            position = trail.literals()[..position].iter().rposition(is_marked).expect("an open literal");
            let latest = trail.literals()[position];
            open -= 1;
            if open == 0 {
                learned[0] = !latest;
                break;
            }
            trail.explain(latest.proposition(), theory);
            reason = *trail.reason(latest);
        }
        self.count_levels(&learned, trail);
        let implied = learned[0];
        let mut graph = Antecedents { theory, trail, clauses };
        learned.retain(|&literal| literal == implied || !self.marks.is_redundant(literal.proposition(), &mut graph));
        if let Some(second) = (1..learned.len()).max_by_key(|&position| trail.level_of(learned[position])) {
            learned.swap(1, second);
        }
        clauses.visits += VISITS_PER_MARK * self.marks.marked().len() as u64;
        self.marks.clear();
        let glue = self.count_levels(&learned, trail);
        self.learned = learned;
        glue
    }

    fn note_use(&mut self, id: ClauseRef, trail: &BooleanTrail, clauses: &mut Arena) {
        let header = clauses.header(id);
        if header.role == Standing::Learned && !is_lasting(header.glue) {
            let glue = header.glue.min(self.count_levels(clauses.literals(id), trail));
            clauses.set_header(id, Header::learned(glue));
        }
    }

    fn count_levels(&mut self, literals: &[Lit], trail: &BooleanTrail) -> u16 {
        self.marks.glue(literals.iter().map(|&literal| trail.level_of(literal)))
    }

    /// The decisions that make an assigned literal true.
    pub fn decisions_behind(
        &mut self,
        literal: Lit,
        trail: &mut BooleanTrail,
        theory: &mut impl Explainer,
        clauses: &Arena,
    ) -> Vec<Lit> {
        let mut pending = vec![!literal];
        let mut decisions = Vec::new();
        while let Some(literal) = pending.pop() {
            if trail.level_of(literal) > 0 && self.marks.insert(literal.proposition()) {
                trail.explain(literal.proposition(), theory);
                match trail.reason(literal) {
                    Antecedent::None => decisions.push(!literal),
                    reason => pending.extend(trail.clause(reason, clauses)),
                }
            }
        }
        self.marks.clear();
        decisions.sort_unstable_by_key(|&decision| trail.level_of(decision));
        decisions
    }
}

//! Phrases for conjunctions, disjunctions and clauses, in an order that does not depend on the age of terms.
//!
//! Conjuncts are sorted by the variables that they bound, and disjuncts from left to right on the
//! number line.

use super::arithmetic::{FormBound, Summand};
use super::notation::Notation;
use super::phrase::{Phrase, PhraseId, Phrases};
use crate::arith::Rational;
use crate::logic::{Node, Sort, Term};
use crate::read::operator::Operator;

/// A shared conjunction of at most so many plain parts is repeated, not named.
const REPEATED_CONJUNCTS: usize = 4;

/// Where a formula goes among its siblings.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum SortingKey {
    /// A bound on a form, of which `Summand`s are the first and the last leaf.
    Bound {
        leaves: usize,
        first: Summand,
        last: Summand,
        form: Term,
        side: IntervalEnd,
    },
    Other(Term),
}

/// In a conjunction, lower bounds come first. Among disjuncts, one that has none starts furthest to the left.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum IntervalEnd {
    Upper(Rational),
    /// With whether it is strict; an equation is a lower bound too.
    Lower(Rational, bool),
    Hole(Rational),
}

/// `constraints ∧ premises → conclusions`. The constraints have no predicates.
#[derive(Default)]
pub(super) struct ClauseParts {
    pub constraints: Vec<Term>,
    pub premises: Vec<Term>,
    pub conclusions: Vec<Term>,
}

impl Phrases<'_, '_> {
    /// The formulas under nested conjunctions, except that a shared conjunction stays whole.
    fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let mut found = Vec::new();
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            match self.terms.node(term) {
                Node::And(children)
                    if !term.is_negated() && (term == formula || !self.is_shared(term) || self.is_small(children)) =>
                {
                    pending.extend(children.iter().rev());
                }
                _ => found.extend((term != Term::TRUE).then_some(term)),
            }
        }
        found
    }

    fn is_small(&self, children: &[Term]) -> bool {
        children.len() <= REPEATED_CONJUNCTS
            && children.iter().all(|&child| !matches!(self.terms.node(child), Node::And(_)))
    }

    fn place(&self, formula: Term) -> SortingKey {
        let Some(FormBound { form, relation, value }) = FormBound::of(self.terms, formula) else {
            return SortingKey::Other(formula);
        };
        let side = match relation {
            Operator::Less | Operator::AtMost => IntervalEnd::Upper(value),
            Operator::Distinct => IntervalEnd::Hole(value),
            _ => IntervalEnd::Lower(value, relation == Operator::Greater),
        };
        let sum = self.terms.linear(form).renamed(|leaf| Summand::of(self.terms, leaf));
        let leaves = sum.monomials();
        SortingKey::Bound { leaves: leaves.len(), first: leaves[0].0, last: leaves[leaves.len() - 1].0, form, side }
    }

    /// Sorts them, with the lower bounds on a form just before its upper bounds.
    fn sort_conjuncts(&self, conjuncts: &mut Vec<Term>) {
        conjuncts.sort_by_cached_key(|&conjunct| match self.place(conjunct) {
            SortingKey::Bound { leaves, first, last, form, side } => {
                let rank = match side {
                    IntervalEnd::Lower(..) => 0,
                    IntervalEnd::Upper(_) => 1,
                    IntervalEnd::Hole(_) => 2,
                };
                (Ok((leaves, first, last, form, rank, side)), conjunct)
            }
            SortingKey::Other(term) => (Err(term.positive()), conjunct),
        });
        conjuncts.dedup();
    }

    pub fn junction(&mut self, formula: Term) -> Phrase {
        if !formula.is_negated() {
            return self.conjunction(self.conjuncts(formula));
        }
        let mut disjuncts: Vec<Term> = self.conjuncts(!formula).into_iter().map(|conjunct| !conjunct).collect();
        disjuncts.sort_by_cached_key(|&disjunct| {
            let mut conjuncts = if self.is_shared(disjunct) { vec![disjunct] } else { self.conjuncts(disjunct) };
            self.sort_conjuncts(&mut conjuncts);
            (conjuncts.into_iter().map(|conjunct| self.place(conjunct)).collect::<Vec<_>>(), disjunct)
        });
        disjuncts.dedup();
        self.disjunction(&disjuncts)
    }

    pub fn disjunction(&mut self, disjuncts: &[Term]) -> Phrase {
        Phrase::operation(
            Operator::Or,
            Sort::Bool,
            disjuncts.iter().map(|&disjunct| self.formula(disjunct)).collect::<Vec<_>>(),
        )
    }

    /// Two bounds on one form become a chain, or an equation if they meet.
    pub fn conjunction(&mut self, mut conjuncts: Vec<Term>) -> Phrase {
        self.sort_conjuncts(&mut conjuncts);
        let has_chains = matches!(self.notation(), Notation::Scl | Notation::Paper);
        let mut children = Vec::new();
        let mut rest = &conjuncts[..];
        while let [first, others @ ..] = rest {
            let bounds =
                FormBound::of(self.terms, *first).zip(others.first().and_then(|&next| FormBound::of(self.terms, next)));
            let joined = bounds.filter(|(lower, upper)| lower.form == upper.form).and_then(|(lower, upper)| {
                use Operator::{AtLeast, AtMost, Equal, Greater, Less};
                match (lower.relation, upper.relation) {
                    (AtLeast, AtMost) if lower.value == upper.value => {
                        Some(self.bound(&FormBound { relation: Equal, ..lower }))
                    }
                    (AtLeast | Greater, AtMost | Less) if has_chains && self.is_numeric(lower.form) => {
                        Some(self.interval(&lower, &upper))
                    }
                    _ => None,
                }
            });
            rest = &others[usize::from(joined.is_some())..];
            children.push(match joined {
                Some(phrase) => self.add(phrase),
                None => self.formula(*first),
            });
        }
        Phrase::operation(Operator::And, Sort::Bool, children)
    }

    /// `None` unless the formula is a disjunction with a predicate in it.
    pub fn clause_parts(&self, formula: Term) -> Option<ClauseParts> {
        let terms = self.terms;
        let mut parts = ClauseParts::default();
        for denied in self.conjuncts(!formula) {
            match terms.node(denied) {
                _ if !terms.has_predicate(denied) => parts.constraints.push(denied),
                Node::Apply(..) | Node::And(_) if !denied.is_negated() => parts.premises.push(denied),
                _ => parts.conclusions.push(!denied),
            }
        }
        terms.has_predicate(formula).then_some(parts)
    }

    /// A clause as an implication, which is how Horn solvers expect it.
    pub fn implication(&mut self, formula: Term) -> PhraseId {
        match self.clause_parts(formula) {
            Some(ClauseParts { mut constraints, premises, conclusions })
                if !(constraints.is_empty() && premises.is_empty()) =>
            {
                constraints.extend(premises);
                let body = self.conjunction(constraints);
                let head = self.disjunction(&conclusions);
                let sides = [self.add(body), self.add(head)];
                self.operation(Operator::Implies, Sort::Bool, sides)
            }
            _ => self.formula(formula),
        }
    }
}

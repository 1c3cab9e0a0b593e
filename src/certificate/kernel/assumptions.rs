//! The literals assumed during one propagation step, with the bounds that they put on forms.
//!
//! Invariant: whatever `value` reports follows from the assumed literals.

use rustc_hash::FxHashMap;

use crate::arith::{Delta, Rational};
use crate::logic::{Comparison, Node, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The clause is true, perhaps because its last open literal was assumed.
    Satisfied,
    Open,
    Conflict,
}

#[derive(Clone, Default)]
struct Range {
    lower: Option<Delta>,
    upper: Option<Delta>,
}

impl Range {
    fn lies_below(&self, other: &Range) -> bool {
        matches!((&self.upper, &other.lower), (Some(upper), Some(lower)) if upper < lower)
    }

    fn lies_within(&self, other: &Range) -> bool {
        other.lower <= self.lower
            && other.upper.as_ref().is_none_or(|limit| self.upper.as_ref().is_some_and(|u| u <= limit))
    }

    fn narrow(&mut self, other: Range) {
        self.lower = self.lower.take().max(other.lower);
        self.upper = self.upper.take().into_iter().chain(other.upper).min();
    }
}

pub(crate) struct Assumptions<'a> {
    terms: &'a Terms,
    /// By term index: the round in which it was assumed, and with which sign.
    assumed: Vec<(u32, bool)>,
    round: u32,
    ranges: FxHashMap<Term, Range>,
}

impl<'a> Assumptions<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Assumptions { terms, assumed: Vec::new(), round: 0, ranges: FxHashMap::default() }
    }

    /// Forgets everything, and assumes that the clause is false.
    pub fn restart(&mut self, clause: &[Term]) -> Effect {
        self.round += 1;
        self.ranges.clear();
        self.ranges.shrink_to(64);
        self.assume(Term::TRUE);
        for &literal in clause {
            if self.value(literal) == Some(true) {
                return Effect::Conflict;
            }
            self.assume(!literal);
        }
        Effect::Satisfied
    }

    /// Assumes the only open literal of a clause whose others are false.
    pub fn propagate(&mut self, clause: &[Term]) -> Effect {
        let (mut open, mut several) = (None, false);
        for &literal in clause {
            match self.value(literal) {
                Some(true) => return Effect::Satisfied,
                Some(false) => {}
                None => several |= open.replace(literal).is_some_and(|other| other != literal),
            }
        }
        match open {
            _ if several => Effect::Open,
            Some(literal) => {
                self.assume(literal);
                Effect::Satisfied
            }
            None => Effect::Conflict,
        }
    }

    pub fn value(&self, literal: Term) -> Option<bool> {
        if let Some(&(_, negated)) = self.assumed.get(literal.index()).filter(|entry| entry.0 == self.round) {
            return Some(negated == literal.is_negated());
        }
        let Node::Compare { form, .. } = self.terms.node(literal) else { return None };
        let known = self.ranges.get(form)?;
        let (_, claimed) = self.range(literal.positive())?;
        if known.lies_within(&claimed) {
            return Some(!literal.is_negated());
        }
        (known.lies_below(&claimed) || claimed.lies_below(known)).then_some(literal.is_negated())
    }

    fn assume(&mut self, literal: Term) {
        if self.assumed.len() <= literal.index() {
            self.assumed.resize(literal.index() + 1, (0, false));
        }
        self.assumed[literal.index()] = (self.round, literal.is_negated());
        if let Some((form, range)) = self.range(literal) {
            self.ranges.entry(form).or_default().narrow(range);
        }
    }

    /// The values that a comparison other than a disequality allows its form.
    fn range(&self, literal: Term) -> Option<(Term, Range)> {
        let Node::Compare { form, comparison, bound } = self.terms.node(literal) else { return None };
        let at = |offset: i64| Some(Delta::new(bound.clone(), offset));
        let (lower, upper) = match (comparison, literal.is_negated()) {
            (Comparison::AtMost, false) => (None, at(0)),
            (Comparison::AtMost, true) if self.terms.is_integral(*form) => {
                (Some(Delta::new(bound + Rational::ONE, 0)), None)
            }
            (Comparison::AtMost, true) => (at(1), None),
            (Comparison::AtLeast, false) => (at(0), None),
            (Comparison::AtLeast, true) => (None, at(-1)),
            (Comparison::Equal, false) => (at(0), at(0)),
            (Comparison::Equal, true) => return None,
        };
        Some((*form, Range { lower, upper }))
    }
}

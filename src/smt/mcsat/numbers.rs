//! The arithmetic half of propagation.
//!
//! Invariant, once propagation is complete: an atom in use whose numbers are all decided has the truth
//! value that they give it, and a true literal with one undecided number restricts that number.

use super::feasible::{Emptiness, Endpoint, Feasible, ValueRestriction};
use super::trail::{Justification, ValueTrail};
use super::vocabulary::{FormId, Variables, Variety};
use crate::arith::{Delta, Rational};
use crate::logic::Comparison;
use crate::sat::{Lit, Proposition};

/// A number without a value left.
pub(super) type Dead = (Proposition, Emptiness);

#[derive(Default)]
pub(super) struct NumericPropagation {
    pub feasible: Feasible,
    /// The forms that the last decision left with at most one undecided number.
    ripe: Vec<FormId>,
    /// Numbers that were seen to have only one value left.
    pub forced: Vec<Proposition>,
    /// Operations on words since the caller last took the count.
    pub work: u64,
}

impl NumericPropagation {
    /// Draws the consequences of a literal on the trail, or of the decision of a number.
    pub fn propagate(&mut self, literal: Lit, vocabulary: &Variables, trail: &mut ValueTrail) -> Result<(), Dead> {
        match vocabulary.kind(literal.proposition()) {
            Variety::Atom { form, .. } if vocabulary.open(form) == 1 => self.restrict(literal, vocabulary, trail),
            Variety::Number { .. } => self.settle_ripe(vocabulary, trail),
            _ => Ok(()),
        }
    }

    pub fn decide(&mut self, number: Proposition, vocabulary: &mut Variables, trail: &mut ValueTrail) {
        trail.decide_number(number, self.feasible.interval(number).pick(trail.value(number)));
        self.ripe.clear();
        self.work += vocabulary.close(number, &mut self.ripe) as u64 / 4;
    }

    /// All evaluations come first, because an explanation may mention any evaluated atom.
    fn settle_ripe(&mut self, vocabulary: &Variables, trail: &mut ValueTrail) -> Result<(), Dead> {
        for &form in self.ripe.iter().filter(|&&form| vocabulary.open(form) == 0) {
            let (form, mut value) = (vocabulary.form(form), None);
            for &atom in &form.atoms {
                if !trail.is_assigned(atom) {
                    let value = value.get_or_insert_with(|| form.linear.evaluate(|number| trail.value(number).clone()));
                    trail.assign(vocabulary.literal_at(atom, value), Justification::Evaluation);
                }
            }
            self.work += form.atoms.len() as u64;
            self.work += value.map_or(0, |value| value.words().pow(2) * form.linear.monomials().len() as u64);
        }
        while let Some(form) = self.ripe.pop() {
            for &atom in vocabulary.form(form).atoms.iter().filter(|_| vocabulary.open(form) == 1) {
                if let Some(truth) = trail.truth(atom.literal(true)) {
                    self.restrict(atom.literal(truth), vocabulary, trail)?;
                }
            }
        }
        Ok(())
    }

    fn restrict(&mut self, literal: Lit, vocabulary: &Variables, trail: &ValueTrail) -> Result<(), Dead> {
        let Variety::Atom { form, comparison, bound, .. } = vocabulary.kind(literal.proposition()) else {
            return Ok(());
        };
        let form = vocabulary.form(form);
        let (mut rest, mut last) = (bound.clone(), None);
        for (number, coefficient) in form.linear.monomials() {
            if trail.is_assigned(*number) {
                rest -= coefficient * trail.value(*number);
            } else {
                last = Some((*number, coefficient));
            }
        }
        self.work += rest.words().pow(2) * (2 + form.linear.monomials().len() as u64);
        let Some((number, coefficient)) = last else { return Ok(()) };
        let mut strict = literal.is_negated();
        if strict && comparison == Comparison::AtMost && form.integral {
            // Explanations read such a literal as the next whole bound.
            (rest, strict) = (rest + Rational::ONE, false);
        }
        let limit = rest / coefficient;
        let bound =
            |side: i64| Endpoint { limit: Delta::new(limit.clone(), side * i64::from(strict)), reason: literal };
        let mut add = |restriction| self.feasible.restrict(number, restriction, trail.level());
        match comparison {
            Comparison::Equal if strict => add(ValueRestriction::Excluded(limit, literal)),
            Comparison::Equal => {
                [ValueRestriction::Lower(bound(0)), ValueRestriction::Upper(bound(0))].into_iter().for_each(add)
            }
            _ if (comparison == Comparison::AtMost) ^ literal.is_negated() ^ coefficient.is_negative() => {
                add(ValueRestriction::Upper(bound(-1)));
            }
            _ => add(ValueRestriction::Lower(bound(1))),
        }
        let interval = self.feasible.interval(number);
        self.forced.extend(interval.is_point().then_some(number));
        let integral = matches!(vocabulary.kind(number), Variety::Number { integral: true });
        interval.emptiness(integral).map_or(Ok(()), |emptiness| Err((number, emptiness)))
    }
}

//! Lemmas that say why a number has no value left.
//!
//! Each is valid, and false under the trail: it consists of the negated literals that restrict the
//! number, and of new atoms without that number, which the values of the others falsify.

use super::feasible::Emptiness;
use super::vocabulary::Variables;
use crate::arith::{Linear, Rational, Relation};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Comparison, Node, Term, Terms};

pub(super) struct ValueLemma {
    pub literals: Vec<Term>,
    /// Its clause is false when the literals are, by the checker's knowledge of bounds.
    pub step: Option<StepId>,
}

/// Eliminates one leaf from literals that all contain it.
pub(super) struct Eliminator<'a> {
    pub terms: &'a Terms,
    pub proof: Option<&'a Proof>,
    pub leaf: Term,
}

impl Eliminator<'_> {
    pub fn explain(&self, emptiness: &Emptiness, vocabulary: &Variables) -> ValueLemma {
        let formula = |literal: &_| vocabulary.formula(*literal);
        match emptiness {
            Emptiness::Crossed { lower, upper } => self.crossed(formula(lower), formula(upper)),
            Emptiness::Punctured { lower, upper, hole } => {
                self.punctured(formula(lower), formula(upper), formula(hole))
            }
            Emptiness::NoInteger { lower, upper, first, holes } => {
                self.no_integer(formula(lower), formula(upper), first, holes.iter().map(formula))
            }
        }
    }

    /// `l ≤ x ∧ x ≤ u → l ≤ u`, strict if either bound is. Two equations give `l = u`, by Gauss.
    fn crossed(&self, lower: Term, upper: Term) -> ValueLemma {
        if self.is_equation(lower) && self.is_equation(upper) {
            let agreement = self.terms.atom(self.solution(lower).minus(&self.solution(upper)), Relation::Eq);
            return self.entailed(vec![!lower, !upper, agreement], Vec::new());
        }
        let (resolvent, step) = self.fourier_motzkin(lower, upper);
        ValueLemma { literals: vec![!lower, !upper, resolvent], step }
    }

    /// `l ≤ x ∧ x ≤ u ∧ x ≠ d → l < u ∨ l ≠ d`. An equation needs no `l < u`: it is substituted, by Gauss.
    fn punctured(&self, lower: Term, upper: Term, hole: Term) -> ValueLemma {
        let compare = |a, relation, b| self.terms.atom(self.solution(a).minus(&self.solution(b)), relation);
        let literals = match [lower, upper].into_iter().find(|&bound| self.is_equation(bound)) {
            Some(equation) => vec![!equation, !hole, compare(equation, Relation::Ne, hole)],
            None => {
                vec![!lower, !upper, !hole, compare(lower, Relation::Lt, upper), compare(lower, Relation::Ne, hole)]
            }
        };
        self.entailed(literals, Vec::new())
    }

    /// A branch on x, resolved with its bounds: x is below `first`, or is one of the numbers that the
    /// holes exclude, or is above them.
    fn no_integer(&self, lower: Term, upper: Term, first: &Rational, holes: impl Iterator<Item = Term>) -> ValueLemma {
        let (mut literals, mut next) = (vec![!lower, !upper], first.clone());
        for hole in holes {
            literals.extend([
                !hole,
                self.terms.atom(self.solution(hole).minus(&Linear::constant(next.clone())), Relation::Ne),
            ]);
            next += Rational::ONE;
        }
        let below = self.fourier_motzkin(lower, !self.terms.bound(self.leaf, Comparison::AtLeast, first.clone()));
        let above = self.fourier_motzkin(self.terms.bound(self.leaf, Comparison::AtLeast, next), upper);
        literals.extend([below.0, above.0]);
        self.entailed(literals, below.1.into_iter().chain(above.1).collect())
    }

    /// The positive combination of two bounds that cancels the leaf, and the step that derives it.
    fn fourier_motzkin(&self, lower: Term, upper: Term) -> (Term, Option<StepId>) {
        let bounds = [self.inequality(lower, false), self.inequality(upper, true)];
        let [low, high] = bounds.map(|bound| self.terms.as_atom(bound).expect("a bound is a comparison"));
        let factor = -(self.coefficient(&low.lhs) / self.coefficient(&high.lhs));
        let sum = low.lhs.plus_scaled(&factor, &high.lhs);
        let strict = low.relation == Relation::Lt || high.relation == Relation::Lt;
        let content = sum.content();
        let resolvent = self.terms.atom(sum, if strict { Relation::Lt } else { Relation::Le });
        let step = self.proof.map(|proof| {
            let length = if resolvent == Term::FALSE { 2 } else { 3 };
            let factors = [Rational::ONE, factor, content].into_iter().take(length).collect();
            proof.add(&[!bounds[0], !bounds[1], resolvent][..length], Inference::Farkas(factors))
        });
        (resolvent, step)
    }

    /// The literal, or the half of an equation that bounds the leaf from the given side.
    fn inequality(&self, literal: Term, from_above: bool) -> Term {
        let Node::Compare { form, comparison: Comparison::Equal, bound } = self.terms.node(literal) else {
            return literal;
        };
        let rising = self.coefficient(&self.terms.linear(*form)).is_positive();
        self.terms.bound(
            *form,
            if rising == from_above { Comparison::AtMost } else { Comparison::AtLeast },
            bound.clone(),
        )
    }

    fn is_equation(&self, literal: Term) -> bool {
        matches!(self.terms.node(literal), Node::Compare { comparison: Comparison::Equal, .. })
    }

    fn coefficient(&self, linear: &Linear<Term>) -> Rational {
        linear.coefficient(self.leaf).expect("the literal restricts the leaf").clone()
    }

    /// The value of the leaf at which the two sides of the literal meet.
    fn solution(&self, literal: Term) -> Linear<Term> {
        self.terms
            .as_atom(literal)
            .and_then(|atom| atom.lhs.solved_for(self.leaf))
            .expect("the literal restricts the leaf")
    }

    fn entailed(&self, mut literals: Vec<Term>, premises: Vec<StepId>) -> ValueLemma {
        literals.retain(|&literal| literal != Term::FALSE);
        ValueLemma { step: self.proof.map(|proof| proof.entailed(&literals[..], premises)), literals }
    }
}

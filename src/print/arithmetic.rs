//! Phrases for sums and comparisons: no negative coefficients where they can be avoided, and `div`,
//! `mod` and `is_int` where the normal form has `Floor`.

use super::notation::Notation;
use super::phrase::{Phrase, PhraseId, PhraseShape, Phrases};
use crate::arith::{Linear, Rational};
use crate::logic::{Comparison, Node, Sort, Term, Terms};
use crate::read::operator::Operator::{self, *};

/// Longer sums are not searched for remainders, which takes quadratic time.
const REMAINDER_SEARCH: usize = 32;

/// A summand, in the order of printing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Summand {
    Variable(u32, Term),
    Other(Term),
    /// The remainder that belongs to this `Floor`.
    Remainder(Term),
}

impl Summand {
    pub fn of(terms: &Terms, leaf: Term) -> Summand {
        terms.as_variable(leaf).map_or(Summand::Other(leaf), |index| Summand::Variable(index, leaf))
    }
}

/// `form ⋈ value`, with no strict bound on a whole form.
#[derive(Clone)]
pub(super) struct FormBound {
    pub form: Term,
    pub relation: Operator,
    pub value: Rational,
}

impl FormBound {
    pub fn of(terms: &Terms, literal: Term) -> Option<FormBound> {
        let &Node::Compare { form, comparison, ref bound } = terms.node(literal) else { return None };
        let (relation, value) = match (comparison, literal.is_negated()) {
            (Comparison::AtMost, false) => (AtMost, bound.clone()),
            (Comparison::AtMost, true) if terms.is_integral(form) => (AtLeast, bound + Rational::ONE),
            (Comparison::AtMost, true) => (Greater, bound.clone()),
            (Comparison::AtLeast, false) => (AtLeast, bound.clone()),
            (Comparison::AtLeast, true) => (Less, bound.clone()),
            (Comparison::Equal, false) => (Equal, bound.clone()),
            (Comparison::Equal, true) => (Distinct, bound.clone()),
        };
        Some(FormBound { form, relation, value })
    }
}

/// The relation with its sides exchanged.
fn mirrored(relation: Operator) -> Operator {
    match relation {
        Less => Greater,
        AtMost => AtLeast,
        Greater => Less,
        AtLeast => AtMost,
        symmetric => symmetric,
    }
}

/// For the argument `t/k` of a `Floor`, the whole term t and the number k.
fn as_quotient(terms: &Terms, argument: Term) -> Option<(Linear<Term>, Rational)> {
    let sum = terms.linear(argument);
    let divisor = sum.content().gcd(&sum.constant).denominator();
    let is_whole = sum.variables().all(|leaf| terms.is_integral(leaf));
    is_whole.then(|| (sum.scaled(&divisor), divisor))
}

/// Writes `t − k·(t div k)` as `t mod k` wherever that makes the sum shorter.
fn summands(terms: &Terms, sum: &Linear<Term>) -> Linear<Summand> {
    let mut best = sum.renamed(|leaf| Summand::of(terms, leaf));
    for (leaf, _) in sum.monomials().iter().filter(|_| sum.monomials().len() <= REMAINDER_SEARCH).rev() {
        let Node::Floor(argument) = terms.node(*leaf) else { continue };
        let Some((dividend, divisor)) = as_quotient(terms, *argument) else { continue };
        let quotient =
            dividend.renamed(|leaf| Summand::of(terms, leaf)).minus(&Linear::variable(Summand::Remainder(*leaf)));
        if best.coefficient(Summand::Other(*leaf)).is_some_and(|factor| (factor / &divisor).is_integer()) {
            let mut other = best.clone();
            other.substitute(Summand::Other(*leaf), &quotient.scaled(&divisor.recip()));
            if other.monomials().len() < best.monomials().len() {
                best = other;
            }
        }
    }
    best
}

impl Phrases<'_, '_> {
    pub fn sum(&mut self, sum: &Linear<Term>, sort: Sort) -> Phrase {
        let sum = summands(self.terms, sum);
        let whole = self.side(sum.monomials(), &sum.constant, sort);
        // The phrase that `side` returns may be that of a subterm, and still empty; a sum of one refers to it.
        Phrase::operation(Add, sort, [whole])
    }

    pub fn floor(&mut self, argument: Term) -> Phrase {
        self.division(argument, Div)
            .unwrap_or_else(|| Phrase::operation(Floor, Sort::Int, [self.term(argument, Sort::Real)]))
    }

    fn division(&mut self, argument: Term, operator: Operator) -> Option<Phrase> {
        let (dividend, divisor) = as_quotient(self.terms, argument)?;
        // Remainders in the dividend would be phrased by recursion, so it keeps its quotients.
        let dividend = dividend.renamed(|leaf| Summand::of(self.terms, leaf));
        let dividend = self.side(dividend.monomials(), &dividend.constant, Sort::Int);
        Some(Phrase::operation(operator, Sort::Int, [dividend, self.number(&divisor, Sort::Int)]))
    }

    fn summand(&mut self, summand: Summand, factor: &Rational, sort: Sort) -> PhraseId {
        let plain = match summand {
            Summand::Variable(_, term) | Summand::Other(term) => self.term(term, sort),
            Summand::Remainder(floor) => {
                let Node::Floor(argument) = self.terms.node(floor) else {
                    unreachable!("a remainder belongs to a floor")
                };
                let remainder = self.division(*argument, Mod).expect("a remainder belongs to a quotient");
                let remainder = self.add(remainder);
                let is_converted = sort == Sort::Real && matches!(self.notation(), Notation::SmtLib | Notation::Tptp);
                if is_converted { self.operation(ToReal, sort, [remainder]) } else { remainder }
            }
        };
        match factor.to_i64() {
            Some(1) => plain,
            Some(-1) => self.operation(Subtract, sort, [plain]),
            _ => {
                let factor = self.number(factor, sort);
                self.operation(Multiply, sort, [factor, plain])
            }
        }
    }

    /// What is added, and then what is subtracted.
    fn side(&mut self, monomials: &[(Summand, Rational)], constant: &Rational, sort: Sort) -> PhraseId {
        let mut added = Vec::new();
        let mut subtracted = Vec::new();
        let has_positive = constant.is_positive() || monomials.iter().any(|monomial| monomial.1.is_positive());
        for (summand, factor) in monomials {
            match factor.is_positive() || (!has_positive && added.is_empty()) {
                true => added.push(self.summand(*summand, factor, sort)),
                false => subtracted.push(self.summand(*summand, &-factor, sort)),
            }
        }
        if constant.is_positive() || monomials.is_empty() {
            added.push(self.number(constant, sort));
        } else if constant.is_negative() {
            subtracted.push(self.number(&-constant, sort));
        }
        let total = self.total(added, sort);
        if subtracted.is_empty() {
            return total;
        } else if self.notation() == Notation::Tptp {
            subtracted = vec![self.total(subtracted, sort)];
        }
        subtracted.insert(0, total);
        self.operation(Subtract, sort, subtracted)
    }

    /// TPTP adds two at a time; a balanced tree keeps a long sum shallow.
    fn total(&mut self, mut parts: Vec<PhraseId>, sort: Sort) -> PhraseId {
        let width = if self.notation() == Notation::Tptp { 2 } else { parts.len() };
        while parts.len() > 1 {
            let group = |group: &[PhraseId]| if let [only] = group { *only } else { self.operation(Add, sort, group) };
            parts = parts.chunks(width).map(group).collect();
        }
        parts[0]
    }

    fn number_sort(&self, form: Term) -> Sort {
        if self.terms.is_integral(form) { Sort::Int } else { Sort::Real }
    }

    /// Whether a chain of bounds is the way to write them.
    pub fn is_numeric(&self, form: Term) -> bool {
        self.terms.linear(form).variables().all(|leaf| self.declared_sort(leaf).is_none())
    }

    /// `lower ≤ form ≤ upper`.
    pub fn interval(&mut self, lower: &FormBound, upper: &FormBound) -> Phrase {
        let sort = self.number_sort(lower.form);
        let form = summands(self.terms, &self.terms.linear(lower.form));
        let mut ends = [
            (&lower.value - &form.constant, mirrored(lower.relation)),
            (&upper.value - &form.constant, upper.relation),
        ];
        let mut form = Linear::new(form.monomials().iter().cloned(), Rational::ZERO);
        if form.monomials()[0].1.is_negative() {
            form = form.negated();
            ends = [(-&ends[1].0, ends[1].1), (-&ends[0].0, ends[0].1)];
        }
        let children = vec![
            self.number(&ends[0].0, sort),
            self.side(form.monomials(), &form.constant, sort),
            self.number(&ends[1].0, sort),
        ];
        Phrase { shape: PhraseShape::Chain(ends[0].1, ends[1].1), sort: Sort::Bool, children }
    }

    pub fn comparison(&mut self, literal: Term) -> Phrase {
        let bound = FormBound::of(self.terms, literal).expect("a comparison");
        self.bound(&bound)
    }

    pub fn bound(&mut self, bound: &FormBound) -> Phrase {
        let mut difference = self.terms.linear(bound.form);
        difference.constant = -&bound.value;
        let special =
            self.among_elements(&difference, bound.relation).or_else(|| self.wholeness(&difference, bound.relation));
        special.unwrap_or_else(|| {
            self.sides(summands(self.terms, &difference), bound.relation, self.number_sort(bound.form))
        })
    }

    /// `difference ⋈ 0` as `x + y ⋈ z + 1`.
    fn sides(&mut self, mut difference: Linear<Summand>, mut relation: Operator, sort: Sort) -> Phrase {
        let is_mixed = difference.monomials().iter().any(|monomial| monomial.1.is_negative())
            && difference.monomials().iter().any(|monomial| monomial.1.is_positive());
        // `y = x + 1` reads better than `x = y - 1`.
        let is_reversed = match relation {
            Equal | Distinct if is_mixed && !difference.constant.is_zero() => difference.constant.is_positive(),
            _ => difference.monomials()[0].1.is_negative(),
        };
        if is_reversed {
            difference = difference.negated();
            relation = mirrored(relation);
        }
        match (relation, difference.constant.to_i64()) {
            (AtMost, Some(1)) if is_mixed && sort == Sort::Int => {
                relation = Less;
                difference.constant = Rational::ZERO;
            }
            (AtLeast, Some(-1)) if is_mixed && sort == Sort::Int => {
                relation = Greater;
                difference.constant = Rational::ZERO;
            }
            _ => {}
        }
        let (left, right): (Vec<_>, Vec<_>) =
            difference.monomials().iter().cloned().partition(|monomial| monomial.1.is_positive());
        let right = Linear::new(right, difference.constant).negated();
        let sides = [self.side(&left, &Rational::ZERO, sort), self.side(right.monomials(), &right.constant, sort)];
        Phrase::operation(relation, Sort::Bool, sides)
    }

    /// `t = floor(t)` for a Real t.
    fn wholeness(&mut self, difference: &Linear<Term>, relation: Operator) -> Option<Phrase> {
        let terms = self.terms;
        let (floor, factor) = difference.monomials().last().filter(|_| matches!(relation, Equal | Distinct))?;
        let &Node::Floor(argument) = terms.node(*floor) else { return None };
        let fraction = terms.linear(argument).minus(&Linear::variable(*floor));
        if fraction.scaled(&-factor) != *difference || as_quotient(terms, argument).is_some() {
            return None;
        }
        let test = Phrase::operation(IsInt, Sort::Bool, [self.term(argument, Sort::Real)]);
        Some(if relation == Equal { test } else { Phrase::operation(Not, Sort::Bool, [self.add(test)]) })
    }

    /// A comparison in an enumeration or an uninterpreted sort, in terms of equality alone.
    fn among_elements(&mut self, difference: &Linear<Term>, relation: Operator) -> Option<Phrase> {
        let sort = difference.variables().find_map(|leaf| self.declared_sort(leaf))?;
        if !difference.variables().all(|leaf| self.terms.fits(leaf, sort)) {
            return None;
        }
        let is_equation = matches!(relation, Equal | Distinct);
        let subject = match difference.monomials() {
            [(a, p), (b, q)] if is_equation && difference.constant.is_zero() && (p + q).is_zero() => {
                return Some(Phrase::operation(relation, Sort::Bool, [self.term(*a, sort), self.term(*b, sort)]));
            }
            [(subject, _)] => self.term(*subject, sort),
            _ => return None,
        };
        let value = (-&difference.constant).to_i64()?;
        let size = i64::from(sort.size()?);
        let split = if relation == AtLeast { value } else { value.saturating_add(1) }.clamp(0, size);
        let (values, is_listed) = match relation {
            _ if is_equation => (value.clamp(0, size)..split, relation == Equal),
            _ if 2 * split < size + i64::from(relation == AtMost) => (0..split, relation == AtMost),
            _ => (split..size, relation == AtLeast),
        };
        let (test, junction) = if is_listed { (Equal, Or) } else { (Distinct, And) };
        let mut tests: Vec<Phrase> = values
            .map(|value| Phrase::operation(test, Sort::Bool, [subject, self.number(&value.into(), sort)]))
            .collect();
        Some(match tests.len() {
            0 => Phrase::truth(!is_listed),
            1 => tests.remove(0),
            _ => Phrase::operation(
                junction,
                Sort::Bool,
                tests.into_iter().map(|test| self.add(test)).collect::<Vec<_>>(),
            ),
        })
    }
}

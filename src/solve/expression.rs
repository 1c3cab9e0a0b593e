//! The terms, formulas and predicates of a `Builder`: handles that are cheap to copy.
//!
//! Each belongs to one builder. An operation on parts that do not fit tells the builder, and gives a
//! harmless result.

use std::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Sub};

use super::Builder;
use crate::arith::{Rational, Relation};
use crate::logic::{self, Sort, Symbol};

/// A linear term, or a value of an enumeration. Terms take `+` and `-`, and `*` with a number.
#[derive(Clone, Copy)]
pub struct Term<'b> {
    builder: &'b Builder,
    term: logic::Term,
    sort: Sort,
}

/// A formula without quantifiers. Formulas take `&`, `|` and `!`.
#[derive(Clone, Copy)]
pub struct Formula<'b> {
    builder: &'b Builder,
    formula: logic::Term,
}

/// A predicate symbol.
#[derive(Clone, Copy)]
pub struct Predicate<'b> {
    builder: &'b Builder,
    symbol: Symbol,
}

/// What can stand for a term: a [`Term`], an `i64` or a [`Rational`].
pub trait IntoTerm<'b> {
    /// The term in this builder.
    fn into_term(self, builder: &'b Builder) -> Term<'b>;
}

impl<'b> IntoTerm<'b> for Term<'b> {
    fn into_term(self, builder: &'b Builder) -> Term<'b> {
        let is_own =
            builder.require(std::ptr::eq(self.builder, builder), || "a term belongs to another builder".into());
        if is_own { self } else { builder.number(0) }
    }
}

impl<'b> IntoTerm<'b> for Rational {
    fn into_term(self, builder: &'b Builder) -> Term<'b> {
        Term::numeric(builder, builder.terms().number(self))
    }
}

impl<'b> IntoTerm<'b> for i64 {
    fn into_term(self, builder: &'b Builder) -> Term<'b> {
        builder.number(self)
    }
}

impl<'b> Term<'b> {
    pub(super) fn new(builder: &'b Builder, term: logic::Term, sort: Sort) -> Term<'b> {
        Term { builder, term, sort }
    }

    fn numeric(builder: &'b Builder, term: logic::Term) -> Term<'b> {
        Term::new(builder, term, if builder.terms().is_integral(term) { Sort::Int } else { Sort::Real })
    }

    /// `self = other`, for numbers or for values of one enumeration.
    pub fn equals(self, other: impl IntoTerm<'b>) -> Formula<'b> {
        let other = other.into_term(self.builder);
        let alike = self.sort == other.sort || (self.fits(Sort::Real) && other.fits(Sort::Real));
        self.builder.require(alike, || "the sides of an equation have different sorts".into());
        Formula::new(self.builder, self.builder.terms().equal(self.term, other.term))
    }

    /// `self ≤ other`.
    pub fn at_most(self, other: impl IntoTerm<'b>) -> Formula<'b> {
        let (left, right) = (self.as_number(), other.into_term(self.builder).as_number());
        Formula::new(self.builder, self.builder.terms().compare(left, Relation::Le, right))
    }

    /// `self ≥ other`.
    pub fn at_least(self, other: impl IntoTerm<'b>) -> Formula<'b> {
        other.into_term(self.builder).at_most(self)
    }

    /// `self < other`.
    pub fn less_than(self, other: impl IntoTerm<'b>) -> Formula<'b> {
        !self.at_least(other)
    }

    /// `self > other`.
    pub fn greater_than(self, other: impl IntoTerm<'b>) -> Formula<'b> {
        !self.at_most(other)
    }

    /// The greatest whole number that is not above the term.
    pub fn floor(self) -> Term<'b> {
        Term::numeric(self.builder, self.builder.terms().floor(self.as_number()))
    }

    fn fits(self, sort: Sort) -> bool {
        self.sort == sort || (self.sort, sort) == (Sort::Int, Sort::Real)
    }

    fn as_number(self) -> logic::Term {
        self.builder.require(self.fits(Sort::Real), || "a value of an enumeration is used as a number".into());
        self.term
    }

    fn combination<const N: usize>(builder: &'b Builder, parts: [(Term<'b>, Rational); N]) -> Term<'b> {
        let terms = builder.terms();
        let sum = terms.combine(parts.map(|(part, factor)| (part.as_number(), factor)), Rational::ZERO);
        Term::numeric(builder, terms.sum(sum))
    }
}

impl<'b, T: IntoTerm<'b>> Add<T> for Term<'b> {
    type Output = Term<'b>;
    fn add(self, other: T) -> Term<'b> {
        Term::combination(self.builder, [(self, Rational::ONE), (other.into_term(self.builder), Rational::ONE)])
    }
}

impl<'b, T: IntoTerm<'b>> Sub<T> for Term<'b> {
    type Output = Term<'b>;
    fn sub(self, other: T) -> Term<'b> {
        self.add(other.into_term(self.builder).neg())
    }
}

impl<'b, T: Into<Rational>> Mul<T> for Term<'b> {
    type Output = Term<'b>;
    fn mul(self, factor: T) -> Term<'b> {
        Term::combination(self.builder, [(self, factor.into())])
    }
}

impl<'b> Neg for Term<'b> {
    type Output = Term<'b>;
    fn neg(self) -> Term<'b> {
        self * -1
    }
}

impl<'b> Formula<'b> {
    pub(super) fn new(builder: &'b Builder, formula: logic::Term) -> Formula<'b> {
        Formula { builder, formula }
    }

    /// `self → conclusion`.
    pub fn implies(self, conclusion: Formula<'b>) -> Formula<'b> {
        !self | conclusion
    }

    /// `self ↔ other`.
    pub fn iff(self, other: Formula<'b>) -> Formula<'b> {
        Formula::new(self.builder, self.builder.terms().iff(self.formula, other.within(self.builder)))
    }

    pub(super) fn within(self, builder: &Builder) -> logic::Term {
        let is_own = std::ptr::eq(self.builder, builder);
        builder.require(is_own, || "a formula belongs to another builder".into());
        if is_own { self.formula } else { logic::Term::TRUE }
    }
}

impl<'b> Not for Formula<'b> {
    type Output = Formula<'b>;
    fn not(self) -> Formula<'b> {
        Formula::new(self.builder, !self.formula)
    }
}

impl<'b> BitAnd for Formula<'b> {
    type Output = Formula<'b>;
    fn bitand(self, other: Formula<'b>) -> Formula<'b> {
        Formula::new(self.builder, self.builder.terms().and([self.formula, other.within(self.builder)]))
    }
}

impl<'b> BitOr for Formula<'b> {
    type Output = Formula<'b>;
    fn bitor(self, other: Formula<'b>) -> Formula<'b> {
        Formula::new(self.builder, self.builder.terms().or([self.formula, other.within(self.builder)]))
    }
}

impl<'b> Predicate<'b> {
    pub(super) fn new(builder: &'b Builder, symbol: Symbol) -> Predicate<'b> {
        Predicate { builder, symbol }
    }

    /// The atom with these arguments. To mix terms and numbers, make terms with [`Builder::number`].
    pub fn at(self, arguments: impl IntoIterator<Item = impl IntoTerm<'b>>) -> Formula<'b> {
        let (builder, info) = (self.builder, self.builder.terms().symbol(self.symbol));
        let arguments: Vec<Term> = arguments.into_iter().map(|argument| argument.into_term(builder)).collect();
        let fit = arguments.len() == info.arguments.len()
            && arguments.iter().zip(&info.arguments).all(|(argument, &sort)| argument.fits(sort));
        if !builder.require(fit, || format!("the arguments of `{}` do not have its number or sorts", info.name)) {
            return builder.truth(true);
        }
        Formula::new(builder, builder.terms().apply(self.symbol, arguments.iter().map(|argument| argument.term)))
    }

    /// The atom of a predicate without arguments.
    pub fn holds(self) -> Formula<'b> {
        self.at([0; 0])
    }
}

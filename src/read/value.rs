//! What a piece of input denotes, with the sort that it was written in.
//!
//! A sum stays a list of parts until it is needed as a term. Storing each partial sum of
//! `a + (b + (c + …))` would take quadratic time and space.

use smallvec::SmallVec;

use crate::arith::{Linear, Rational};
use crate::logic::{Node, Sort, Term, Terms};

/// A term with its sort as written: `to_real` of an Int is Real, and a formula is Bool.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub term: Term,
    pub sort: Sort,
}

impl Typed {
    pub fn formula(term: Term) -> Typed {
        Typed { term, sort: Sort::Bool }
    }

    /// What the name of a variable denotes.
    pub fn variable(terms: &Terms, variable: Term, sort: Sort) -> Typed {
        Typed { term: if sort == Sort::Bool { terms.holds(variable) } else { variable }, sort }
    }

    pub fn at(self, at: usize) -> Operand {
        Operand { content: Content::Term(self.term), sort: self.sort, at }
    }
}

#[derive(Debug)]
pub(super) struct Operand {
    content: Content,
    pub sort: Sort,
    /// Its offset in the text.
    pub at: usize,
}

#[derive(Debug)]
enum Content {
    Term(Term),
    Number(Rational),
    Sum(Box<Summands>),
}

/// `±(Σ factor·term + constant)`.
#[derive(Debug, Default)]
struct Summands {
    parts: SmallVec<[(Term, Rational); 4]>,
    constant: Rational,
    negated: bool,
}

impl Operand {
    pub fn number(number: Rational, sort: Sort, at: usize) -> Operand {
        Operand { content: Content::Number(number), sort, at }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.sort, Sort::Int | Sort::Real)
    }

    /// The number that it is, if that shows without collecting the parts of a sum.
    pub fn as_number<'a>(&'a self, terms: &'a Terms) -> Option<&'a Rational> {
        match &self.content {
            Content::Term(term) => terms.as_number(*term),
            Content::Number(number) => Some(number),
            Content::Sum(_) => None,
        }
    }

    pub fn linear(&self, terms: &Terms) -> Linear<Term> {
        match &self.content {
            Content::Term(term) => terms.linear(*term),
            Content::Number(number) => Linear::constant(number.clone()),
            Content::Sum(sum) => {
                let linear = terms.combine(sum.parts.iter().cloned(), sum.constant.clone());
                if sum.negated { linear.negated() } else { linear }
            }
        }
    }

    pub fn term(&self, terms: &Terms) -> Term {
        match &self.content {
            Content::Term(term) => *term,
            Content::Number(number) => terms.number(number.clone()),
            Content::Sum(_) => terms.sum(self.linear(terms)),
        }
    }

    pub fn typed(&self, terms: &Terms) -> Typed {
        Typed { term: self.term(terms), sort: self.sort }
    }

    /// The work, in steps, of collecting or scaling it.
    pub fn cost(&self, terms: &Terms) -> u64 {
        let of_term = |term: Term| match terms.node(term) {
            Node::Sum(sum) => sum.monomials().iter().map(|monomial| monomial.1.words()).sum(),
            Node::Number(number) => number.words(),
            _ => 1,
        };
        match &self.content {
            Content::Term(term) => of_term(*term) / 8,
            Content::Number(number) => number.words() / 8,
            Content::Sum(sum) => sum.parts.iter().map(|part| of_term(part.0) + part.1.words()).sum::<u64>() / 8,
        }
    }

    fn into_parts(self) -> Box<Summands> {
        match self.content {
            Content::Term(term) => {
                let mut sum = Box::<Summands>::default();
                sum.parts.push((term, Rational::ONE));
                sum
            }
            Content::Number(constant) => Box::new(Summands { constant, ..Summands::default() }),
            Content::Sum(sum) => sum,
        }
    }

    fn len(&self) -> usize {
        match &self.content {
            Content::Number(_) => 0,
            Content::Term(_) => 1,
            Content::Sum(sum) => sum.parts.len() + 1,
        }
    }

    /// The same number as a Real.
    pub fn widened(self) -> Operand {
        Operand { sort: Sort::Real, ..self }
    }

    pub fn negated(self) -> Operand {
        let sort = self.sort;
        let at = self.at;
        if let Content::Number(number) = &self.content {
            return Operand::number(-number, sort, at);
        }
        let mut sum = self.into_parts();
        sum.negated = !sum.negated;
        Operand { content: Content::Sum(sum), sort, at }
    }

    /// The shorter sum is moved into the longer one.
    pub fn plus(self, other: Operand) -> Operand {
        let sort = if self.sort == other.sort { self.sort } else { Sort::Real };
        let at = self.at;
        if let (Content::Number(a), Content::Number(b)) = (&self.content, &other.content) {
            return Operand::number(a + b, sort, at);
        }
        let (long, short) = if self.len() >= other.len() { (self, other) } else { (other, self) };
        let mut sum = long.into_parts();
        let signed = |number: Rational, negate: bool| if negate { -number } else { number };
        match short.content {
            Content::Number(number) => sum.constant += signed(number, sum.negated),
            Content::Term(term) => sum.parts.push((term, signed(Rational::ONE, sum.negated))),
            Content::Sum(short) => {
                let negate = sum.negated != short.negated;
                sum.constant += signed(short.constant, negate);
                sum.parts.extend(short.parts.into_iter().map(|(term, factor)| (term, signed(factor, negate))));
            }
        }
        Operand { content: Content::Sum(sum), sort, at }
    }

    /// Scaling visits every part anyway, so it collects them too.
    pub fn scaled(self, terms: &Terms, factor: &Rational) -> Operand {
        let sort = self.sort;
        let at = self.at;
        if let Content::Number(number) = &self.content {
            return Operand::number(number * factor, sort, at);
        }
        let linear = self.linear(terms).scaled(factor);
        let sum = Summands { parts: linear.monomials().into(), constant: linear.constant, negated: false };
        Operand { content: Content::Sum(Box::new(sum)), sort, at }
    }
}

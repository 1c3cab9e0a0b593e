//! The built-in operators of all formats: their sort rules and their meaning.
//!
//! An Int may stand wherever a Real is expected. Nothing else is converted.

use std::vec::Drain;

use super::error::{Fault, Result, counted, shown};
use super::limits;
use super::value::{Operand, Typed};
use crate::arith::{Rational, Relation};
use crate::budget::Budget;
use crate::logic::{Sort, Symbol, Term, Terms};

/// As in SMT-LIB, `Implies` groups to the right, comparisons chain, and the others group to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Ite,
    Equal,
    Distinct,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    /// With one operand, its negative.
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    /// z3's `rem`: `Mod` with the sign of the divisor.
    Rem,
    Abs,
    ToReal,
    Floor,
    IsInt,
}
use Operator::*;

impl Operator {
    /// The fewest and the most operands.
    pub(super) fn arity(self) -> (usize, usize) {
        match self {
            And | Or => (0, usize::MAX),
            Xor | Add | Subtract | Multiply | Distinct => (1, usize::MAX),
            Implies | Equal | Less | AtMost | Greater | AtLeast | Divide | Div => (2, usize::MAX),
            Not | Abs | ToReal | Floor | IsInt => (1, 1),
            Iff | Mod | Rem => (2, 2),
            Ite => (3, 3),
        }
    }
}

/// The sort that holds the values of both, if there is one.
pub(super) fn common_sort(a: Sort, b: Sort) -> Option<Sort> {
    match (a, b) {
        (Sort::Int, Sort::Real) | (Sort::Real, Sort::Int) => Some(Sort::Real),
        _ => (a == b).then_some(a),
    }
}

pub(super) fn wrong_arity(at: usize, name: &str, expected: usize, found: usize) -> Fault {
    Fault::ill_sorted(at, format!("expected {} for {}, found {found}", counted(expected, "argument"), shown(name)))
}

/// Builds well-sorted terms.
#[derive(Clone, Copy)]
pub(super) struct TermBuilder<'a> {
    pub terms: &'a Terms,
    pub budget: &'a Budget,
}

impl TermBuilder<'_> {
    pub fn mismatch(&self, value: &Operand, expected: Sort) -> Fault {
        let described = |sort| match sort {
            Sort::Bool => "a formula".to_owned(),
            _ => format!("a term of sort {}", self.terms.sort_name(sort)),
        };
        Fault::ill_sorted(value.at, format!("expected {}, found {}", described(expected), described(value.sort)))
    }

    fn check(&self, value: &Operand, sort: Sort) -> Result<()> {
        if common_sort(value.sort, sort) == Some(sort) { Ok(()) } else { Err(self.mismatch(value, sort)) }
    }

    /// The term, or for Bool the formula.
    pub fn of_sort(&self, value: &Operand, sort: Sort) -> Result<Term> {
        self.check(value, sort)?;
        Ok(value.term(self.terms))
    }

    pub fn formula(&self, value: &Operand) -> Result<Term> {
        self.of_sort(value, Sort::Bool)
    }

    /// The values as arguments of these sorts.
    pub fn arguments(&self, name: &str, at: usize, sorts: &[Sort], values: &[Operand]) -> Result<Vec<Term>> {
        if sorts.len() != values.len() {
            return Err(wrong_arity(at, name, sorts.len(), values.len()));
        }
        let mut arguments = Vec::with_capacity(values.len());
        for (value, &sort) in values.iter().zip(sorts) {
            self.budget.spend(value.cost(self.terms))?;
            let term = self.of_sort(value, sort)?;
            arguments.push(if sort == Sort::Bool { self.terms.truth(term) } else { term });
        }
        Ok(arguments)
    }

    pub fn apply(&self, symbol: Symbol, at: usize, values: &[Operand]) -> Result<Operand> {
        let info = self.terms.symbol(symbol);
        let term = self.terms.apply(symbol, self.arguments(&info.name, at, &info.arguments, values)?);
        Ok(Typed { term, sort: info.result.unwrap_or(Sort::Bool) }.at(at))
    }

    /// `name` is the operator as it was written.
    pub fn operate(&self, operator: Operator, name: &str, at: usize, operands: Drain<Operand>) -> Result<Operand> {
        let values = operands.as_slice();
        let (fewest, most) = operator.arity();
        if !(fewest..=most).contains(&values.len()) {
            return Err(wrong_arity(at, name, fewest, values.len()));
        }
        let formula = match operator {
            Not | And | Or | Xor | Implies | Iff => self.connective(operator, values)?,
            Equal | Less | AtMost | Greater | AtLeast => self.chain(std::iter::repeat(operator), values)?,
            Distinct => self.distinct(values)?,
            Ite => return Ok(self.ite(&values[0], &values[1], &values[2])?.at(at)),
            _ => {
                let sort = if matches!(operator, Div | Mod | Rem) { Sort::Int } else { Sort::Real };
                values.iter().try_for_each(|value| self.check(value, sort))?;
                let mut value = self.arithmetic(operator, operands)?;
                value.at = at;
                return Ok(value);
            }
        };
        Ok(Typed::formula(formula).at(at))
    }

    fn connective(&self, operator: Operator, values: &[Operand]) -> Result<Term> {
        values.iter().try_for_each(|value| self.check(value, Sort::Bool))?;
        let terms = self.terms;
        let formulas = values.iter().map(|value| value.term(terms));
        Ok(match operator {
            And => terms.and(formulas),
            Or => terms.or(formulas),
            Implies => terms.or(formulas.zip(1..).map(|(formula, place)| formula.negated_if(place < values.len()))),
            Xor => formulas.fold(Term::FALSE, |a, b| terms.xor(a, b)),
            // The negation of one formula and the equivalence of two are both "an even number hold".
            _ => formulas.fold(Term::TRUE, |a, b| terms.xor(a, b)),
        })
    }

    /// `a < b <= c`: each comparison holds between two neighbours.
    pub fn chain(&self, comparisons: impl Iterator<Item = Operator>, values: &[Operand]) -> Result<Term> {
        let mut links = values.windows(2).zip(comparisons).map(|(pair, link)| self.compare(&pair[0], link, &pair[1]));
        if values.len() == 2 {
            return links.next().unwrap_or(Ok(Term::TRUE));
        }
        Ok(self.terms.and(links.collect::<Result<Vec<_>>>()?))
    }

    fn distinct(&self, values: &[Operand]) -> Result<Term> {
        let mut pairs = Vec::new();
        for (position, a) in values.iter().enumerate() {
            for b in &values[position + 1..] {
                pairs.push(self.compare(a, Distinct, b)?);
            }
        }
        Ok(self.terms.and(pairs))
    }

    pub fn compare(&self, a: &Operand, comparison: Operator, b: &Operand) -> Result<Term> {
        let terms = self.terms;
        self.budget.spend(1 + a.cost(terms) + b.cost(terms))?;
        let sort = if matches!(comparison, Equal | Distinct) && !a.is_numeric() { a.sort } else { Sort::Real };
        self.check(a, sort)?;
        self.check(b, sort)?;
        let (left, relation, right) = match comparison {
            _ if sort == Sort::Bool => {
                return Ok(terms.xor(a.term(terms), b.term(terms)).negated_if(comparison == Equal));
            }
            Less => (a, Relation::Lt, b),
            AtMost => (a, Relation::Le, b),
            Greater => (b, Relation::Lt, a),
            AtLeast => (b, Relation::Le, a),
            Equal => (a, Relation::Eq, b),
            _ => (a, Relation::Ne, b),
        };
        Ok(terms.atom(left.linear(terms).minus(&right.linear(terms)), relation))
    }

    pub fn ite(&self, condition: &Operand, then: &Operand, otherwise: &Operand) -> Result<Typed> {
        let terms = self.terms;
        self.budget.spend(then.cost(terms) + otherwise.cost(terms))?;
        let sort = common_sort(then.sort, otherwise.sort).ok_or_else(|| self.mismatch(otherwise, then.sort))?;
        Ok(Typed { term: terms.ite(self.formula(condition)?, then.term(terms), otherwise.term(terms)), sort })
    }

    fn arithmetic(&self, operator: Operator, mut operands: Drain<Operand>) -> Result<Operand> {
        let first = operands.next().expect("the arity was checked");
        if operands.len() > 0 {
            return operands.try_fold(first, |a, b| self.binary(operator, a, b));
        }
        let terms = self.terms;
        let result = match operator {
            Subtract => return Ok(first.negated()),
            ToReal => return Ok(first.widened()),
            Floor => Typed { term: terms.floor(first.term(terms)), sort: Sort::Int },
            IsInt => Typed::formula(terms.atom(first.linear(terms), Relation::Whole)),
            Abs => {
                let negative = terms.atom(first.linear(terms), Relation::Lt);
                let opposite = first.linear(terms).negated();
                Typed { term: terms.ite(negative, terms.sum(opposite), first.term(terms)), sort: first.sort }
            }
            _ => return Ok(first),
        };
        self.budget.spend(first.cost(terms))?;
        Ok(result.at(first.at))
    }

    fn binary(&self, operator: Operator, a: Operand, b: Operand) -> Result<Operand> {
        let terms = self.terms;
        match operator {
            Add => return Ok(a.plus(b)),
            Subtract => return Ok(a.plus(b.negated())),
            _ => self.budget.spend(a.cost(terms) + b.cost(terms))?,
        }
        if operator == Multiply {
            return self.product(a, b);
        }
        let divisor = self.divisor(&b)?;
        match operator {
            Div => Ok(Typed { term: terms.div(a.term(terms), &divisor), sort: Sort::Int }.at(a.at)),
            Mod | Rem => {
                let remainder = Typed { term: terms.modulo(a.term(terms), &divisor), sort: Sort::Int }.at(a.at);
                Ok(if operator == Rem && divisor.is_negative() { remainder.negated() } else { remainder })
            }
            _ => self.scaled(a.widened(), &divisor.recip()),
        }
    }

    fn product(&self, a: Operand, b: Operand) -> Result<Operand> {
        let at = a.at;
        let is_real = a.sort != b.sort;
        let (factor, value) = if let Some(factor) = a.as_number(self.terms) {
            (factor.clone(), b)
        } else if let Some(factor) = self.constant(&b) {
            (factor, a)
        } else {
            (self.constant(&a).ok_or_else(|| Fault::unsupported(at, "a product of variables"))?, b)
        };
        self.scaled(if is_real { value.widened() } else { value }, &factor)
    }

    fn scaled(&self, value: Operand, factor: &Rational) -> Result<Operand> {
        limits::check_computed(factor, value.at)?;
        Ok(value.scaled(self.terms, factor))
    }

    pub fn divisor(&self, value: &Operand) -> Result<Rational> {
        match self.constant(value) {
            Some(divisor) if divisor.is_zero() => Err(Fault::unsupported(value.at, "division by zero")),
            Some(divisor) => Ok(divisor),
            None => Err(Fault::unsupported(value.at, "division by a variable")),
        }
    }

    pub fn constant(&self, value: &Operand) -> Option<Rational> {
        let linear = value.linear(self.terms);
        linear.is_constant().then_some(linear.constant)
    }
}

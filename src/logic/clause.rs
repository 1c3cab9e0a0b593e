//! Constrained clauses `Λ ‖ C` in abstracted form.

use super::{Evaluator, Sort, Symbol, Term, Terms};
use crate::arith::Rational;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Variable(u32),
    Value(Rational),
}

impl Argument {
    pub fn value<'a>(&'a self, values: &'a [Rational]) -> &'a Rational {
        match self {
            Argument::Variable(index) => &values[*index as usize],
            Argument::Value(value) => value,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub positive: bool,
    pub predicate: Symbol,
    pub arguments: Vec<Argument>,
}

/// For all values of the variables, the constraint implies one of the literals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    /// Variable `i` is `Terms::variable(i, sorts[i])`. No sort is opaque. An Int variable may fill a
    /// Real argument; otherwise a variable has the sort of the arguments that it fills.
    pub sorts: Vec<Sort>,
    /// Λ: a conjunction of quantifier-free formulas over the variables and the parameters, without
    /// predicates or functions.
    pub constraint: Vec<Term>,
    /// C.
    pub literals: Vec<Literal>,
}

impl Clause {
    pub fn is_horn(&self) -> bool {
        self.literals.iter().filter(|literal| literal.positive).count() <= 1
    }

    /// Whether it only constrains the parameters.
    pub fn is_about_parameters(&self) -> bool {
        self.sorts.is_empty() && self.literals.is_empty()
    }

    /// The first positive literal.
    pub fn head(&self) -> Option<&Literal> {
        self.literals.iter().find(|literal| literal.positive)
    }

    /// The negative literals.
    pub fn body(&self) -> impl Iterator<Item = &Literal> {
        self.literals.iter().filter(|literal| !literal.positive)
    }

    pub fn argument_term(&self, terms: &Terms, argument: &Argument) -> Term {
        match argument {
            Argument::Variable(index) => terms.variable(*index, self.sorts[*index as usize]),
            Argument::Value(value) => terms.number(value.clone()),
        }
    }

    /// Whether Λ holds under values for the variables and the parameters.
    pub fn admits(&self, terms: &Terms, values: &[Rational], parameter: impl Fn(Term) -> Rational) -> bool {
        let mut evaluator = Evaluator::new(terms, |leaf, _| match terms.as_variable(leaf) {
            Some(index) => values[index as usize].clone(),
            None => parameter(leaf),
        });
        self.constraint.iter().all(|&conjunct| evaluator.holds(conjunct))
    }
}

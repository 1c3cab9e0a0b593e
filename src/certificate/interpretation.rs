//! A symbolic interpretation of symbols.

use std::collections::BTreeMap;

use crate::arith::Rational;
use crate::logic::{Evaluator, Node, Sort, SortId, Symbol, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    /// The number of elements of each uninterpreted sort, which are `0..size`; one if not listed.
    pub universes: BTreeMap<SortId, u32>,
    /// For each symbol, a formula or term over its `formals`, without quantifiers, and without
    /// symbols other than the `store` and `const` that spell out an array.
    pub definitions: BTreeMap<Symbol, Term>,
}

impl Interpretation {
    /// An uninterpreted sort as the finite sort of its universe.
    pub fn closed(&self, sort: Sort) -> Sort {
        match sort {
            Sort::Opaque(id) if !sort.is_array() => {
                Sort::Finite { id, size: self.universes.get(&id).copied().unwrap_or(1) }
            }
            _ => sort,
        }
    }

    pub fn argument_sorts(&self, terms: &Terms, symbol: Symbol) -> Vec<Sort> {
        terms.symbol(symbol).arguments.iter().map(|&sort| self.closed(sort)).collect()
    }

    /// The variables over which a symbol's definition is written.
    pub fn formals(&self, terms: &Terms, symbol: Symbol) -> Vec<Term> {
        terms.formals(&self.argument_sorts(terms, symbol))
    }

    /// A symbol that is not listed is false or 0.
    pub fn definition(&self, terms: &Terms, symbol: Symbol) -> Term {
        match (self.definitions.get(&symbol), terms.symbol(symbol).result) {
            (Some(body), _) => *body,
            (None, None) => Term::FALSE,
            (None, Some(_)) => terms.number(Rational::ZERO),
        }
    }

    /// The definition of a symbol at these arguments.
    pub fn applied(&self, terms: &Terms, symbol: Symbol, arguments: &[Term]) -> Term {
        let actuals: Vec<_> = self.formals(terms, symbol).into_iter().zip(arguments.iter().copied()).collect();
        terms.substitute(self.definition(terms, symbol), &actuals)
    }

    /// The value of a symbol at a point; 0 or 1 for a predicate.
    pub fn value(&self, terms: &Terms, symbol: Symbol, point: &[Rational]) -> Rational {
        if let Some((operation, array)) = terms.array_operation(symbol) {
            return terms.array_value(array, operation, point, self.closed(array.index).size());
        }
        let leaf = |leaf, arguments: &[Rational]| match terms.node(leaf) {
            Node::Variable(index, _) => point[*index as usize].clone(),
            Node::Apply(inner, _) if terms.array_operation(*inner).is_some() => self.value(terms, *inner, arguments),
            _ => Rational::ZERO,
        };
        Evaluator::new(terms, leaf).value(self.definition(terms, symbol))
    }
}

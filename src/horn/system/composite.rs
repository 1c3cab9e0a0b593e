//! Resolvents of clauses that keep every variable of those clauses.
//!
//! Nothing is simplified here, so a solution of a composite's constraint gives a ground instance of
//! each of its clauses.

use super::substitution::{Substitution, equations};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Literal, Symbol, Term, Terms};

/// A predicate as given, applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub symbol: Symbol,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Composite {
    pub head: Option<Call>,
    pub body: Vec<Call>,
    pub constraint: Term,
    /// The clauses, premises first, each with the fresh variables that stand for its own.
    pub clauses: Vec<(usize, Vec<Term>)>,
}

impl Composite {
    pub fn of_clause(system: &ClauseSystem, index: usize, budget: &Budget) -> Result<Composite, Exhausted> {
        let (terms, clause) = (&*system.terms, &system.clauses[index]);
        let call = |literal: &Literal| Call {
            symbol: literal.predicate,
            arguments: literal.arguments.iter().map(|argument| clause.argument_term(terms, argument)).collect(),
        };
        let composite = Composite {
            head: clause.head().map(call),
            body: clause.body().map(call).collect(),
            constraint: terms.and(clause.constraint.iter().copied()),
            clauses: vec![(index, terms.formals(&clause.sorts))],
        };
        composite.renamed_apart(terms, budget)
    }

    pub fn head_symbol(&self) -> Option<Symbol> {
        self.head.as_ref().map(|call| call.symbol)
    }

    pub fn uses(&self, symbol: Symbol) -> usize {
        self.body.iter().filter(|call| call.symbol == symbol).count()
    }

    /// The resolvent on the definition's head, whose predicate occurs once in this body.
    pub fn resolve(&self, definition: &Composite, terms: &Terms, budget: &Budget) -> Result<Composite, Exhausted> {
        let Composite { head, body, constraint, mut clauses } = definition.renamed_apart(terms, budget)?;
        let head = head.expect("a definition has a head");
        let position = self.body.iter().position(|call| call.symbol == head.symbol).expect("the head is used");
        let unifier = equations(terms, &head.arguments, &self.body[position].arguments);
        let mut rest = self.body.clone();
        rest.splice(position..=position, body);
        clauses.extend(self.clauses.iter().cloned());
        let constraint = terms.and([constraint, unifier, self.constraint]);
        Ok(Composite { head: self.head.clone(), body: rest, constraint, clauses })
    }

    fn renamed_apart(&self, terms: &Terms, budget: &Budget) -> Result<Composite, Exhausted> {
        let old: Vec<Term> = self.clauses.iter().flat_map(|(_, variables)| variables.iter().copied()).collect();
        let mut renaming = Substitution::new(terms, old.iter().copied().zip(terms.fresh_copies(&old)));
        let mut call = |call: &Call| Call { symbol: call.symbol, arguments: renaming.apply_all(&call.arguments) };
        let renamed = Composite {
            head: self.head.as_ref().map(&mut call),
            body: self.body.iter().map(call).collect(),
            constraint: renaming.apply(self.constraint),
            clauses: self.clauses.iter().map(|(index, variables)| (*index, renaming.apply_all(variables))).collect(),
        };
        budget.spend(renaming.cost())?;
        Ok(renamed)
    }
}

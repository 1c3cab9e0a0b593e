//! What instantiation asks of the solver: the trail and the classes of a solution, read in place.

use super::egraph::NodeId;
use super::solver::Solver;
use crate::arith::Rational;
use crate::logic::{Sort, Symbol, Term};

impl Solver<'_> {
    /// Has decisions make atoms false first, which keeps the relations of a solution small.
    pub fn prefer_false_atoms(&mut self) {
        self.encoder.prefers_false_atoms = true;
    }

    /// For formulas without numbers, where the classes alone are a solution: `check` then gives terms no values.
    pub fn leave_out_values(&mut self) {
        self.has_values = false;
    }

    /// Sees to it that every later solution has a class for the term.
    pub fn mention(&mut self, term: Term) {
        let terms = self.encoder.terms;
        self.encoder.mention(term);
        if terms.sort(term) == Some(Sort::Bool) {
            self.observe(terms.holds(term));
        }
    }

    /// Sees to it that every later solution has the formula or its negation on the trail.
    pub fn observe(&mut self, formula: Term) {
        self.encoder.observe(formula);
    }

    pub fn has_proposition(&self, formula: Term) -> bool {
        self.encoder.find(formula).is_some()
    }

    /// The value of a formula on the trail, if the solution answers for it.
    pub fn assigned(&self, formula: Term) -> Option<bool> {
        let (literal, trail) = (self.encoder.find(formula)?, self.encoder.sat.trail());
        let counts = |literal| trail.is_true(literal) && trail.is_heeded(literal);
        [true, false].into_iter().find(|&value| counts(literal.negated_if(!value)))
    }

    /// Oldest first. An applied predicate is a node as a term of sort Bool.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        self.encoder.egraph.nodes()
    }

    pub fn node(&self, term: Term) -> Option<NodeId> {
        self.encoder.egraph.find(term)
    }

    pub fn term(&self, node: NodeId) -> Term {
        self.encoder.egraph.term(node)
    }

    /// The same node for all that the solution makes equal by its equations.
    pub fn class(&self, node: NodeId) -> NodeId {
        self.encoder.egraph.root(node)
    }

    pub fn application(&self, node: NodeId) -> Option<(Symbol, &[NodeId])> {
        Some((self.encoder.egraph.symbol(node)?, self.encoder.egraph.arguments(node)))
    }

    /// The value of a node whose sort is not uninterpreted; `None` for an open truth value.
    pub fn number(&self, node: NodeId) -> Option<&Rational> {
        let class = self.class(node);
        match self.encoder.egraph.is_number(class) {
            true => self.encoder.terms.as_number(self.term(class)),
            false => self.model.of(&self.encoder, node),
        }
    }
}

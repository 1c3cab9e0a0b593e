//! The leaves of sums: their variables in the tableau, and the clauses that give them their meaning.

use super::encoder::{Chore, Encoder};
use crate::certificate::{Inference, defining_clauses};
use crate::logic::{Comparison, Node, Sort, Term};
use crate::lra::simplex::Variable;

impl Encoder<'_> {
    /// The variable of a leaf or of a form in normal form; `None` if it has a solved unknown. Either
    /// way its other leaves have variables afterwards, and so are never rewritten.
    pub(super) fn variable(&mut self, term: Term) -> Option<Variable> {
        if let Some(variable) = self.arithmetic.variable(term) {
            return Some(variable);
        }
        if let Node::Sum(sum) = self.terms.node(term) {
            let solved = sum.variables().filter(|&leaf| self.variable(leaf).is_none()).count();
            let variable = |leaf| self.arithmetic.variable(leaf).expect("an unsolved leaf");
            let sum = (solved == 0).then(|| sum.renamed(variable))?;
            return Some(self.arithmetic.add_form(term, &sum));
        }
        self.solution(term).is_none().then(|| {
            // A node has its clauses already, apart from those that make a Boolean a number.
            let is_defined = self.egraph.find(term).is_some() && self.terms.sort(term) != Some(Sort::Bool);
            self.tasks.extend((!self.shallow && !is_defined).then_some(Chore::Leaf(term)));
            self.tasks.extend(self.bridges.take_waiting(term).map(Chore::Bridge));
            self.arithmetic.add_leaf(term, self.terms.is_integral(term))
        })
    }

    /// Whether a theory knows the leaf, so that it can no longer be solved for or lifted out.
    pub(super) fn is_in_use(&self, leaf: Term) -> bool {
        self.arithmetic.variable(leaf).is_some() || self.egraph.find(leaf).is_some()
    }

    pub(super) fn define_leaf(&mut self, leaf: Term) {
        let terms = self.terms;
        let at_least = |bound: i64| terms.bound(leaf, Comparison::AtLeast, bound.into());
        let mut clauses = Vec::new();
        match terms.node(leaf) {
            Node::Apply(symbol, arguments) if !arguments.is_empty() => self.add_application(leaf, *symbol, arguments),
            Node::Ite(..) | Node::Floor(_) => clauses = defining_clauses(terms, leaf),
            _ => {}
        }
        if let Node::Ite(_, then, otherwise) = terms.node(leaf)
            && self.arithmetic.variable(leaf).is_some()
            && let (Some(a), Some(b)) = (terms.as_number(*then), terms.as_number(*otherwise))
        {
            // The range bounds the relaxation before the condition is known.
            for (comparison, bound) in [(Comparison::AtLeast, a.min(b)), (Comparison::AtMost, a.max(b))] {
                let cases =
                    clauses.iter().filter_map(|case| Some(self.proof?.add(&case[..], Inference::Definition(leaf))));
                let rule = Inference::Propagation(cases.collect());
                self.add_axiom(&[terms.bound(leaf, comparison, bound.clone())], rule);
            }
        }
        if let Some(size) = terms.sort(leaf).and_then(Sort::size) {
            clauses.extend([vec![at_least(0)], vec![!at_least(size.into())]]);
        }
        if terms.sort(leaf) == Some(Sort::Bool) {
            clauses.extend([vec![!terms.holds(leaf), at_least(1)], vec![terms.holds(leaf), !at_least(1)]]);
        }
        clauses.iter().for_each(|clause| self.add_axiom(clause, Inference::Definition(leaf)));
    }
}

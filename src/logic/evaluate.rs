//! The value of a quantifier-free term under values for its atoms.

use rustc_hash::FxHashMap;

use super::{Comparison, Node, Term, Terms};
use crate::arith::Rational;

/// Evaluates terms under one valuation, and remembers the values of shared subterms.
///
/// The valuation is asked for variables, witnesses, quantified formulas and applications, the last
/// with the values of their arguments. A formula has the value 0 or 1.
pub(crate) struct Evaluator<'a, F> {
    terms: &'a Terms,
    valuation: F,
    known: FxHashMap<Term, Rational>,
}

impl<'a, F: FnMut(Term, &[Rational]) -> Rational> Evaluator<'a, F> {
    pub fn new(terms: &'a Terms, valuation: F) -> Self {
        Evaluator { terms, valuation, known: FxHashMap::default() }
    }

    /// Goes on from the values that `into_known` took out of an evaluator with the same valuation.
    pub fn resume(terms: &'a Terms, valuation: F, known: FxHashMap<Term, Rational>) -> Self {
        Evaluator { terms, valuation, known }
    }

    pub fn into_known(self) -> FxHashMap<Term, Rational> {
        self.known
    }

    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula).is_one()
    }

    pub fn value(&mut self, root: Term) -> Rational {
        if let Some(value) = self.at_once(root) {
            return value;
        }
        let mut pending = vec![(root.positive(), false)];
        while let Some((term, expanded)) = pending.pop() {
            if expanded {
                let value = self.combine(term);
                self.known.insert(term, value);
            } else if !self.known.contains_key(&term) {
                pending.push((term, true));
                if !matches!(self.terms.node(term), Node::Forall(..)) {
                    self.terms.node(term).for_each_child(|child| pending.push((child.positive(), false)));
                }
            }
        }
        self.lookup(root)
    }

    /// Most constraints compare a sum of variables, which needs no table.
    fn at_once(&mut self, term: Term) -> Option<Rational> {
        let terms = self.terms;
        match terms.node(term) {
            Node::Number(value) => Some(value.clone()),
            Node::Variable(..) => Some((self.valuation)(term, &[])),
            Node::Sum(sum) if sum.variables().all(|leaf| terms.as_variable(leaf).is_some()) => {
                Some(sum.evaluate(|leaf| (self.valuation)(leaf, &[])))
            }
            Node::Compare { form, comparison, bound } => {
                Some(truth(comparison.holds(&self.at_once(*form)?, bound) != term.is_negated()))
            }
            _ => self.known.contains_key(&term.positive()).then(|| self.lookup(term)),
        }
    }

    fn lookup(&self, term: Term) -> Rational {
        let value = &self.known[&term.positive()];
        if term.is_negated() { truth(value.is_zero()) } else { value.clone() }
    }

    fn combine(&mut self, term: Term) -> Rational {
        let holds = |formula: &Term| self.lookup(*formula).is_one();
        match self.terms.node(term) {
            Node::True => Rational::ONE,
            Node::And(children) => truth(children.iter().all(holds)),
            Node::Xor(a, b) => truth(holds(a) != holds(b)),
            Node::Branch(c, a, b) | Node::Ite(c, a, b) => self.lookup(if holds(c) { *a } else { *b }),
            Node::Compare { form, comparison, bound } => truth(comparison.holds(&self.lookup(*form), bound)),
            Node::Holds(child) | Node::Truth(child) => truth(holds(child)),
            Node::Number(value) => value.clone(),
            Node::Sum(sum) => sum.evaluate(|leaf| self.lookup(leaf)),
            Node::Floor(child) => self.lookup(*child).floor(),
            Node::Apply(_, arguments) => {
                let values: Vec<Rational> = arguments.iter().map(|&argument| self.lookup(argument)).collect();
                (self.valuation)(term, &values)
            }
            Node::Variable(..) | Node::Witness { .. } | Node::Forall(..) => (self.valuation)(term, &[]),
        }
    }
}

impl Comparison {
    pub fn holds(self, value: &Rational, bound: &Rational) -> bool {
        match self {
            Comparison::AtMost => value <= bound,
            Comparison::AtLeast => value >= bound,
            Comparison::Equal => value == bound,
        }
    }
}

fn truth(holds: bool) -> Rational {
    if holds { Rational::ONE } else { Rational::ZERO }
}

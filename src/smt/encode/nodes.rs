//! Terms as nodes of the e-graph, and equations between them as literals.
//!
//! Applications, their arguments and the sides of simple equations are nodes. A node gets a variable
//! in the tableau only if arithmetic speaks of it. Invariant: an equation between a whole term and one
//! that need not be whole is bridged, so a class that arithmetic does not know can take any whole value.

use smallvec::SmallVec;

use super::encoder::{Chore, Encoder};
use super::rewrite::leaves;
use crate::arith::Rational;
use crate::certificate::{ArrayLiteral, Inference, StepId, array_axioms};
use crate::logic::{ArrayOperation, Comparison, Node, Sort, Symbol, Term};
use crate::sat::{Lit, Proposition};
use crate::smt::cdcl::Standing;
use crate::smt::egraph::NodeId;

impl Encoder<'_> {
    /// The node of a term. What gives it its meaning is queued.
    pub(super) fn node(&mut self, term: Term) -> NodeId {
        if let Some(node) = self.egraph.find(term) {
            return node;
        }
        let terms = self.terms;
        let is_number = terms.as_number(term).is_some();
        let is_solved = leaves(terms, term).any(|leaf| self.solution(leaf).is_some());
        let is_sum = matches!(terms.node(term), Node::Sum(_));
        let is_boolean = terms.sort(term) == Some(Sort::Bool);
        if is_solved {
            self.tasks.push(Chore::Image(term));
        } else if is_sum || matches!(terms.sort(term), Some(Sort::Finite { .. })) {
            leaves(terms, term).for_each(|leaf| _ = self.variable(leaf));
        } else if !is_number && !is_boolean && self.arithmetic.variable(term).is_none() {
            self.tasks.push(Chore::Leaf(term));
        }
        let node = self.egraph.add_node(term, is_number);
        if is_boolean {
            let holds = terms.holds(term);
            let literal = self.find(holds).unwrap_or_else(|| self.add_proposition(holds));
            for (value, is_false) in [(Rational::ONE, false), (Rational::ZERO, true)] {
                let sides = [node, self.node(terms.number(value))];
                self.egraph.add_equation(sides, literal.negated_if(is_false), holds.negated_if(is_false));
            }
        }
        node
    }

    /// Gives a node to a term that no clause has.
    pub fn mention(&mut self, term: Term) {
        self.bridges.has_functions |= self.terms.has_function(term);
        self.node(term);
    }

    pub(super) fn add_application(&mut self, application: Term, symbol: Symbol, arguments: &[Term]) {
        let terms = self.terms;
        let node = self.node(if terms.is_formula(application) { terms.truth(application) } else { application });
        let nodes = arguments.iter().map(|&argument| self.node(argument)).collect();
        self.egraph.add_application(node, symbol, nodes);
        for &argument in arguments.iter().filter(|&&argument| terms.sort(argument) == Some(Sort::Bool)) {
            self.observe(terms.holds(argument));
        }
        match terms.array_operation(symbol) {
            None => self.applications.push(node),
            Some((ArrayOperation::Difference | ArrayOperation::Default, _)) => {}
            Some((operation, array)) => {
                self.array_terms.push((operation, node));
                if operation == ArrayOperation::Store {
                    self.add_array_axiom(
                        terms.apply(array.symbol(ArrayOperation::Select), [application, arguments[1]]),
                    );
                }
            }
        }
    }

    /// Sees to it that every solution gives the formula a value.
    pub fn observe(&mut self, formula: Term) {
        if self.bridges.decided.insert(formula.positive()) {
            let literals = [self.require(formula), self.require(!formula)];
            self.sat.add_goal(None, &literals);
            self.observed.extend(literals);
        }
    }

    /// The sides of an equation that the e-graph takes as it is written: two leaves, or a leaf and a number.
    pub(super) fn sides(&self, formula: Term) -> Option<[Term; 2]> {
        let terms = self.terms;
        let Node::Compare { form, comparison: Comparison::Equal, bound } = terms.node(formula) else { return None };
        let is_opaque = |leaf: Term| matches!(terms.sort(leaf), Some(Sort::Opaque(_)));
        let is_numeric = |leaf: Term| {
            self.bridges.has_functions
                && matches!(terms.sort(leaf), Some(Sort::Int | Sort::Real | Sort::Finite { .. }))
                && self.solution(leaf).is_none()
        };
        match terms.node(*form) {
            _ if self.shallow => None,
            Node::Sum(sum) => {
                let [(a, p), (b, q)] = sum.monomials() else { return None };
                let are_alike = [*a, *b].into_iter().all(is_opaque) || [*a, *b].into_iter().all(is_numeric);
                (are_alike && bound.is_zero() && (p + q).is_zero()).then_some([*a, *b])
            }
            _ => is_numeric(*form).then(|| [*form, terms.number(bound.clone())]),
        }
    }

    /// Ties a new proposition to its `sides`. It is bridged once arithmetic knows either of them.
    pub(super) fn link_written(&mut self, sides: [Term; 2], proposition: Proposition) {
        let literal = proposition.literal(true);
        self.link(sides, literal);
        if sides.iter().any(|&side| self.arithmetic.variable(side).is_some()) || self.is_mixed(sides) {
            return sides.into_iter().filter(|&side| self.terms.as_number(side).is_none()).for_each(|side| {
                self.variable(side);
            });
        }
        self.bridges.set_missing(proposition, true);
        for side in sides.into_iter().filter(|&side| matches!(self.terms.sort(side), Some(Sort::Int | Sort::Real))) {
            self.bridges.wait_for(side, proposition);
        }
    }

    fn link(&mut self, sides: [Term; 2], literal: Lit) {
        let nodes = sides.map(|side| self.node(side));
        self.egraph.add_equation(nodes, literal, self.sat.formula(literal));
    }

    fn is_mixed(&self, [a, b]: [Term; 2]) -> bool {
        let terms = self.terms;
        terms.is_integral(a) != terms.is_integral(b) && terms.as_number(a).is_none() && terms.as_number(b).is_none()
    }

    /// Whether the tableau gives the term a value.
    fn is_valued(&self, term: Term) -> bool {
        let sum = self.without_solved(&self.terms.linear(term));
        sum.variables().all(|leaf| self.arithmetic.variable(leaf).is_some())
    }

    /// The literal that equates any two terms, tied to their nodes. A new one is not bridged.
    fn equation(&mut self, sides: [Term; 2]) -> Lit {
        let formula = self.terms.equal(sides[0], sides[1]);
        let literal = self.find(formula).unwrap_or_else(|| match self.terms.node(formula) {
            Node::Compare { comparison: Comparison::Equal, .. } => {
                let literal = self.add_bare_proposition(formula);
                self.bridges.set_missing(literal.proposition(), true);
                literal
            }
            _ => self.add_proposition(formula),
        });
        self.link(sides, literal);
        literal
    }

    /// Defines an equation by its inequalities, in each polarity that is or becomes relevant.
    pub fn bridge(&mut self, proposition: Proposition) {
        if self.bridges.is_missing(proposition) {
            self.bridges.set_missing(proposition, false);
            let literals = [true, false].map(|value| proposition.literal(value));
            let relevant = literals.into_iter().filter(|&literal| self.sat.trail().is_relevant(literal));
            self.tasks.extend(relevant.map(Chore::Define));
        }
    }

    pub(super) fn equate_with_image(&mut self, term: Term) {
        let image = self.terms.sum(self.without_solved(&self.terms.linear(term)));
        let (denial, step) = self.rewrite(!self.terms.equal(term, image)).expect("it has a solved unknown");
        debug_assert_eq!(denial, Term::FALSE);
        let literal = self.equation([term, image]);
        self.add_lemma(vec![literal], step);
    }

    /// Tells arithmetic that two terms are equal whenever the e-graph finds them so.
    pub fn share_equation(&mut self, sides: [Term; 2]) {
        let literal = self.equation(sides);
        self.bridge(literal.proposition());
        self.require_literal(literal);
    }

    /// Has this check decide whether two terms are equal, trying first that they are.
    pub fn split_on_equation(&mut self, sides: [Term; 2]) {
        let literal = self.equation(sides);
        if !self.terms.sort(sides[0]).is_some_and(Sort::is_array) {
            self.bridge(literal.proposition());
        }
        self.require_literal(literal);
        self.require_literal(!literal);
        self.sat.wish(literal);
    }

    /// Adds what the theory of arrays says of an application.
    pub fn add_array_axiom(&mut self, application: Term) {
        let terms = self.terms;
        // At the index of its own store a `select` needs the first axiom. Anywhere else congruence gives that one.
        let is_void = |side: &ArrayLiteral| side.left == side.right && side.is_equal;
        let Some(axiom) = array_axioms(terms, application).into_iter().rfind(|axiom| !axiom.iter().any(is_void)) else {
            return;
        };
        let mut literals = Vec::new();
        let mut formulas = SmallVec::<[Term; 2]>::new();
        for side in axiom {
            let sides = [side.left, side.right];
            let formula = terms.equal(side.left, side.right).negated_if(!side.is_equal);
            if formula == Term::FALSE {
                // The nodes are still wanted, as reads.
                sides.into_iter().for_each(|term| _ = self.node(term));
                continue;
            }
            let literal = self.equation(sides);
            if sides.iter().all(|&term| self.is_valued(term)) || self.is_mixed(sides) {
                self.bridge(literal.proposition());
            }
            literals.push(literal.negated_if(!side.is_equal));
            formulas.push(formula);
        }
        self.add_lemma(literals, self.proof.map(|proof| proof.add(&formulas[..], Inference::Definition(application))));
    }

    fn add_lemma(&mut self, mut literals: Vec<Lit>, step: Option<StepId>) {
        literals.iter().for_each(|&literal| self.require_literal(literal));
        self.sat.add_goal(None, &literals);
        self.sat.add_clause(&mut literals, Standing::Required, step);
    }
}

//! A linear system with one predicate as a transition system, and paths through it in a solver.

use crate::horn::system::{Horn, HornRule, PredicateId, Substitution};
use crate::logic::{Node, Term};
use crate::smt::Solver;

pub(super) struct Transitions<'a> {
    pub horn: &'a Horn,
    pub predicate: PredicateId,
    pub initial: &'a HornRule,
    pub step: &'a HornRule,
    pub bad: &'a HornRule,
}

impl<'a> Transitions<'a> {
    /// `None` unless the folded system has just these three rules.
    pub fn new(horn: &'a Horn) -> Option<Self> {
        let find = |body: usize, goal: bool| {
            horn.rules.iter().find(|rule| rule.body.len() == body && (rule.head.predicate == PredicateId::GOAL) == goal)
        };
        let (initial, step, bad) = (find(0, false)?, find(1, false)?, find(1, true)?);
        (horn.rules.len() == 3).then_some(Transitions { horn, predicate: initial.head.predicate, initial, step, bad })
    }

    pub fn formals(&self) -> &'a [Term] {
        self.horn.formals(self.predicate)
    }

    /// The steps that copying the transition relation into a solver costs.
    pub fn step_cost(&self) -> u64 {
        50 + 2 * self.horn.terms().size(self.step.constraint) as u64
    }

    /// A copy of the rule's constraint that starts from this state, with the state that it leads to.
    pub fn instance(&self, rule: &HornRule, state: &[Term]) -> (Term, Vec<Term>) {
        let terms = self.horn.terms();
        let locals = rule.locals(terms);
        let inputs = rule.body.iter().flat_map(|atom| &atom.arguments).copied().zip(state.iter().copied());
        let mut copy = Substitution::new(terms, inputs.chain(locals.iter().copied().zip(terms.fresh_copies(&locals))));
        let mut conjuncts = vec![copy.apply(rule.constraint)];
        let mut next = copy.apply_all(&rule.head.arguments);
        for (argument, &formal) in next.iter_mut().zip(self.formals()) {
            // A sum of many summands would grow with every step, so it gets a name.
            if matches!(terms.node(*argument), Node::Sum(sum) if sum.monomials().len() > 1) {
                let name = terms.fresh_copies(&[formal])[0];
                conjuncts.push(terms.equal(name, std::mem::replace(argument, name)));
            }
        }
        (terms.and(conjuncts), next)
    }
}

/// States, each a step after the one before.
pub(super) struct Unrolling<'a> {
    pub solver: Solver<'a>,
    pub states: Vec<Vec<Term>>,
    pub steps: Vec<Term>,
}

impl<'a> Unrolling<'a> {
    pub fn new(transitions: &Transitions<'a>, start: Vec<Term>) -> Self {
        Unrolling { solver: Solver::new(transitions.horn.terms(), None), states: vec![start], steps: Vec::new() }
    }

    pub fn end(&self) -> &[Term] {
        &self.states[self.steps.len()]
    }

    pub fn extend(&mut self, transitions: &Transitions) {
        let (step, next) = transitions.instance(transitions.step, self.end());
        self.solver.assert(step);
        self.steps.push(step);
        self.states.push(next);
    }
}

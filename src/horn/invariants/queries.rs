//! Satisfiability of a rule's constraint under assumptions.
//!
//! A small rule gets a new solver for each query, because the atoms of earlier queries, congruences
//! above all, cost more than its constraint does. A large rule keeps its solver for a while.

use super::graph::Graph;
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;
use crate::smt::Solver;

/// A solver answers one query for every so many subterms of its constraint.
const SUBTERMS_PER_QUERY: usize = 16;
const LARGE_RULE: usize = 128;

pub(super) struct Queries<'a> {
    graph: &'a Graph<'a>,
    /// For each rule, its solver and the queries that it may still answer.
    solvers: Vec<(Option<Solver<'a>>, usize)>,
    /// The rule of the last query.
    last: usize,
}

impl<'a> Queries<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Queries<'a> {
        Queries { graph, solvers: graph.rules.iter().map(|_| (None, 0)).collect(), last: 0 }
    }

    /// Whether the rule's constraint and the assumptions can hold together, and the solver for the
    /// values or the core.
    pub fn check(
        &mut self,
        rule: usize,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<(bool, &mut Solver<'a>), Exhausted> {
        budget.spend(10 + assumptions.len() as u64)?;
        if let (spent, 0) = &mut self.solvers[std::mem::replace(&mut self.last, rule)] {
            *spent = None;
        }
        let (slot, left) = &mut self.solvers[rule];
        let rule = &self.graph.rules[rule];
        let solver = slot.get_or_insert_with(|| {
            *left = if rule.size < LARGE_RULE { 1 } else { rule.size / SUBTERMS_PER_QUERY };
            let mut solver = Solver::new(self.graph.terms, None);
            solver.assert(rule.constraint);
            solver
        });
        *left -= 1;
        Ok((solver.check(assumptions, budget)?, solver))
    }
}

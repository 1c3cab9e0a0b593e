//! The largest inductive subset of some formulas: all are assumed, and those that a rule does not
//! preserve are dropped until none is.

use super::horn::Horn;
use super::rule::HornRule;
use super::substitution::Substitution;
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;
use crate::smt::Solver;

/// The steps for a query about all candidates. If they run out, each is asked about alone.
const JOINT_ALLOWANCE: u64 = 60_000;
/// A candidate that needs more steps than this is dropped.
const SINGLE_ALLOWANCE: u64 = 3_000;

impl Horn {
    /// The candidates are listed by predicate and written over its formals.
    pub fn inductive_subset(
        &self,
        mut candidates: Vec<Vec<Term>>,
        budget: &Budget,
    ) -> Result<Vec<Vec<Term>>, Exhausted> {
        for own in &mut candidates {
            own.sort_unstable();
            own.dedup();
        }
        let mut rules: Vec<&HornRule> =
            self.rules.iter().filter(|rule| !candidates[rule.head.predicate.index()].is_empty()).collect();
        rules.sort_by_key(|rule| rule.body.len());
        let mut filters: Vec<Filter> = rules.into_iter().map(|rule| Filter::new(self, rule)).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for filter in &mut filters {
                changed |= filter.apply(self, &mut candidates, budget)?;
            }
        }
        Ok(candidates)
    }
}

/// One rule in a solver.
struct Filter<'a> {
    rule: &'a HornRule,
    solver: Solver<'a>,
    head: Substitution<'a>,
    body: Vec<Substitution<'a>>,
    /// The number of assumptions under which the rule preserved all candidates.
    passed: Option<usize>,
}

impl<'a> Filter<'a> {
    fn new(horn: &'a Horn, rule: &'a HornRule) -> Self {
        let mut solver = Solver::new(horn.terms(), None);
        solver.assert(rule.constraint);
        Filter {
            rule,
            solver,
            head: horn.onto_arguments(&rule.head),
            body: rule.body.iter().map(|atom| horn.onto_arguments(atom)).collect(),
            passed: None,
        }
    }

    /// Drops the candidates that the rule does not preserve, and says whether there were any.
    fn apply(&mut self, horn: &Horn, candidates: &mut [Vec<Term>], budget: &Budget) -> Result<bool, Exhausted> {
        let (own, mut changed) = (self.rule.head.predicate.index(), false);
        loop {
            let body = self.rule.body.iter().zip(&mut self.body);
            let assumptions: Vec<Term> =
                body.flat_map(|(atom, actuals)| actuals.apply_all(&candidates[atom.predicate.index()])).collect();
            let count = assumptions.len();
            budget.spend(1 + (count + candidates[own].len()) as u64 / 2)?;
            if self.passed == Some(count) {
                return Ok(changed);
            }
            let before = candidates[own].len();
            match self.violates(horn, &assumptions, &candidates[own], JOINT_ALLOWANCE, budget)? {
                Some(true) => candidates[own].retain(|&candidate| self.solver.holds(self.head.apply(candidate))),
                Some(false) => {}
                None => {
                    for candidate in std::mem::take(&mut candidates[own]) {
                        if self.violates(horn, &assumptions, &[candidate], SINGLE_ALLOWANCE, budget)? == Some(false) {
                            candidates[own].push(candidate);
                        }
                    }
                }
            }
            self.passed = (candidates[own].len() == before).then_some(count);
            changed |= self.passed.is_none();
        }
    }

    /// Whether the head can violate one of the candidates; `None` if that takes too long to tell.
    fn violates(
        &mut self,
        horn: &Horn,
        assumptions: &[Term],
        candidates: &[Term],
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<bool>, Exhausted> {
        let assumptions = [assumptions, &[!horn.terms().and(self.head.apply_all(candidates))]].concat();
        budget.spend(assumptions.len() as u64 / 32)?;
        budget.within(allowance, || self.solver.check(&assumptions, budget))
    }
}

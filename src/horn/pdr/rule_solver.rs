//! One rule in an incremental ground solver, with the lemmas of its body.
//!
//! A lemma below `Level::INVARIANT` is guarded by the switch of its level, which queries assume.

use super::cube::{FormalValues, LiteralCube};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Horn, HornRule, Substitution, equations};
use crate::logic::{Evaluator, Term};
use crate::smt::Solver;

pub(in crate::horn) struct RuleSolver<'a> {
    pub rule: &'a HornRule,
    pub solver: Solver<'a>,
    /// From the head's formals to its arguments.
    pub head: Substitution<'a>,
    /// The same for each atom of the body.
    pub body: Vec<Substitution<'a>>,
    /// Each query leaves atoms behind that later models must give values to.
    pub queries: u64,
}

impl<'a> RuleSolver<'a> {
    pub fn new(horn: &'a Horn, rule: &'a HornRule) -> Self {
        let mut solver = Solver::new(horn.terms(), None);
        solver.assert(rule.constraint);
        RuleSolver {
            rule,
            solver,
            head: horn.onto_arguments(&rule.head),
            body: rule.body.iter().map(|atom| horn.onto_arguments(atom)).collect(),
            queries: 0,
        }
    }

    /// Keeps the atom at this place of the body outside the cube, while the switch is on.
    pub fn exclude(&mut self, place: usize, cube: &[Term], switch: Option<Term>) {
        let literals = cube.iter().map(|&literal| self.body[place].apply(literal));
        let clause: Vec<Term> = literals.chain(switch).map(|literal| !literal).collect();
        self.solver.add_clause(&clause, None);
    }

    /// Calls `work` with the formulas, the equations that name the head by its formals, and the
    /// solver's model extended to those formals.
    pub fn with_head<T>(
        &self,
        horn: &Horn,
        mut formulas: Vec<Term>,
        work: impl FnOnce(&[Term], &mut dyn FnMut(Term) -> Rational) -> T,
    ) -> T {
        let (formals, arguments) = (horn.formals(self.rule.head.predicate), &self.rule.head.arguments);
        formulas.push(equations(horn.terms(), formals, arguments));
        let head = FormalValues::read(&self.solver, formals, arguments);
        let leaf = |leaf, _: &[Rational]| head.get(leaf).cloned().unwrap_or_else(|| self.solver.value(leaf));
        let mut evaluator = Evaluator::new(horn.terms(), leaf);
        work(&formulas, &mut |term| evaluator.value(term))
    }

    /// `None` if the head can lie in the cube, and otherwise the literals of the cube that prevent it.
    pub fn refute(
        &mut self,
        mut assumptions: Vec<Term>,
        cube: &[Term],
        budget: &Budget,
    ) -> Result<Option<LiteralCube>, Exhausted> {
        let images = self.head.apply_all(cube);
        assumptions.extend(&images);
        self.queries += 1;
        budget.spend(2 + assumptions.len() as u64 / 2)?;
        if self.solver.check(&assumptions, budget)? {
            return Ok(None);
        }
        let position = |used: &Term| images.iter().position(|image| image == used);
        Ok(Some(self.solver.core().iter().filter_map(position).map(|position| cube[position]).collect()))
    }
}

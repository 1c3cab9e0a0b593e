//! Finds where formulas have no solution, one cube at a time.
//!
//! Eliminating `∀x̄. ¬φ` in full lists every case of φ. Around one point far fewer matter: each solution of φ
//! within the cube so far is projected to a cell, and one literal that separates the point from that cell
//! joins the cube. There are finitely many cells, so this ends.

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Node, Term, Terms};
use crate::lra::{implicant, project};
use crate::smt::Solver;

/// The values of the constants at which none of some formulas has a solution for its variables.
pub(crate) struct Complement<'a> {
    terms: &'a Terms,
    formulas: Vec<(Term, Solver<'a>)>,
    /// The negations of the cells that were met. Each holds in the whole complement.
    pub lemmas: Vec<Term>,
}

impl<'a> Complement<'a> {
    /// The formulas are arithmetic, without quantifiers.
    pub fn new(terms: &'a Terms, formulas: impl IntoIterator<Item = Term>) -> Self {
        let with_solver = |formula| {
            let mut solver = Solver::new(terms, None);
            solver.assert(formula);
            (formula, solver)
        };
        Complement { terms, formulas: formulas.into_iter().map(with_solver).collect(), lemmas: Vec::new() }
    }

    /// A cube within the complement that contains the point, at which `value` evaluates any term. `None` if
    /// the point is outside the complement; then the last lemma is false at it.
    pub fn cube_around(
        &mut self,
        value: &mut dyn FnMut(Term) -> Rational,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Exhausted> {
        let terms = self.terms;
        let is_equation =
            |literal: &Term| matches!(terms.node(*literal), Node::Compare { comparison: Comparison::Equal, .. });
        let mut cube = Vec::new();
        let mut needed = Vec::new();
        for (formula, solver) in &mut self.formulas {
            let variables = terms.free_variables(*formula);
            while solver.check(&cube, budget)? {
                let mut solution = |term| solver.value(term);
                let case = implicant(terms, &[*formula], &mut solution);
                budget.spend(4 * case.len() as u64 + 1)?;
                let cell = project(terms, &case, &variables, &mut solution).literals;
                self.lemmas.push(!terms.and(cell.iter().copied()));
                // A negated equation would tie the cube to the point.
                let separating = cell.into_iter().filter(|&literal| value(literal).is_zero());
                let Some(literal) = separating.min_by_key(|literal| is_equation(literal) && literal.is_negated())
                else {
                    return Ok(None);
                };
                cube.push(!literal);
            }
            needed.extend(solver.core());
        }
        cube.retain(|literal| needed.contains(literal));
        Ok(Some(cube))
    }
}

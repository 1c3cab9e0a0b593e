//! Many questions about one growing set of formulas, with or without arithmetic quantifiers.
//!
//! The *lasting* formulas are asserted. Those of one question are assumed, so all that is learned
//! follows from the lasting ones, and nothing has to be taken back.

use super::level::Tier;
use super::search::{Descent, Records};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Interpretation, Proof, StepId};
use crate::logic::{Problem, Term, Terms};

/// Old questions may leave so many propositions behind, or as many as the rest has, before a fresh start.
const TOLERATED_WASTE: usize = 4000;

pub(crate) struct Dialogue<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    root: Tier<'a>,
    records: Records<'a>,
    lasting: Vec<Term>,
    /// The solver has a model, of the formulas that the root lists.
    has_model: bool,
    /// One for each question after the first, and one for each proposition that it has brought.
    waste: Option<usize>,
}

impl<'a> Dialogue<'a> {
    pub fn new(terms: &'a Terms, proof: &'a Proof) -> Self {
        let root = Tier::new(terms, Some(proof));
        Dialogue { terms, proof, root, records: Records::default(), lasting: Vec::new(), has_model: false, waste: None }
    }

    /// Whether it can go on with these lasting formulas, and is not weighed down by old questions.
    pub fn suits(&self, lasting: &[Term]) -> bool {
        let waste = self.waste.unwrap_or(0);
        lasting.starts_with(&self.lasting)
            && waste <= TOLERATED_WASTE.max(self.root.solver.propositions().saturating_sub(waste))
    }

    /// `None` if the formulas have a model, and otherwise the step of the empty clause.
    pub fn ask(&mut self, lasting: &[Term], assumed: &[Term], budget: &Budget) -> Result<Option<StepId>, Exhausted> {
        let formulas = [lasting, assumed].concat();
        self.has_model = self.has_model && self.last_model_satisfies(&formulas);
        self.root.formulas = formulas;
        if self.has_model {
            return Ok(None);
        }
        for &formula in &lasting[self.lasting.len()..] {
            self.lasting.push(formula);
            self.root.solver.add_clause(&[formula], Some(self.proof.add([formula], Inference::Input)));
            self.root.solver.learn_common_equations(formula, budget)?;
        }
        self.root.solver.prepare(budget)?;
        let known = self.root.solver.propositions();
        let is_satisfiable = self.search(assumed, budget);
        let brought = 1 + self.root.solver.propositions() - known;
        self.waste = Some(self.waste.map_or(0, |waste| waste + brought));
        self.has_model = is_satisfiable?;
        if self.has_model {
            return Ok(None);
        }
        let inputs = self.root.solver.core().iter().map(|&formula| self.proof.add([formula], Inference::Input));
        Ok(Some(self.proof.add([], Inference::Propagation(inputs.chain([self.root.solver.refutation()]).collect()))))
    }

    fn last_model_satisfies(&self, formulas: &[Term]) -> bool {
        let shared = formulas.iter().zip(&self.root.formulas).take_while(|(new, old)| new == old).count();
        let holds = |&formula: &Term| !self.terms.has_quantifier(formula) && self.root.solver.satisfies(formula);
        formulas[shared..].iter().all(holds)
    }

    fn search(&mut self, assumed: &[Term], budget: &Budget) -> Result<bool, Exhausted> {
        if self.root.formulas.iter().any(|&formula| self.terms.has_quantifier(formula)) {
            return Descent::new(self.terms, Some(self.proof), &mut self.records, budget)
                .solve(&mut self.root, assumed);
        }
        let Tier { solver, formulas, .. } = &mut self.root;
        let is_satisfiable = solver.check(assumed, budget)?;
        assert!(
            !is_satisfiable || formulas.iter().all(|&formula| solver.satisfies(formula)),
            "the solution is a model"
        );
        Ok(is_satisfiable)
    }

    /// After `ask` has found a model.
    pub fn interpretation(&self, problem: &Problem) -> Interpretation {
        self.root.solver.interpretation(problem)
    }
}

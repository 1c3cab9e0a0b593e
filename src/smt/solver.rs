//! The incremental solver for quantifier-free formulas.
//!
//! The propositional core, the e-graph and the simplex find a solution over the rationals. Integers and
//! the combination of the theories then either accept it, or add a split or lemmas that exclude it, and
//! the search goes on from where it stood.

use super::arithmetic::Laziness;
use super::combine::Combination;
use super::diamonds::diamonds;
use super::encode::{Encoder, Integers};
use super::model::Valuation;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Interpretation, Proof, StepId};
use crate::logic::{Problem, Term, Terms};

/// Search does this many times the work of a sweep between two sweeps.
const SWEEP_INTERVAL: u64 = 32;
/// The depth of a comparison of sums of functions of constants.
const SHALLOW_DEPTH: u32 = 3;

/// Variables, witnesses and constants are all unknowns; functions and predicates are uninterpreted,
/// apart from those of arrays; quantified formulas are opaque. Proof steps are never `Entailed`.
pub(crate) struct Solver<'a> {
    pub(super) encoder: Encoder<'a>,
    integers: Integers,
    pub(super) model: Valuation,
    pub(super) has_values: bool,
    combination: Combination,
    core: Vec<Term>,
    refutation: Option<StepId>,
    /// The work of the propositional core at the last sweep.
    swept_at: u64,
}

impl<'a> Solver<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>) -> Solver<'a> {
        Solver::configured(terms, proof, Laziness::Less, 0)
    }

    /// A seed other than 0 shuffles the first decisions.
    pub(super) fn configured(terms: &'a Terms, proof: Option<&'a Proof>, laziness: Laziness, seed: u64) -> Solver<'a> {
        let mut encoder = Encoder::new(terms, proof, seed);
        encoder.arithmetic.laziness = laziness;
        Solver {
            encoder,
            integers: Integers::default(),
            model: Valuation::default(),
            has_values: true,
            combination: Combination::default(),
            core: Vec::new(),
            refutation: None,
            swept_at: 0,
        }
    }

    /// Only for a solver without a proof.
    pub fn assert(&mut self, formula: Term) {
        self.add_clause(&[formula], None);
    }

    /// With a proof, `step` derives exactly these literals. The last solution can still be read.
    pub fn add_clause(&mut self, literals: &[Term], step: Option<StepId>) {
        assert!(self.encoder.proof.is_none() || step.is_some(), "a proof needs a step for each clause");
        self.encoder.add_clause(literals, self.encoder.proof.and(step));
    }

    /// Adds the lemmas by which the disjunctions of an assertion imply what all their cases do.
    pub fn learn_common_equations(&mut self, assertion: Term, budget: &Budget) -> Result<(), Exhausted> {
        let Encoder { terms, proof, .. } = self.encoder;
        for (disjunction, equations) in diamonds(terms, assertion) {
            let mut prover = Solver::new(terms, proof);
            for equation in equations {
                let lemma = [!disjunction, equation];
                let mut step = None;
                if let Some(proof) = proof {
                    assert!(!prover.check(&[disjunction, !equation], budget)?, "each case implies the equation");
                    step = Some(proof.add(lemma, Inference::Propagation([prover.refutation()].into())));
                }
                self.add_clause(&lemma, step);
            }
        }
        Ok(())
    }

    /// How many formulas have a proposition. They stay for good.
    pub fn propositions(&self) -> usize {
        self.encoder.sat.trail().propositions()
    }

    /// Encodes the clauses ahead of a long search, and chooses the solver for their arithmetic.
    pub fn prepare(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.encoder.splits_differences = true;
        self.encoder.finish(budget)?;
        self.encoder.arithmetic.consider_graph();
        Ok(())
    }

    /// Whether the clauses and the assumptions have a model. After an error it can be called again.
    pub fn check(&mut self, assumptions: &[Term], budget: &Budget) -> Result<bool, Exhausted> {
        let encoder = &mut self.encoder;
        encoder.drop_transients();
        if encoder.sat.work() - self.swept_at > SWEEP_INTERVAL * encoder.sat.size() as u64 {
            encoder.sweep();
            self.swept_at = encoder.sat.work();
        }
        encoder.finish(budget)?;
        let assumptions = assumptions.iter().map(|&assumption| encoder.admit(assumption)).collect();
        encoder.sat.assume(assumptions);
        loop {
            self.encoder.finish(budget)?;
            if let Some(failure) = self.encoder.search(budget)? {
                self.core = failure.core.iter().map(|&literal| self.encoder.sat.formula(literal)).collect();
                self.refutation = failure.step;
                return Ok(false);
            }
            if !self.has_values {
                return Ok(true);
            }
            if self.integers.settle(&mut self.encoder, budget)?
                && let Some(model) = self.combination.settle(&mut self.encoder, budget)?
            {
                self.model = model;
                return Ok(true);
            }
        }
    }

    /// After `check` gave true: the value of any term. Leaves that the solver has not met are 0.
    pub fn value(&self, term: Term) -> Rational {
        self.model.value(&self.encoder, term)
    }

    /// After `check` gave true: the value of any formula.
    pub fn holds(&self, formula: Term) -> bool {
        self.value(formula).is_one()
    }

    /// As `holds`, and faster for a formula that is asked about only once.
    pub fn satisfies(&self, formula: Term) -> bool {
        self.model
            .at_once(&self.encoder, formula, SHALLOW_DEPTH)
            .map_or_else(|| self.holds(formula), |value| value.is_one())
    }

    /// After `check` gave true.
    pub fn interpretation(&self, problem: &Problem) -> Interpretation {
        self.model.interpretation(&self.encoder, problem)
    }

    /// After `check` gave false: the assumptions that were used, in their order.
    pub fn core(&self) -> &[Term] {
        &self.core
    }

    /// After `check` gave false, with a proof: derives a clause within the negated core.
    pub fn refutation(&self) -> StepId {
        self.refutation.expect("a failed check with a proof")
    }
}

//! The incremental solver for quantifier-free formulas.
//!
//! The propositional core and the simplex find a solution over the rationals. Integers and congruence
//! then either accept it, or add a split or lemmas that exclude it, and the search goes on from where
//! it stood.

use rustc_hash::FxHashSet;

use super::arithmetic::Laziness;
use super::congruence::Closure;
use super::encode::{Encoder, Integers};
use super::model::Valuation;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Proof, Rule, StepId, congruence_clause};
use crate::logic::{Problem, Term, Terms};

/// Search does this many times the work of a sweep between two sweeps.
const SWEEP_INTERVAL: u64 = 32;

/// Variables, witnesses and constants are all unknowns; functions and predicates are uninterpreted;
/// quantified formulas are opaque. Proof steps are never `Entailed`.
pub(crate) struct Solver<'a> {
    encoder: Encoder<'a>,
    integers: Integers,
    model: Valuation,
    /// The pairs of applications that have their lemma.
    congruences: FxHashSet<(Term, Term)>,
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
            congruences: FxHashSet::default(),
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

    /// Whether the clauses and the assumptions have a model. After an error it can be called again.
    pub fn check(&mut self, assumptions: &[Term], budget: &Budget) -> Result<bool, Exhausted> {
        let encoder = &mut self.encoder;
        encoder.drop_transients();
        if encoder.sat.work() - self.swept_at > SWEEP_INTERVAL * encoder.sat.size() as u64 {
            encoder.sweep();
            self.swept_at = encoder.sat.work();
        }
        encoder.finish(budget)?;
        let assumptions = assumptions.iter().map(|&assumption| encoder.require(assumption)).collect();
        encoder.sat.assume(assumptions);
        loop {
            self.encoder.finish(budget)?;
            let Encoder { sat, arithmetic, .. } = &mut self.encoder;
            if let Some(failure) = sat.search(arithmetic, budget)? {
                self.core = failure.core.iter().map(|&literal| sat.formula(literal)).collect();
                self.refutation = failure.step;
                return Ok(false);
            }
            if self.integers.settle(&mut self.encoder, budget)? && self.settle_applications(budget)? {
                return Ok(true);
            }
        }
    }

    fn settle_applications(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(self.encoder.applications.len() as u64 / 2)?;
        let clashes;
        (self.model, clashes) = Valuation::read(&self.encoder);
        if clashes.is_empty() {
            return Ok(true);
        }
        budget.spend(self.encoder.applications.len() as u64 + self.encoder.arithmetic.tableau.mark() as u64 / 8)?;
        let value = |term| self.model.observed(&self.encoder, term);
        let forced = Closure::new(&self.encoder, value).violations(value);
        // Arguments that merely happen to be equal get interface equalities, which search splits on.
        for (a, b) in if forced.is_empty() { clashes } else { forced } {
            let directions = if self.encoder.terms.is_formula(a) { &[(a, b), (b, a)][..] } else { &[(a, b)] };
            for &(a, b) in directions.iter().filter(|&&pair| self.congruences.insert(pair)) {
                let clause = congruence_clause(self.encoder.terms, a, b).expect("both apply one symbol");
                self.encoder.add_axiom(&clause, Rule::Congruence(a, b));
            }
        }
        Ok(false)
    }

    /// After `check` gave true: the value of any term. Leaves that the solver has not met are 0.
    pub fn value(&self, term: Term) -> Rational {
        self.model.value(&self.encoder, term)
    }

    /// After `check` gave true: the value of any formula.
    pub fn holds(&self, formula: Term) -> bool {
        self.value(formula).is_one()
    }

    /// After `check` gave true. The elements of uninterpreted sorts are renumbered from 0.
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

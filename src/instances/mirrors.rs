//! Breaks the symmetry of the constants that an axiom `∀x. x = c₁ ∨ … ∨ x = cₙ` lists.
//!
//! Its instances give each term a range, with which the ground engine's restrictions apply.

use super::pool::{Pool, SchemaRecord};
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Instance, Proof, StepId};
use crate::logic::{Problem, Term, Terms};
use crate::smt::symmetry::{SymmetryBreaker, lift, restrictions};

/// The oldest so many terms of a sort get their range.
const MAX_RANGES: usize = 200;

#[derive(Default)]
pub(super) struct Mirrors {
    restrictions: Vec<SymmetryBreaker>,
    /// With a proof, those of the assertions and then of the ranges.
    steps: Vec<StepId>,
}

fn lists_a_universe(terms: &Terms, SchemaRecord { schema, .. }: &SchemaRecord) -> bool {
    let is_equation = |&literal: &Term| !literal.is_negated() && terms.as_atom(literal).is_some();
    schema.variables.len() == 1 && schema.literals.iter().all(is_equation)
}

impl Mirrors {
    pub fn find(problem: &Problem, pool: &mut Pool, proof: Option<&Proof>, budget: &Budget) -> Result<Self, Exhausted> {
        let terms = pool.terms;
        let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
        let mut steps = pool.input_steps.clone();
        let mut known: Vec<Term> = pool.solver.nodes().map(|node| pool.solver.term(node)).collect();
        // The kernel exchanges no constants in a formula that has a witness. Only names have no source.
        let is_name = |part: &Term| pool.names.contains(part);
        known.retain(|&term| pool.names.is_empty() || !terms.subterms([term], |_| true).iter().any(is_name));
        known.retain(|&term| pool.lineage.support(terms, [term]).is_empty());
        let mut ranges = Vec::new();
        for SchemaRecord { schema, origin, .. } in pool.clauses.iter().filter(|clause| lists_a_universe(terms, clause))
        {
            budget.spend(1 + known.len() as u64 / 16)?;
            if !terms.conjuncts(inputs[origin.assertion]).contains(&schema.guard) {
                continue;
            }
            let variable = schema.variables[0];
            for &term in known.iter().filter(|&&term| terms.sort(term) == terms.sort(variable)).take(MAX_RANGES) {
                budget.spend(schema.literals.len() as u64)?;
                let range = terms.substitute(terms.or(schema.literals.iter().copied()), &[(variable, term)]);
                ranges.push(range);
                if let Some(proof) = proof {
                    let instance = Instance { premise: schema.step, substitution: [(variable, term)].into() };
                    steps.push(proof.entailed([range], [proof.instantiate(terms, instance), steps[origin.assertion]]));
                }
            }
        }
        Ok(Mirrors { restrictions: restrictions(terms, &inputs, &ranges, budget)?, steps })
    }

    pub fn assumptions(&self) -> impl Iterator<Item = Term> {
        self.restrictions.iter().map(|restriction| restriction.formula)
    }

    /// The step of the empty clause, after a check has failed under no other assumptions.
    pub fn refutation(&self, pool: &Pool, proof: &Proof) -> StepId {
        match pool.solver.core() {
            [] => pool.solver.refutation(),
            _ => lift(pool.terms, proof, &self.steps, &self.restrictions, pool.solver.refutation()),
        }
    }
}

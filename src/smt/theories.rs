//! The e-graph and arithmetic together, as the one theory that the propositional core sees.
//!
//! They speak to each other only through literals: an equation that both know is defined by its two
//! inequalities.

use super::arithmetic::Arithmetic;
use super::cdcl::{Antecedent, BooleanTrail, Explainer, Explanation, Theory};
use super::egraph::Egraph;
use crate::budget::{Budget, Exhausted};
use crate::sat::{Lit, Proposition};

pub(super) struct Theories<'b, 'a> {
    pub egraph: &'b mut Egraph<'a>,
    pub arithmetic: &'b mut Arithmetic,
}

impl Explainer for Theories<'_, '_> {
    fn explain(&mut self, proposition: Proposition, explanation: &mut Explanation) {
        self.egraph.explain(proposition, explanation);
    }
}

impl Theory for Theories<'_, '_> {
    #[inline]
    fn propagate(
        &mut self,
        trail: &mut BooleanTrail,
        complete: bool,
        budget: &Budget,
    ) -> Result<Option<Antecedent>, Exhausted> {
        if !self.egraph.is_empty() {
            let length = trail.literals().len();
            let conflict = self.egraph.propagate(trail, budget)?;
            // Clauses are cheaper than pivots, so they see the implied literals first.
            if conflict.is_some() || trail.literals().len() > length {
                return Ok(conflict);
            }
        }
        self.arithmetic.propagate(trail, complete, budget)
    }

    fn phase(&self, proposition: Proposition) -> Option<Lit> {
        self.arithmetic.phase(proposition)
    }
}

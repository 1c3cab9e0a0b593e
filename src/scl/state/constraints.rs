//! The constraint Λ of a clause as a run reads it, with the parameters that have values put in.
//!
//! Its variables are those of the clause and then the symbolic parameters.

use std::sync::PoisonError;

use smallvec::SmallVec;

use super::cases::{Cases, cases_of};
use super::constants::ConstId;
use super::storage::Storage;
use super::whole::State;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Clause, Term};
use crate::lra::Guard;
use crate::scl::shared::ClauseId;

impl<S: Storage> State<S> {
    /// The constraint of a clause over its variables and then the symbolic parameters.
    pub(in crate::scl) fn guard(&self, clause: &Clause) -> Guard {
        let terms = self.shared.terms();
        let mut images =
            self.parameters.iter().map(|(parameter, value)| (*parameter, terms.number(value.clone()))).collect();
        let is_kept = |term: Term| !terms.has_constant(term) || self.symbolic.iter().any(|entry| entry.0 == term);
        let fixed = |&conjunct: &_| terms.rewrite(conjunct, &mut images, |term| is_kept(term).then_some(term));
        let leaves = terms.formals(&clause.sorts).into_iter().chain(self.symbolic.iter().map(|entry| entry.0));
        Guard::new(terms, &clause.constraint.iter().map(fixed).collect::<Vec<_>>(), leaves)
    }

    /// Whether Λσ is true. The constants are pinned.
    pub(in crate::scl) fn admits_values(&self, clause: &Clause, grounding: impl Iterator<Item = ConstId>) -> bool {
        let values: SmallVec<[Rational; 8]> =
            grounding.flat_map(|constant| self.constants.value(constant)).cloned().collect();
        clause.admits(self.shared.terms(), &values, |parameter| self.parameters[&parameter].clone())
    }

    pub(super) fn compile(&self, clause: &Clause, budget: &Budget) -> Result<Cases, Exhausted> {
        let first = clause.sorts.len() as u32;
        cases_of(&self.guard(clause), first..first + self.symbolic.len() as u32, budget)
    }

    /// The cases of a clause's constraint.
    pub(in crate::scl) fn cases(&self, id: ClauseId, budget: &Budget) -> Result<Cases, Exhausted> {
        let known = || self.cases.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cases) = known().get(&id) {
            return Ok(cases.clone());
        }
        let cases = self.compile(self.shared.clause(id), budget)?;
        known().insert(id, cases.clone());
        Ok(cases)
    }

    /// A grounding for the variables of the cases, the auxiliary ones aside.
    pub(in crate::scl) fn with_parameters(&self, grounding: &[Option<ConstId>]) -> SmallVec<[Option<ConstId>; 16]> {
        grounding.iter().copied().chain(self.symbolic.iter().map(|entry| Some(entry.1))).collect()
    }
}

//! Closures: the clause instances that Propagate and Conflict read against the trail.

use smallvec::SmallVec;

use super::conditions::{Halt, SideCondition, require};
use crate::arith::Rational;
use crate::budget::Budget;
use crate::scl::shared::ClauseId;
use crate::scl::state::{ClosureId, ConstId, GroundLiteral, Origin, State, Storage};

impl<S: Storage> State<S> {
    /// The closure of a clause of N ∪ U under a grounding over B. Over pinned constants Λσ is
    /// evaluated here, once; over others each rule asks the background.
    pub(in crate::scl) fn closure(&mut self, id: ClauseId, grounding: &[ConstId]) -> Result<ClosureId, SideCondition> {
        let shared = self.shared.clone();
        let clause = shared.clause(id);
        let suits = |(&constant, &sort)| self.constants.contains(constant) && self.may_ground(constant, sort);
        let is_grounding = grounding.len() == clause.sorts.len() && grounding.iter().zip(&clause.sorts).all(suits);
        require(is_grounding, SideCondition::NotGrounding)?;
        let holds = self.background.is_some() || self.admits_values(clause, grounding.iter().copied());
        require(holds, SideCondition::ConstraintUnsatisfiable)?;
        let mut literals = self.ground_literals(clause, grounding);
        literals.sort_unstable();
        literals.dedup();
        Ok(self.closures.add(&literals, Origin::Instance { clause: id, grounding: grounding.into() }))
    }

    /// The closure at the pinned constants that have these values.
    pub(in crate::scl) fn closure_at(&mut self, id: ClauseId, values: &[Rational]) -> Result<ClosureId, SideCondition> {
        let grounding: Option<SmallVec<[ConstId; 8]>> =
            values.iter().map(|value| self.constants.pinned(value)).collect();
        self.closure(id, &grounding.ok_or(SideCondition::NotGrounding)?)
    }

    /// Opens the background scope of a literal that is to come, with Λσ of its closure.
    #[inline]
    pub(super) fn open_scope(
        &mut self,
        closure: Option<ClosureId>,
        literal: Option<GroundLiteral>,
        budget: &Budget,
    ) -> Result<(), Halt> {
        if !S::IS_PERSISTENT || self.background.is_none() {
            return Ok(());
        }
        let is_consistent = match closure.map(|closure| self.closures.origin(closure).clone()) {
            Some(Origin::Instance { clause, grounding }) => self.assume(Some((clause, &grounding)), literal, budget)?,
            _ => self.assume(None, literal, budget)?,
        };
        Ok(require(is_consistent, SideCondition::ConstraintUnsatisfiable)?)
    }
}

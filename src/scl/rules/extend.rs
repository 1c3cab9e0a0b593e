//! Propagate, Decide and Conflict: the rules that read clause instances against the trail.

use smallvec::SmallVec;

use super::{Halt, SideCondition, require};
use crate::arith::Rational;
use crate::budget::Budget;
use crate::scl::state::{Chain, ClosureId, Conflict, ConstId, GroundLiteral, Origin};
use crate::scl::{ClauseId, Rule, State};

impl State {
    /// The closure of a clause of N ∪ U under a grounding over B. Over pinned constants Λσ is
    /// evaluated here, once; over free ones each rule asks the simplex.
    pub(in crate::scl) fn closure(&mut self, id: ClauseId, grounding: &[ConstId]) -> Result<ClosureId, SideCondition> {
        let shared = self.shared.clone();
        let clause = shared.clause(id);
        let suits = grounding.iter().zip(&clause.sorts).all(|(&constant, &sort)| self.may_ground(constant, sort));
        require(grounding.len() == clause.sorts.len() && suits, SideCondition::NotGrounding)?;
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

    /// Puts Λσ on the trail of a run over free constants, in the scope of the literal to come.
    #[inline]
    pub(super) fn assume_constraint(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        if self.background.is_some()
            && let Origin::Instance { clause, grounding } = self.closures.origin(closure)
        {
            let grounding: Vec<Option<ConstId>> = grounding.iter().copied().map(Some).collect();
            require(self.assume(*clause, &grounding, budget)?, SideCondition::ConstraintUnsatisfiable)?;
        }
        Ok(())
    }

    /// Propagate: all literals of Cσ but one are false, and that one is undefined.
    #[inline]
    pub(in crate::scl) fn propagate(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.suppose(closure, budget)?;
        self.applied(Rule::Propagate, State::show_last);
        Ok(())
    }

    /// The effect of Propagate. A run that only looks ahead takes it back with `pop`.
    #[inline]
    pub(in crate::scl) fn suppose(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        let mut open = self.closures.literals(closure).iter().filter(|&&l| self.trail.value(l) != Some(false));
        let literal = *open.next().ok_or(SideCondition::LiteralDefined)?;
        require(open.next().is_none(), SideCondition::NotFalse)?;
        require(self.trail.value(literal).is_none(), SideCondition::LiteralDefined)?;
        self.assume_constraint(closure, budget)?;
        self.push(literal, Some(closure));
        Ok(())
    }

    /// Decide: guesses an undefined literal. No background literal is guessed with it.
    #[inline]
    pub(in crate::scl) fn decide(&mut self, literal: GroundLiteral) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        require(self.trail.value(literal).is_none(), SideCondition::LiteralDefined)?;
        if let Some(background) = &mut self.background {
            background.push(Vec::new());
        }
        self.push(literal, None);
        self.applied(Rule::Decide, State::show_last);
        Ok(())
    }

    /// Conflict: Cσ is false, and Λσ is satisfiable with the trail.
    pub(in crate::scl) fn conflict(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        let is_false = self.closures.literals(closure).iter().all(|&literal| self.trail.value(literal) == Some(false));
        require(is_false, SideCondition::NotFalse)?;
        self.assume_constraint(closure, budget)?;
        let mut witness = Vec::new();
        if let Some(background) = &mut self.background {
            let model = background.model(&self.constants, budget);
            background.pop();
            witness = model?;
        }
        let lifted = self.is_eager.then(|| self.lifted(closure, &witness));
        let literals = match &lifted {
            Some(lifted) => lifted.ground.clone(),
            None => self.closures.literals(closure).to_vec(),
        };
        let chain = Chain { start: closure, links: Vec::new() };
        let mut conflict =
            Conflict { literals: Vec::new(), repeats: Vec::new(), size: 0, at_top: 0, chain, lifted, witness };
        literals.into_iter().for_each(|literal| conflict.add(literal, &mut self.occurrences, &self.trail));
        self.conflict = Some(conflict);
        self.applied(Rule::Conflict, |state| state.show_closure(closure));
        Ok(())
    }
}

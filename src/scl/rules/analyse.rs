//! Resolve, Factorize, Skip and Backtrack: the rules of conflict analysis.
//!
//! A step costs time in the size of the clause resolved with, not of the conflict or the trail.

use super::{Halt, SideCondition, require};
use crate::budget::Budget;
use crate::scl::state::{ClosureId, Conflict, GroundLiteral, Origin, Trail};
use crate::scl::{Rule, State};

impl Conflict {
    #[inline]
    pub(super) fn add(&mut self, literal: GroundLiteral, occurrences: &mut [u32], trail: &Trail) {
        occurrences[literal.atom().index()] += 1;
        if occurrences[literal.atom().index()] > 1 {
            return self.repeats.push(literal);
        }
        self.literals.push(literal);
        self.size += 1;
        self.at_top += usize::from(trail.place(literal.atom()).level == trail.level());
    }

    /// Takes out one occurrence of a literal of level k.
    #[inline]
    fn remove(&mut self, literal: GroundLiteral, occurrences: &mut [u32]) {
        occurrences[literal.atom().index()] -= 1;
        if occurrences[literal.atom().index()] == 0 {
            self.size -= 1;
            self.at_top -= 1;
        } else if let Some(position) = self.repeats.iter().position(|&repeat| repeat == literal) {
            self.repeats.swap_remove(position);
        }
    }

    /// Leaves in `literals` just those of the clause. One that was resolved away never comes back.
    pub(super) fn tidy(&mut self, occurrences: &[u32]) {
        self.literals.retain(|literal| occurrences[literal.atom().index()] > 0);
    }
}

impl State {
    /// Resolve: replaces the complement of the last trail literal by the rest of the clause that
    /// propagated it. The literal stays on the trail.
    pub(in crate::scl) fn resolve(&mut self) -> Result<(), SideCondition> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        let last = *self.trail.entries().last().ok_or(SideCondition::EmptyTrail)?;
        require(self.occurrences[last.literal.atom().index()] > 0, SideCondition::NoComplement)?;
        let reason = last.reason.ok_or(SideCondition::LastIsDecision)?;
        let mut conflict = self.conflict.take().ok_or(SideCondition::NoConflict)?;
        conflict.remove(!last.literal, &mut self.occurrences);
        conflict.chain.links.push((reason, last.literal));
        let premise = self.is_eager.then(|| self.lifted(reason, &conflict.witness));
        let literals = premise.as_ref().map_or(self.closures.literals(reason), |premise| &premise.ground);
        for &literal in literals.iter().filter(|&&literal| literal != last.literal) {
            conflict.add(literal, &mut self.occurrences, &self.trail);
        }
        if let Some((lifted, premise)) = conflict.lifted.take().zip(premise) {
            conflict.lifted = Some(lifted.resolve(&self.shared, premise, last.literal));
        }
        self.conflict = Some(conflict);
        self.applied(Rule::Resolve, |state| {
            format!("on {}: {}", state.show_literal(last.literal), state.show_conflict())
        });
        Ok(())
    }

    /// Factorize: unifies two literals of the conflict that are equal under its grounding.
    #[inline]
    pub(in crate::scl) fn factorize(&mut self) -> Result<(), SideCondition> {
        let conflict = self.conflict.as_mut().ok_or(SideCondition::NoConflict)?;
        let literal = conflict.repeats.pop().ok_or(SideCondition::NothingToFactorize)?;
        self.occurrences[literal.atom().index()] -= 1;
        if let Some(lifted) = conflict.lifted.take() {
            conflict.lifted = Some(lifted.factorize(&self.shared, literal));
        }
        self.applied(Rule::Factorize, |state| format!("on {}: {}", state.show_literal(literal), state.show_conflict()));
        Ok(())
    }

    /// Skip: drops the last trail literal, which the conflict does not depend on, and the background
    /// literals after it.
    #[inline]
    pub(in crate::scl) fn skip(&mut self) -> Result<(), SideCondition> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        let last = *self.trail.entries().last().ok_or(SideCondition::EmptyTrail)?;
        require(self.occurrences[last.literal.atom().index()] == 0, SideCondition::ConflictDependsOnLast)?;
        self.pop();
        if let Some(conflict) = self.conflict.as_mut().filter(|_| last.reason.is_none()) {
            conflict.tidy(&self.occurrences);
            let is_at_top = |literal: &&GroundLiteral| self.trail.place(literal.atom()).level == self.trail.level();
            conflict.at_top = conflict.literals.iter().filter(is_at_top).count();
        }
        self.applied(Rule::Skip, |state| state.show_literal(last.literal));
        Ok(())
    }

    /// Whether Backtrack applies.
    pub(in crate::scl) fn is_asserting(&self) -> bool {
        let is_at_top = |literal: &GroundLiteral| self.trail.place(literal.atom()).level == self.trail.level();
        let asserts = |conflict: &Conflict| conflict.at_top == 1 && !conflict.repeats.iter().any(is_at_top);
        self.trail.level() > 0 && self.conflict.as_ref().is_some_and(asserts)
    }

    /// Backtrack: learns the conflict, returns to the level of its other literals, and propagates the
    /// one of level k. The closure lists its literals by falling level.
    pub(in crate::scl) fn backtrack(&mut self, budget: &Budget) -> Result<ClosureId, Halt> {
        require(self.conflict.is_some(), SideCondition::NoConflict)?;
        require(self.is_asserting(), SideCondition::NotAsserting)?;
        let mut conflict = self.conflict.take().ok_or(SideCondition::NoConflict)?;
        conflict.tidy(&self.occurrences);
        conflict.literals.iter().for_each(|literal| self.occurrences[literal.atom().index()] = 0);
        let level = |literal: &GroundLiteral| self.trail.place(literal.atom()).level;
        conflict.literals.sort_unstable_by_key(|literal| std::cmp::Reverse(level(literal)));
        self.return_to_level(conflict.literals.get(1).map_or(0, level));
        let origin = match conflict.lifted {
            Some(lifted) => {
                let (clause, grounding) = lifted.store(&self.shared);
                self.clauses.push(clause);
                Origin::Instance { clause, grounding }
            }
            None => Origin::Resolvent(conflict.chain),
        };
        let closure = self.closures.add(&conflict.literals, origin);
        self.assume_constraint(closure, budget)?;
        self.push(conflict.literals[0], Some(closure));
        self.applied(Rule::Backtrack, |state| format!("to level {}: {}", state.trail.level(), state.show_last()));
        Ok(closure)
    }

    /// Applies the rules above up to the first unique implication point, with at least one Resolve where
    /// the trail allows it, as a regular run must. Afterwards the state is refuted or asserting.
    pub(in crate::scl) fn analyse(&mut self, budget: &Budget) -> Result<(), Halt> {
        let mut has_resolved = false;
        loop {
            while self.conflict.as_ref().is_some_and(|conflict| !conflict.repeats.is_empty()) {
                self.factorize()?;
            }
            let Some(&last) = self.trail.entries().last().filter(|_| !self.is_refuted()) else { return Ok(()) };
            let is_involved = self.occurrences[last.literal.atom().index()] > 0;
            if self.is_asserting() && (has_resolved || (is_involved && last.reason.is_none())) {
                return Ok(());
            }
            if is_involved {
                budget.spend(1)?;
                self.resolve()?;
                self.simplify(budget)?;
                has_resolved = true;
            } else {
                self.skip()?;
            }
        }
    }
}

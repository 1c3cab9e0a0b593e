//! Why a rule may not apply, and what every application reports.

use crate::budget::{Budget, Exhausted};
use crate::scl::monitor::{Note, Rule};
use crate::scl::state::{State, Storage};

/// The side condition that keeps a rule from applying.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SideCondition {
    /// The rule needs `D = ⊤`.
    #[error("there is a conflict to analyse first")]
    InConflict,
    /// The rule needs a conflict.
    #[error("there is no conflict")]
    NoConflict,
    /// There is no such clause in N or U, or no such predicate.
    #[error("there is no such clause or predicate")]
    NoSuchClause,
    /// The substitution must give each variable a constant of B that suits its sort.
    #[error("the substitution is no grounding over B")]
    NotGrounding,
    /// `adiff(B) ∧ bgd(M) ∧ Λσ` must be satisfiable.
    #[error("the constraint is unsatisfiable with adiff(B) and the trail")]
    ConstraintUnsatisfiable,
    /// The literal must be undefined in M.
    #[error("the literal is defined on the trail")]
    LiteralDefined,
    /// Every literal of the instance, other than one to be propagated, must be false in M.
    #[error("the trail does not falsify the other literals of the instance")]
    NotFalse,
    /// The trail must have a literal.
    #[error("the trail is empty")]
    EmptyTrail,
    /// Resolve needs a propagated literal at the end of the trail.
    #[error("the last literal of the trail is a decision")]
    LastIsDecision,
    /// Resolve needs the complement of the last literal in the conflict.
    #[error("the conflict does not contain the complement of the last literal")]
    NoComplement,
    /// Skip needs a conflict without the complement of the last literal.
    #[error("the conflict depends on the last literal")]
    ConflictDependsOnLast,
    /// Factorize needs two literals that are equal under σ.
    #[error("no two literals of the conflict are equal under its grounding")]
    NothingToFactorize,
    /// Backtrack needs a decision, and exactly one occurrence of a literal of level k.
    #[error("the conflict does not have exactly one literal of the last decision level")]
    NotAsserting,
    /// Grow needs a new constant, of the kind that B has.
    #[error("there is no new constant of the kind that B has")]
    NoNewConstant,
    /// Forget needs a learned clause that justifies no literal of the trail.
    #[error("the clause is not learned, or justifies a literal of the trail")]
    ClauseInUse,
    /// Learn needs a clause that follows from the others by the derivation given for it.
    #[error("the clause does not follow by its derivation")]
    NotDerived,
    /// No side condition failed, but a limit of the stepper ended the step.
    #[error("a limit was reached")]
    LimitReached,
}

/// Why a rule, and with it a run, did not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Halt {
    /// In a run this is a bug, which must end in `unknown`.
    #[error("internal error: a rule was applied although {0}")]
    Violated(#[from] SideCondition),
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

impl Halt {
    /// `Budget::within` for work that applies rules.
    pub fn within<T>(budget: &Budget, steps: u64, work: impl FnOnce() -> Result<T, Halt>) -> Result<Option<T>, Halt> {
        let limited = || match work() {
            Err(Halt::Exhausted(exhausted)) => Err(exhausted),
            other => Ok(other),
        };
        budget.within(steps, limited)?.transpose()
    }
}

#[inline]
pub(super) fn require(holds: bool, otherwise: SideCondition) -> Result<(), SideCondition> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl<S: Storage> State<S> {
    #[inline]
    pub(super) fn require_no_conflict(&self) -> Result<(), SideCondition> {
        require(self.conflict.is_none(), SideCondition::InConflict)
    }

    /// Counts an application, and describes it if the run is traced.
    #[inline]
    pub(super) fn applied(&mut self, rule: Rule, describe: impl FnOnce(&Self) -> String) {
        self.report(rule, false, describe);
    }

    /// The same for one that has put a literal on the trail.
    #[inline]
    pub(super) fn applied_with_literal(&mut self, rule: Rule, describe: impl FnOnce(&Self) -> String) {
        self.report(rule, true, describe);
    }

    #[inline]
    fn report(&mut self, rule: Rule, has_pushed: bool, describe: impl FnOnce(&Self) -> String) {
        #[cfg(test)]
        crate::scl::audit::observe(self, Some(rule));
        if self.tally.count(rule) {
            let pushed = self.trail.last().filter(|_| has_pushed).map(|entry| self.show_literal(entry.literal));
            self.tally.report(rule, describe(self), self.trail.len(), pushed);
        }
    }

    /// Says that a run goes on from a snapshot, which is this state.
    pub(in crate::scl) fn resumed(&self) {
        #[cfg(test)]
        crate::scl::audit::observe(self, None);
        self.note(Note::Branch, || format!("from a snapshot of {} literals, without its next guess", self.trail.len()));
    }
}

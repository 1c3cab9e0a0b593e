//! The order in which a run applies the rules of conflict analysis.

use super::conditions::Halt;
use crate::budget::Budget;
use crate::scl::state::{State, Storage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scl) enum AnalysisStep {
    Factorize,
    Resolve,
    Skip,
    Backtrack,
}

impl<S: Storage> State<S> {
    /// The next rule on the way to the first unique implication point, with at least one Resolve where the
    /// trail allows it. `None` without a conflict, and in a refuted state.
    #[inline]
    pub(in crate::scl) fn next_in_analysis(&self) -> Option<AnalysisStep> {
        let conflict = self.conflict.as_ref().filter(|conflict| conflict.size > 0)?;
        if !conflict.repeats.is_empty() {
            return Some(AnalysisStep::Factorize);
        }
        let last = self.trail.last()?;
        let is_involved = self.occurrences[last.literal.atom().index()] > 0;
        let has_resolved = !conflict.chain.links.is_empty();
        Some(if self.is_asserting() && (has_resolved || (is_involved && last.reason.is_none())) {
            AnalysisStep::Backtrack
        } else if is_involved {
            AnalysisStep::Resolve
        } else {
            AnalysisStep::Skip
        })
    }

    /// Afterwards the state is refuted, or Backtrack applies.
    pub(in crate::scl) fn analyse(&mut self, budget: &Budget) -> Result<(), Halt> {
        loop {
            match self.next_in_analysis() {
                None | Some(AnalysisStep::Backtrack) => return Ok(()),
                Some(AnalysisStep::Factorize) => self.factorize()?,
                Some(AnalysisStep::Skip) => self.skip()?,
                Some(AnalysisStep::Resolve) => {
                    budget.spend(1)?;
                    self.resolve()?;
                    self.simplify(budget)?;
                }
            }
        }
    }
}

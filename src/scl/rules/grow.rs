//! Grow: adds constants to B. In the paper it empties the trail; see `Keep`.

use super::conditions::{Halt, SideCondition, require};
use super::restart::Keep;
use crate::budget::Budget;
use crate::scl::grow::Growth;
use crate::scl::monitor::Rule;
use crate::scl::state::{ConstId, ConstantKind, State, Storage};

impl<S: Storage> State<S> {
    /// A longer chain goes under the trail, so that has to be emptied.
    pub(in crate::scl) fn grow(&mut self, growth: &Growth, keep: Keep, budget: &Budget) -> Result<(), Halt> {
        self.require_no_conflict()?;
        let before = self.constants.len();
        match (growth, self.kind) {
            (Growth::Pinned(values), ConstantKind::Pinned | ConstantKind::Symbolic) => {
                values.iter().for_each(|value| _ = self.constants.pin(value));
            }
            (Growth::Free(places), ConstantKind::Symbolic) => {
                for _ in places {
                    let unknown = self.constants.new_unknown();
                    self.constants.admit(unknown);
                }
            }
            (Growth::Free(places), ConstantKind::Chain) if !places.is_empty() => {
                self.cut_back(Keep::Nothing);
                places.iter().for_each(|&place| self.constants.insert_into_chain(place));
                require(self.open_root(&[], budget)?, SideCondition::ConstraintUnsatisfiable)?;
            }
            _ => {}
        }
        Ok(self.finish_growing(before, keep)?)
    }

    /// Applies Grow unless B has all the constants already, and says whether it did.
    pub(in crate::scl) fn grow_if_new(&mut self, growth: &Growth, keep: Keep, budget: &Budget) -> Result<bool, Halt> {
        self.tally.note_constants(self.constants.len());
        match self.grow(growth, keep, budget) {
            Err(Halt::Violated(SideCondition::NoNewConstant)) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Applies Grow for each of these symbolic constants that B lacks, and keeps the trail.
    pub(in crate::scl) fn grow_by(&mut self, constants: &[ConstId]) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        for &constant in constants {
            if !self.constants.contains(constant) {
                let before = self.constants.len();
                self.constants.admit(constant);
                self.finish_growing(before, Keep::Everything)?;
            }
        }
        Ok(())
    }

    fn finish_growing(&mut self, before: usize, keep: Keep) -> Result<(), SideCondition> {
        require(self.constants.len() > before, SideCondition::NoNewConstant)?;
        self.tally.note_constants(self.constants.len());
        self.cut_back(keep);
        self.applied(Rule::Grow, |state| state.show_growth(before));
        Ok(())
    }
}

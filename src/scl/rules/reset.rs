//! Grow and Restart.
//!
//! Both empty the trail in the paper. Replaying a prefix of the old trail is a legal run afterwards,
//! so a run may ask to keep that prefix instead.

use super::{SideCondition, require};
use crate::scl::{Growth, Rule, State};

/// How much of the trail stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    LevelZero,
    Everything,
}

impl State {
    /// Grow: adds constants to B.
    pub(in crate::scl) fn grow(&mut self, growth: &Growth, keep: Keep) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        let before = self.constants.len();
        match (growth, &mut self.background) {
            (Growth::Pinned(values), None) => values.iter().for_each(|value| _ = self.constants.pin(value)),
            (Growth::Free(places), Some(background)) => {
                places.iter().for_each(|&place| _ = self.constants.insert_free(place));
                background.set_chain(self.constants.chain());
            }
            _ => {}
        }
        require(self.constants.len() > before, SideCondition::NoNewConstant)?;
        self.tally.note_constants(self.constants.len());
        self.cut_back(keep);
        self.applied(Rule::Grow, |state| state.show_growth(before));
        Ok(())
    }

    /// Applies Grow unless B has all the constants already, and says whether it did.
    pub(in crate::scl) fn grow_if_new(&mut self, growth: &Growth, keep: Keep) -> Result<bool, SideCondition> {
        self.tally.note_constants(self.constants.len());
        match self.grow(growth, keep) {
            Err(SideCondition::NoNewConstant) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Restart: `(M; N; U; B; k; ⊤) ⇒ (ε; N; U; B; 0; ⊤)`.
    pub(in crate::scl) fn restart(&mut self, keep: Keep) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        self.cut_back(keep);
        self.applied(Rule::Restart, |state| format!("{} literals stay", state.trail.entries().len()));
        Ok(())
    }

    fn cut_back(&mut self, keep: Keep) {
        match keep {
            Keep::Nothing => (0..self.trail.entries().len()).for_each(|_| self.pop()),
            Keep::LevelZero => self.return_to_level(0),
            Keep::Everything => {}
        }
    }
}

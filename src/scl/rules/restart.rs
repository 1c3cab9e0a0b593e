//! Restart: `(M; N; U; B; k; ⊤) ⇒ (ε; N; U; B; 0; ⊤)`.

use super::conditions::SideCondition;
use crate::scl::monitor::Rule;
use crate::scl::state::{State, Storage};

/// How much of the trail stays after Grow or Restart. Both empty it in the paper, but replaying a prefix
/// of the old trail is a legal run afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    LevelZero,
    Everything,
}

impl<S: Storage> State<S> {
    pub(in crate::scl) fn restart(&mut self, keep: Keep) -> Result<(), SideCondition> {
        self.require_no_conflict()?;
        self.cut_back(keep);
        self.applied(Rule::Restart, |state| format!("{} literals stay", state.trail.len()));
        Ok(())
    }

    pub(super) fn cut_back(&mut self, keep: Keep) {
        match keep {
            Keep::Nothing => self.return_to_length(0),
            Keep::LevelZero => self.return_to_level(0),
            Keep::Everything => {}
        }
    }
}

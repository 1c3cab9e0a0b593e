//! The methods for a clause set. `schedule` says when each is used.

mod growing;
mod horn;

pub(super) use growing::Growing;
pub(super) use horn::{Proposer, Regions};

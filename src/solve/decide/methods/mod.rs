//! The methods for a clause set. `schedule` says when each is used.

mod counting;
mod growing;
mod horn;
mod horn_part;

pub(super) use counting::Counting;
pub(super) use growing::Growing;
pub(super) use horn::{Proposer, Regions};
pub(super) use horn_part::HornPart;

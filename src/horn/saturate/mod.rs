//! The least model of a Horn system as regions, which are joined like the rows of tables.

mod ancestry;
mod goal_cover;
mod joins;
mod plan;
mod store;
mod units;

pub(super) use goal_cover::GoalCover;
pub(super) use joins::{Guide, Saturation, Stepwise};
pub(super) use store::{Join, RegionId, RegionSource};

//! How B grows: the public strategy trait, and the built-in strategies.

mod choice;
mod demand;
mod features;
mod free;
mod model;
mod strategy;
mod symbolic;
mod test_points;

pub use choice::{Grow, ParseGrowError};
pub use strategy::{GrowStrategy, Growth, Stuck};

//! The SCL(T) calculus: its state, its rules, and the runs that apply them.

mod grow;
mod monitor;

pub use grow::{Grow, GrowStrategy, Growth, ParseGrowError, Stuck};
pub use monitor::Rule;
pub(crate) use monitor::{Event, Monitor, Tracer};

//! Makes a clause set smaller and simpler before a method is chosen for it.
//!
//! Every new clause has its proof step, so a refutation of a part is one of the whole set. Models of
//! all parts give a model of the whole set, by the way back that each simplification records.

mod autarky;
mod definitions;
mod flip;
mod parts;
mod pipeline;
#[cfg(test)]
mod tests;
mod way_back;

pub(crate) use flip::flipped_to_horn;
pub(crate) use pipeline::simplify;
pub(crate) use way_back::WayBack;

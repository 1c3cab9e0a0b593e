//! Candidate models from stuck states.

mod by_features;
mod by_regions;
mod cells;
mod extraction;
mod features;
mod fragment;
mod generalize;
mod uniform;

pub(super) use by_features::ByFeatures;
pub(super) use by_regions::ByRegions;
pub(super) use extraction::{Examined, Extraction};
pub(crate) use fragment::{Classes, Fragment};

//! Candidate models from stuck states.

mod cells;
mod fragment;
mod uniform;

pub(crate) use cells::Cells;
pub(crate) use fragment::{Classes, Fragment};
pub(crate) use uniform::uniform_model;

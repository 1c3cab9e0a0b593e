//! A refutation as it is told to a reader: case by case, over the parameters, with each loop once.

mod fold;
mod generalize;
mod passage;
mod tell;

pub(crate) use passage::{Count, Passage, Repeat};
pub(crate) use tell::{Round, Story};

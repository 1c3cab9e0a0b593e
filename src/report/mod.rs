//! What people look at: self-contained pages, and the files that hold them.

mod arrows;
mod failure;
#[cfg(feature = "cli")]
mod file;
mod outcome;
mod page;
mod regions;
mod structure;
mod synthesis;
mod trails;
mod value_names;

#[cfg(feature = "cli")]
pub(crate) use file::{Destination, write_whole};
pub(crate) use outcome::{ReportHeading, outcome_page};
pub(crate) use page::page;
pub(crate) use synthesis::synthesis_page;
pub(crate) use trails::Trails;

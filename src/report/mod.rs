//! What people look at: self-contained pages, and the files that hold them.

mod file;
mod outcome;
mod page;
mod regions;
mod synthesis;
mod trails;

pub(crate) use file::{Destination, write_whole};
pub(crate) use outcome::{Heading, outcome_page};
pub(crate) use page::page;
pub(crate) use synthesis::synthesis_page;
pub(crate) use trails::Trails;

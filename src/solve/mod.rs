//! The library's front door.

pub(crate) mod decide;

//! Runs: who chooses the next rule, over each kind of constant.

mod grounder;
mod growing;
mod matching;
mod regular;
mod rounds;
mod runner;
mod symbolic;
mod textbook;
mod tuned;
mod watches;

pub(super) use grounder::Grounder;
pub(crate) use growing::by_growing;
pub(super) use matching::{Matcher, Wanted, undefined_literals};
pub(super) use regular::backtrack_regularly;
pub(super) use watches::WatchedClosures;

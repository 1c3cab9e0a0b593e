//! Runs: who chooses the next rule, over pinned constants and over free ones.

mod grounder;
mod growing;
mod matching;
mod runner;
mod textbook;
mod tuned;
mod watches;

pub(crate) use growing::by_growing;

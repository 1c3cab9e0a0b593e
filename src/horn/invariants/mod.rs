//! Larger candidate models for Horn systems whose regions do not converge.
//!
//! The system is read as a program (`graph`), and analysed in `stages` from cheap to expensive. Each
//! stage computes an inductive invariant of certain shapes (`domain`) relative to the earlier ones
//! (`ascent`), with hints from the clauses (`mining`). The first that excludes the goals is cut down
//! to what the proof needs (`support`) and proposed.

mod analyses;
mod ascent;
mod domain;
mod facts;
mod graph;
mod image;
mod mining;
mod queries;
mod stages;
mod support;
#[cfg(test)]
mod tests;

pub(crate) use analyses::propose;
pub(super) use analyses::search;

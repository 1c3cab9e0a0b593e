//! The methods for Horn clauses.
//!
//! `regions` joins the regions of the clauses as given (`saturate`), with or without learning from loops
//! (`accelerate`). All other `methods` read one simplified `system`.

mod accelerate;
mod consequences;
mod derivation;
mod feed;
pub(crate) mod invariants;
mod k_induction;
pub(crate) mod methods;
mod pdr;
mod proposal;
mod regions;
mod saturate;
pub(crate) mod story;
mod symmetry;
mod system;
#[cfg(test)]
mod tests;
mod transitions;
mod unroll;

pub(crate) use consequences::ProofLog;
pub(crate) use derivation::Derivation;
pub(crate) use feed::Feed;
pub(crate) use methods::Board;
pub(crate) use proposal::{Lemmas, Proposal};
pub(crate) use regions::{Learning, RegionTask, Saturated};
pub(crate) use system::Call;

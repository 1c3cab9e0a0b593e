//! What a model and a refutation are, their text form, and the checker that a user trusts.

mod axioms;
mod check;
mod check_regions;
mod interpretation;
pub(crate) mod kernel;
mod parametric;
mod proof;
mod read;
mod regions;
mod symmetry;
mod version;
mod write;

pub(crate) use axioms::{ArrayLiteral, array_axioms, congruence_clause, defining_clauses, witness_instance};
pub(crate) use check::{Accepted, CheckError, Unproved, check, check_model, check_valid};
pub(crate) use check_regions::check_regions;
pub(crate) use interpretation::Interpretation;
pub use parametric::ParameterError;
pub(crate) use parametric::{Lifted, Parametric, is_numeric_constant, universal_parts};
pub(crate) use proof::{Inference, Instance, Proof, ProofStep, StepId};
pub(crate) use read::{is_about_regions, recorded_encoding};
pub(crate) use regions::{RegionClaim, WrittenPiece, write_regions};
pub(crate) use symmetry::{exchanged, flattened};
pub(crate) use write::{write_model, write_refutation};

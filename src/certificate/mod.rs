//! What a model and a refutation are, their text form, and the checker that a user trusts.

mod axioms;
mod check;
mod interpretation;
pub(crate) mod kernel;
mod proof;
mod read;
mod version;
mod write;

pub(crate) use axioms::{congruence_clause, defining_clauses, witness_instance};
pub(crate) use check::{Accepted, CheckError, Unproved, check, check_model};
pub(crate) use interpretation::Interpretation;
pub(crate) use proof::{Instance, Proof, Rule, Step, StepId};
pub(crate) use read::recorded_encoding;
pub(crate) use write::{write_model, write_refutation};

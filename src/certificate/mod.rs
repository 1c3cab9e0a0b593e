//! What a model and a refutation are, and their text form.

mod axioms;
mod interpretation;
mod proof;

pub(crate) use axioms::{congruence_clause, defining_clauses, witness_instance};
pub(crate) use interpretation::Interpretation;
pub(crate) use proof::{Instance, Proof, Rule, Step, StepId};

//! The untrusted provers behind a certificate: of models, and of the steps that search only promised.

mod cover;
mod elaborate;
mod extents;
mod model;
mod verifier;

pub(crate) use cover::{Cover, Coverage};
pub(crate) use elaborate::{ElaborationError, are_derived, elaborate};
pub(crate) use extents::{Extents, define, violation, violations};
pub(crate) use model::{is_valid, prove_obligations};

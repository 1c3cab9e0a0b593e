//! The state `(M; N; U; B; k; D)` and its parts.

mod atoms;
mod background;
mod cases;
mod closures;
mod conflict;
mod consistency;
mod constants;
mod constraints;
mod index;
mod lifted;
mod lifting;
mod storage;
mod trail;
mod whole;
mod witness;

pub(crate) use atoms::{AtomId, GroundLiteral};
pub(crate) use cases::Unknown;
pub(crate) use closures::{Chain, ClosureId, Origin};
pub(crate) use conflict::Conflict;
pub(crate) use constants::{ConstId, ConstantKind};
pub(crate) use index::Place;
pub(crate) use lifting::FirstOrderForms;
pub(crate) use storage::{Flat, Persistent, SharedMap, Stack, Storage};
pub(crate) use trail::TrailEntry;
pub(crate) use whole::State;

//! The parts of conflict-driven clause learning that CDCL(T), MCSAT and the tuned SCL(T) run share.
//!
//! Each search keeps its own trail and clauses, and shows them to these parts through a small trait.

mod cadence;
mod literal;
mod minimise;
mod order;
mod reduce;
mod watch;

pub(crate) use cadence::{Cadence, Shuffles, Tempo};
pub(crate) use literal::{Lit, Proposition, Signed};
pub(crate) use minimise::{ImplicationGraph, Marks};
pub(crate) use order::Order;
pub(crate) use reduce::{is_lasting, worse_half};
pub(crate) use watch::{ClauseView, Propagator, Watches};

//! For which values of its parameters a problem is satisfiable.
//!
//! `search` picks a value that is not covered and solves the problem there. `refuted` widens a refutation to a
//! region, and `template` a model. `uniform` looks for one model of all that is not refuted.

mod picker;
mod piece;
mod refuted;
mod search;
mod solving;
mod synthesis;
mod template;
mod uniform;

pub(crate) use piece::Pieces;
pub(crate) use search::cover_parameters;
pub use synthesis::Synthesis;

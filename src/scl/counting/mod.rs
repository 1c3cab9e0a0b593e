//! Refutation by counting: more pigeons than holes, which takes resolution exponentially many steps.
//!
//! `instances` grounds the clauses, `groups` reads "at most k of these" off them, `overload` asks the
//! simplex whether the groups can all be met, and `argument` proves that they cannot.

mod argument;
mod groups;
mod instances;
mod overload;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use search::by_counting;

//! Functions and alternating quantifiers: B grows by ground terms, which the e-graph keeps.
//!
//! The ground solver has the closed quantified formulas as atoms. One that it makes false gets witnesses.
//! One that it makes true is checked in the finite structure that the solution describes, and the instances
//! that fail there join the solver, which goes on from where it stood.

mod choose;
mod code;
mod compile;
mod complete;
mod evaluate;
mod join;
mod lineage;
mod mirrors;
mod needs;
mod places;
mod plan;
mod point;
mod pool;
mod read;
mod repair;
mod run;
mod saturate;
mod search;
mod sizes;
mod strata;
mod structure;
mod table;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use pool::{UsedInstance, UsedWitness};
pub(crate) use run::{Ending, Stop, Tactic, run, shrunk};
pub(crate) use strata::Strata;

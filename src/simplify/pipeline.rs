//! The order of the simplifications.

use super::autarky::fix_constant_predicates;
use super::definitions::unfold_definitions;
use super::parts::independent_parts;
use super::way_back::WayBack;
use crate::budget::{Budget, Exhausted};
use crate::certificate::Proof;
use crate::clausify::ClauseSet;

/// Independent parts, at least one, and how to complete the union of their models.
pub(crate) fn simplify(set: ClauseSet, proof: &Proof, budget: &Budget) -> Result<(Vec<ClauseSet>, WayBack), Exhausted> {
    let mut way_back = WayBack::default();
    let mut set = fix_constant_predicates(set, &mut way_back, budget)?;
    if let Some(unfolded) = unfold_definitions(&set, proof, &mut way_back, budget)? {
        set = fix_constant_predicates(unfolded, &mut way_back, budget)?;
    }
    Ok((independent_parts(set), way_back))
}

//! Derives literals of the trail again, with terms in the place of some of their unknowns.
//!
//! `P(a)` with `a < 18` stands for all such points. Where a clause needs `P(5)`, the steps that led to
//! `P(a)` are taken again with 5 for a. The old literals stay, so no guess is made.

use std::collections::BTreeSet;

use crate::arith::Linear;
use crate::budget::{Budget, Exhausted};
use crate::scl::run::regular::Grounded;
use crate::scl::state::{ConstId, Origin, Persistent, State};

/// The steps to take, in the order of the trail; `None` if one of them was a decision.
pub(super) fn steps_to_redo(
    state: &mut State<Persistent>,
    premises: &[u32],
    replacements: &[(ConstId, Linear<ConstId>)],
    budget: &Budget,
) -> Result<Option<Vec<Grounded>>, Exhausted> {
    if replacements.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let mut pending: BTreeSet<u32> = premises.iter().copied().collect();
    let mut steps = Vec::new();
    while let Some(position) = pending.pop_last() {
        budget.spend(2)?;
        let entry = state.trail.entry(position as usize);
        let is_replaced = |unknown: ConstId| replacements.iter().any(|entry| entry.0 == unknown);
        let changes = |&constant: &ConstId| state.constants.term(constant).variables().any(is_replaced);
        if !state.atoms.get(entry.literal.atom()).1.iter().any(changes) {
            continue;
        }
        let Some(reason) = entry.reason else { return Ok(None) };
        let Origin::Instance { clause, grounding } = state.closures.origin(reason).clone() else { return Ok(None) };
        let others = state.closures.literals(reason).iter().filter(|&&literal| literal != entry.literal);
        pending.extend(others.map(|literal| state.trail.place(literal.atom()).position));
        let replaced = |&constant: &ConstId| {
            let mut term = state.constants.term(constant);
            replacements.iter().for_each(|(unknown, image)| term.substitute(*unknown, image));
            state.constants.intern(&term)
        };
        steps.push(Grounded { clause, grounding: grounding.iter().map(replaced).collect() });
    }
    steps.reverse();
    Ok(Some(steps))
}

//! Makes predicates constant where that satisfies every clause that mentions them.
//!
//! Such a set of predicates is an autarky. Being false suits those that no fact leads to, and being
//! true those that no goal depends on. A predicate that occurs with one sign is the simplest case.

use std::collections::{BTreeMap, BTreeSet};

use super::way_back::WayBack;
use crate::budget::{Budget, Exhausted};
use crate::clausify::ClauseSet;
use crate::logic::{Clause, Symbol, Term};

/// The set without the clauses that constant predicates satisfy.
pub(super) fn fix_constant_predicates(
    mut set: ClauseSet,
    way_back: &mut WayBack,
    budget: &Budget,
) -> Result<ClauseSet, Exhausted> {
    let mut fruitless = 0;
    for value in [false, true].into_iter().cycle() {
        budget.spend(set.system.clauses.len() as u64 / 4)?;
        let constant = largest_autarky(&set.system.clauses, value);
        if constant.is_empty() {
            fruitless += 1;
            if fruitless == 2 {
                break;
            }
            continue;
        }
        // The same value has nothing more to give until the other one has.
        fruitless = 1;
        constant.iter().for_each(|&predicate| way_back.record(predicate, Term::from_bool(value)));
        set = set.retaining(|clause| !clause.literals.iter().any(|literal| constant.contains(&literal.predicate)));
    }
    Ok(set)
}

/// The most predicates such that each clause with one of them is true if they all have this value.
fn largest_autarky(clauses: &[Clause], value: bool) -> BTreeSet<Symbol> {
    let mut supports: BTreeMap<Symbol, Vec<usize>> = BTreeMap::new();
    let mut support = vec![0; clauses.len()];
    for (position, clause) in clauses.iter().enumerate() {
        for literal in &clause.literals {
            let supported = supports.entry(literal.predicate).or_default();
            if literal.positive == value {
                supported.push(position);
                support[position] += 1;
            }
        }
    }
    let mut unsupported: Vec<usize> = (0..clauses.len()).filter(|&position| support[position] == 0).collect();
    while let Some(position) = unsupported.pop() {
        for literal in &clauses[position].literals {
            for other in supports.remove(&literal.predicate).unwrap_or_default() {
                support[other] -= 1;
                if support[other] == 0 {
                    unsupported.push(other);
                }
            }
        }
    }
    supports.into_keys().collect()
}

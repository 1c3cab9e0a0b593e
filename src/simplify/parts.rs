//! Splits a clause set into parts that share no predicate and no parameter.

use std::collections::BTreeMap;

use crate::clausify::ClauseSet;
use crate::logic::{Clause, Sort, Symbol, Term};

/// Each part has methods of its own, each with a thread. Past this many, small parts of one kind are
/// solved together.
const MAX_PARTS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SharedSymbol {
    Predicate(Symbol),
    Parameter(Term),
}

/// At least one part, the smallest first.
pub(super) fn independent_parts(set: ClauseSet) -> Vec<ClauseSet> {
    let mut groups = connected_clauses(&set);
    groups.sort_by_key(Vec::len);
    let surplus = groups.len().saturating_sub(MAX_PARTS);
    let mut by_kind: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for group in groups.drain(..surplus) {
        let clauses = || group.iter().map(|&position| &set.system.clauses[position]);
        let has_sort = |sort: Sort| clauses().any(|clause| clause.sorts.contains(&sort));
        let kind = (clauses().all(Clause::is_horn), has_sort(Sort::Int), has_sort(Sort::Real));
        by_kind.entry(kind).or_default().extend(&group);
    }
    groups.extend(by_kind.into_values());
    if groups.len() <= 1 {
        return vec![set];
    }
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_by_key(Vec::len);
    let entry = |&position: &usize| (set.system.clauses[position].clone(), set.sources[position].clone());
    groups.iter().map(|group| set.with_clauses(group.iter().map(entry))).collect()
}

/// The positions of the clauses, grouped by what links them.
fn connected_clauses(set: &ClauseSet) -> Vec<Vec<usize>> {
    let system = &set.system;
    let links_of = |clause: &Clause| -> Vec<SharedSymbol> {
        let predicates = clause.literals.iter().map(|literal| SharedSymbol::Predicate(literal.predicate));
        predicates.chain(system.parameters_of([clause]).into_iter().map(SharedSymbol::Parameter)).collect()
    };
    let links: Vec<Vec<SharedSymbol>> = system.clauses.iter().map(links_of).collect();
    let mut users: BTreeMap<SharedSymbol, Vec<usize>> = BTreeMap::new();
    for (position, own) in links.iter().enumerate() {
        own.iter().for_each(|&link| users.entry(link).or_default().push(position));
    }
    let mut is_placed = vec![false; links.len()];
    let mut groups = Vec::new();
    for start in 0..links.len() {
        let mut group = Vec::new();
        let mut pending = vec![start];
        while let Some(position) = pending.pop() {
            if !std::mem::replace(&mut is_placed[position], true) {
                group.push(position);
                pending.extend(links[position].iter().filter_map(|link| users.remove(link)).flatten());
            }
        }
        if !group.is_empty() {
            groups.push(group);
        }
    }
    groups
}

//! Makes true whatever no goal of a Horn system depends on, so that regions are fewer and larger.
//!
//! The result only derives more, so each of its models is one of the system. Its refutations are not.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{Argument, Clause, ClauseSystem, Literal, Symbol};

/// `None` if the goals depend on everything.
pub(crate) fn pruned(system: &ClauseSystem) -> Option<ClauseSystem> {
    let needed = needed_positions(system);
    if system
        .predicates
        .iter()
        .all(|(predicate, sorts)| needed.get(predicate).is_some_and(|own| own.len() == sorts.len()))
    {
        return None;
    }
    let mut clauses = Vec::new();
    for (&predicate, sorts) in system.predicates.iter().filter(|entry| !needed.contains_key(entry.0)) {
        let arguments = (0..sorts.len() as u32).map(Argument::Variable).collect();
        let literals = vec![Literal { positive: true, predicate, arguments }];
        clauses.push(Clause { sorts: sorts.clone(), constraint: Vec::new(), literals });
    }
    for clause in
        system.clauses.iter().filter(|clause| clause.head().is_none_or(|head| needed.contains_key(&head.predicate)))
    {
        let mut clause = clause.clone();
        for head in clause.literals.iter_mut().filter(|literal| literal.positive) {
            for (position, &sort) in system.predicates[&head.predicate].iter().enumerate() {
                if !needed[&head.predicate].contains(&position) {
                    head.arguments[position] = Argument::Variable(clause.sorts.len() as u32);
                    clause.sorts.push(sort);
                }
            }
        }
        clauses.push(clause);
    }
    Some(ClauseSystem { clauses, ..system.clone() })
}

/// The predicates that a goal depends on, each with the argument positions that matter.
fn needed_positions(system: &ClauseSystem) -> BTreeMap<Symbol, BTreeSet<usize>> {
    let terms = &system.terms;
    let mut by_head: BTreeMap<Option<Symbol>, Vec<&Clause>> = BTreeMap::new();
    for clause in system.clauses.iter().filter(|clause| clause.body().next().is_some()) {
        by_head.entry(clause.head().map(|head| head.predicate)).or_default().push(clause);
    }
    let mut needed: BTreeMap<Symbol, BTreeSet<usize>> = BTreeMap::new();
    let mut pending = BTreeSet::from([None]);
    while let Some(head) = pending.pop_last() {
        for clause in by_head.get(&head).into_iter().flatten() {
            // A variable matters if it is tested, joined on, narrower than its position, or passed on.
            let mut uses = vec![0; clause.sorts.len()];
            let tested = terms.subterms(clause.constraint.iter().copied(), |term| terms.has_variable(term));
            let passed =
                clause.head().into_iter().flat_map(|head| needed[&head.predicate].iter().map(|&p| &head.arguments[p]));
            let in_literals = clause.body().flat_map(|literal| &literal.arguments).chain(passed);
            let in_literals =
                in_literals.filter_map(|argument| if let Argument::Variable(v) = argument { Some(*v) } else { None });
            tested
                .into_iter()
                .filter_map(|term| terms.as_variable(term))
                .chain(in_literals)
                .for_each(|v| uses[v as usize] += 1);
            for literal in clause.body() {
                let before = needed.get(&literal.predicate).map(BTreeSet::len);
                let matters = |&position: &usize| match literal.arguments[position] {
                    Argument::Variable(v) => {
                        uses[v as usize] > 1
                            || clause.sorts[v as usize] != system.predicates[&literal.predicate][position]
                    }
                    Argument::Value(_) => true,
                };
                let positions = needed.entry(literal.predicate).or_default();
                positions.extend((0..literal.arguments.len()).filter(matters));
                if before != Some(positions.len()) {
                    pending.insert(Some(literal.predicate));
                }
            }
        }
    }
    needed
}

//! Property-directed reachability: blocks the goal at one level after another, until two frames are
//! equal or the goal is reached.

use super::block::{Blocker, Blocking};
use super::imports::Imports;
use super::postconditions;
use super::trace::{Frames, Level, QueryReply};
use crate::budget::{Budget, Exhausted};
use crate::horn::symmetry::Symmetries;
use crate::horn::system::{Finding, Horn, PredicateId};
use crate::horn::transitions::Transitions;

pub(in crate::horn) fn decide(
    horn: &Horn,
    symmetries: Symmetries,
    imports: &mut Imports,
    budget: &Budget,
) -> Result<Option<Finding>, Exhausted> {
    let mut search = Blocker::new(horn);
    search.trace.symmetries = symmetries;
    // Each guess would be checked once for each of its images.
    if let Some(transitions) = Transitions::new(horn).filter(|_| search.trace.symmetries.is_empty()) {
        postconditions::assume(&transitions, &mut search.trace, budget)?;
    }
    add_properties(&mut search.trace, budget)?;
    let mut level = Level::FACTS;
    loop {
        imports.update(&mut search.trace, budget)?;
        if let Blocking::Reached(fact) = search.block(PredicateId::GOAL, Vec::new(), level, budget)? {
            return Ok(search.reached.derivation(fact, budget)?.map(Finding::Derivation));
        }
        if search.trace.push(level, budget)? {
            return Ok(Some(Finding::Model(search.trace.invariants())));
        }
        level = level.next();
    }
}

/// Makes a lemma of each goal that is a formula over one atom. If that is inductive as it stands, one
/// query shows it, where blocking would take its cubes one by one.
fn add_properties(trace: &mut Frames, budget: &Budget) -> Result<(), Exhausted> {
    let (horn, terms) = (trace.horn, trace.horn.terms());
    for rule in horn.rules.iter().filter(|rule| rule.head.predicate == PredicateId::GOAL) {
        if let ([atom], []) = (&rule.body[..], &rule.locals(terms)[..]) {
            let mut renaming = horn.onto_formals(atom);
            let cube = terms.conjuncts(renaming.apply(rule.constraint));
            if let QueryReply::Blocked(..) = trace.query(atom.predicate, &cube, &cube, Level::FACTS, budget)? {
                trace.add(atom.predicate, cube, Level::FACTS, budget)?;
            }
        }
    }
    Ok(())
}

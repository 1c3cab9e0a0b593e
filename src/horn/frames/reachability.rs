//! Property-directed reachability: blocks the goal at one level after another, until two frames are
//! equal or the goal is reached.

use super::path::Transitions;
use super::search::{Outcome, Search};
use super::trace::{Level, Reply, Trace};
use super::{Imports, postconditions};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Answer, Horn, PredicateId, Substitution, pairs};

pub(super) fn decide(horn: &Horn, imports: &mut Imports, budget: &Budget) -> Result<Option<Answer>, Exhausted> {
    let mut search = Search::new(horn);
    if let Some(transitions) = Transitions::new(horn) {
        postconditions::assume(&transitions, &mut search.trace, budget)?;
    }
    add_properties(&mut search.trace, budget)?;
    let mut level = Level::FACTS;
    loop {
        imports.update(&mut search.trace, budget)?;
        if let Outcome::Reached(fact) = search.block(PredicateId::GOAL, Vec::new(), level, budget)? {
            return Ok(search.reached.derivation(fact, budget)?.map(Answer::Derivation));
        }
        if search.trace.push(level, budget)? {
            return Ok(Some(Answer::Model(search.trace.invariants())));
        }
        level = level.next();
    }
}

/// Makes a lemma of each goal that is a formula over one atom. If that is inductive as it stands, one
/// query shows it, where blocking would take its cubes one by one.
fn add_properties(trace: &mut Trace, budget: &Budget) -> Result<(), Exhausted> {
    let (horn, terms) = (trace.horn, trace.horn.terms);
    for rule in horn.rules.iter().filter(|rule| rule.head.predicate == PredicateId::GOAL) {
        if let ([atom], []) = (&rule.body[..], &rule.locals(terms)[..]) {
            let mut renaming = Substitution::new(terms, pairs(&atom.arguments, horn.formals(atom.predicate)));
            let cube = terms.conjuncts(renaming.apply(rule.constraint));
            if let Reply::Blocked(..) = trace.query(atom.predicate, &cube, &cube, Level::FACTS, budget)? {
                trace.add(atom.predicate, cube, Level::FACTS, budget)?;
            }
        }
    }
    Ok(())
}

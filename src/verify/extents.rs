//! From regions to definitions, and the verification that every candidate model has to pass.

use std::collections::BTreeMap;

use super::cover::Coverage;
use super::verifier::Verifier;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Definitions, GroundInstance, Symbol, Term};
use crate::lra::{Cube, merge};

/// For each predicate, regions over its arguments; elsewhere it is false.
pub(crate) type Extents = BTreeMap<Symbol, Vec<Cube>>;

/// The extents as formulas, with neighbouring regions merged.
pub(crate) fn define(system: &ClauseSystem, extents: Extents, budget: &Budget) -> Result<Definitions, Exhausted> {
    let terms = &*system.terms;
    let mut definitions = Definitions::new();
    for (predicate, regions) in extents {
        let (regions, formals) = (merge(regions, &system.predicates[&predicate], budget)?, system.formals(predicate));
        budget.spend(2 * regions.len() as u64)?;
        definitions
            .insert(predicate, terms.or(regions.iter().map(|region| terms.and(region.conjuncts(terms, &formals)))));
    }
    Ok(definitions)
}

/// A false instance of each clause that the definitions violate, up to a limit. With none they are a
/// model. The system has no parameters.
pub(crate) fn violations(
    system: &ClauseSystem,
    definitions: &Definitions,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<GroundInstance>, Exhausted> {
    let mut verifier = Verifier::new(&system.terms, None);
    let judge = |position| falsified(&mut verifier, system, definitions, position, budget).transpose();
    (0..system.clauses.len()).filter_map(judge).take(limit).collect()
}

/// A false instance of the clause at one position, if the definitions violate it.
pub(crate) fn violation(
    system: &ClauseSystem,
    definitions: &Definitions,
    position: usize,
    budget: &Budget,
) -> Result<Option<GroundInstance>, Exhausted> {
    falsified(&mut Verifier::new(&system.terms, None), system, definitions, position, budget)
}

fn falsified(
    verifier: &mut Verifier,
    system: &ClauseSystem,
    definitions: &Definitions,
    position: usize,
    budget: &Budget,
) -> Result<Option<GroundInstance>, Exhausted> {
    let (terms, clause) = (&*system.terms, &system.clauses[position]);
    let mut literals: Vec<Term> = clause.constraint.iter().map(|&conjunct| !conjunct).collect();
    for literal in &clause.literals {
        let predicate = literal.predicate;
        if !verifier.knows(predicate) {
            let body = definitions.get(&predicate).copied().unwrap_or(Term::FALSE);
            verifier.define(predicate, system.formals(predicate), body);
        }
        let arguments = literal.arguments.iter().map(|argument| clause.argument_term(terms, argument));
        literals.push(terms.apply(predicate, arguments).negated_if(!literal.positive));
    }
    let Coverage::Gap(mut values) = verifier.verify(&literals, &terms.formals(&clause.sorts), budget)? else {
        return Ok(None);
    };
    values.truncate(clause.sorts.len());
    Ok(Some(GroundInstance { clause: position, values }))
}

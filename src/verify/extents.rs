//! From regions to definitions, and the verification that every candidate model has to pass.

use std::collections::BTreeMap;

use super::cover::Coverage;
use super::verifier::Verifier;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Clause, ClauseSystem, Definitions, GroundInstance, Literal, Symbol, Term};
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
    let terms = &*system.terms;
    let mut verifier = Verifier::new(terms, None);
    for &predicate in system.predicates.keys() {
        verifier.define(
            predicate,
            system.formals(predicate),
            definitions.get(&predicate).copied().unwrap_or(Term::FALSE),
        );
    }
    let formula = |clause: &Clause, literal: &Literal| {
        let arguments = literal.arguments.iter().map(|argument| clause.argument_term(terms, argument));
        terms.apply(literal.predicate, arguments).negated_if(!literal.positive)
    };
    let mut found = Vec::new();
    for (position, clause) in system.clauses.iter().enumerate() {
        let negated = clause.constraint.iter().map(|&conjunct| !conjunct);
        let literals: Vec<Term> =
            negated.chain(clause.literals.iter().map(|literal| formula(clause, literal))).collect();
        if let Coverage::Gap(mut values) = verifier.verify(&literals, &terms.formals(&clause.sorts), budget)? {
            values.truncate(clause.sorts.len());
            found.push(GroundInstance { clause: position, values });
            if found.len() >= limit {
                break;
            }
        }
    }
    Ok(found)
}

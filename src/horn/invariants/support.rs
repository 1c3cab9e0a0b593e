//! Whether inductive facts exclude the goals, and which of them that takes.
//!
//! Starting from the goals, each obligation keeps a minimal set of the facts of its body, and each
//! fact that is kept becomes an obligation of the rules that lead to its location. So what is kept
//! is inductive by itself.

use super::facts::{Fact, LocationFacts};
use super::graph::{Graph, LocationId};
use super::queries::Queries;
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;
use crate::smt::Solver;

/// Larger cores are taken as they are.
const MAX_MINIMISED_CORE: usize = 24;

/// A fact about a body literal, and its instance there.
type BodyFact = (LocationId, Fact, Term);

fn premises(graph: &Graph, rule: usize, facts: &LocationFacts) -> Vec<BodyFact> {
    let terms = graph.terms;
    let mut premises = Vec::new();
    for source in &graph.rules[rule].body {
        let premise = |&fact: &Fact| (source.location, fact, source.instance(terms, fact.formula(terms)));
        premises.extend(facts.at(source.location).iter().map(premise));
    }
    premises
}

pub(super) fn excludes_goals(graph: &Graph, facts: &LocationFacts, budget: &Budget) -> Result<bool, Exhausted> {
    let mut queries = Queries::new(graph);
    for goal in graph.goals() {
        let assumptions: Vec<Term> = premises(graph, goal, facts).iter().map(|premise| premise.2).collect();
        if queries.check(goal, &assumptions, budget)?.0 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A part of the facts that is still inductive and excludes the goals, as the whole must be and do.
pub(super) fn needed(graph: &Graph, facts: &LocationFacts, budget: &Budget) -> Result<LocationFacts, Exhausted> {
    let terms = graph.terms;
    let mut queries = Queries::new(graph);
    let mut kept = LocationFacts::new(graph);
    let mut obligations: Vec<(usize, Term)> = graph.goals().map(|goal| (goal, Term::FALSE)).collect();
    while let Some((rule, conclusion)) = obligations.pop() {
        let (free, mut optional): (Vec<_>, Vec<_>) =
            premises(graph, rule, facts).into_iter().partition(|premise| kept.at(premise.0).contains(&premise.1));
        let given: Vec<Term> = free.iter().map(|premise| premise.2).chain([!conclusion]).collect();
        // The premises in the core, if they suffice.
        let mut sufficient = |premises: &[BodyFact]| {
            let assumptions: Vec<Term> =
                given.iter().copied().chain(premises.iter().map(|premise| premise.2)).collect();
            let (satisfiable, solver) = queries.check(rule, &assumptions, budget)?;
            let used = |premise: &&BodyFact| solver.core().contains(&premise.2);
            Ok((!satisfiable).then(|| premises.iter().filter(used).copied().collect::<Vec<_>>()))
        };
        // Older facts come from cheaper stages and read better, so short prefixes are tried first.
        let mut length = 0;
        let mut core = loop {
            match sufficient(&optional[..length])? {
                Some(core) => break core,
                None if length == optional.len() => break std::mem::take(&mut optional),
                None => length = (4 * length + 2).min(optional.len()),
            }
        };
        if (2..=MAX_MINIMISED_CORE).contains(&core.len()) {
            for candidate in core.clone().into_iter().rev() {
                let others: Vec<BodyFact> = core.iter().copied().filter(|&premise| premise != candidate).collect();
                if others.len() < core.len() {
                    core = sufficient(&others)?.unwrap_or(core);
                }
            }
        }
        for (location, fact, _) in core {
            kept.add(location, fact);
            for &index in &graph.mentions[location.0] {
                if let Some(head) = graph.rules[index].head.as_ref().filter(|head| head.location == location) {
                    obligations.push((index, head.instance(terms, fact.formula(terms))));
                }
            }
        }
    }
    without_implied(graph, &kept, budget)
}

/// The same sets with fewer facts: one that was kept early may follow from later ones.
fn without_implied(graph: &Graph, facts: &LocationFacts, budget: &Budget) -> Result<LocationFacts, Exhausted> {
    let terms = graph.terms;
    let mut kept = LocationFacts::new(graph);
    for location in graph.location_ids() {
        let (all, mut solver) = (facts.at(location), Solver::new(terms, None));
        for (index, &fact) in all.iter().enumerate() {
            let others = kept.at(location).iter().chain(&all[index + 1..]).map(|other| other.formula(terms));
            let violation: Vec<Term> = others.chain([!fact.formula(terms)]).collect();
            if violation.len() == 1 || solver.check(&violation, budget)? {
                kept.add(location, fact);
            }
        }
    }
    Ok(kept)
}

//! Elimination of predicates by resolution, where that leaves no more clauses than before.

use std::collections::{BTreeMap, BTreeSet};

use super::composite::Composite;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Symbol};

/// A composite of more clauses is not extended, which bounds the copying along a chain.
const MAX_CLAUSES: usize = 32;

/// An eliminated predicate with the clauses that it occurred in.
#[derive(Clone)]
pub(super) struct Inlined {
    pub symbol: Symbol,
    pub definitions: Vec<Composite>,
    /// Each has the predicate once in its body.
    pub uses: Vec<Composite>,
}

#[derive(Default)]
struct ClauseGraph {
    composites: BTreeMap<usize, Composite>,
    /// It also lists composites that have been taken out.
    occurrences: BTreeMap<Symbol, BTreeSet<usize>>,
    added: usize,
}

/// The clauses that are left, and the predicates in the order of their elimination.
pub(super) fn inline(system: &ClauseSystem, budget: &Budget) -> Result<(Vec<Composite>, Vec<Inlined>), Exhausted> {
    let mut graph = ClauseGraph::default();
    for index in 0..system.clauses.len() {
        graph.add(Composite::of_clause(system, index, budget)?);
    }
    let mut inlined = Vec::new();
    let mut pending: BTreeSet<Symbol> = system.predicates.keys().copied().collect();
    while let Some(symbol) = pending.pop_last() {
        budget.spend(1 + graph.occurrences.get(&symbol).map_or(0, BTreeSet::len) as u64 / 4)?;
        let Some(removed) = graph.take(symbol) else { continue };
        for user in &removed.uses {
            for definition in &removed.definitions {
                graph.add(user.resolve(definition, &system.terms, budget)?);
            }
        }
        let neighbours = removed.uses.iter().chain(&removed.definitions).flat_map(symbols);
        pending.extend(neighbours.filter(|&neighbour| neighbour != symbol));
        inlined.push(removed);
    }
    Ok((graph.composites.into_values().collect(), inlined))
}

fn symbols(composite: &Composite) -> impl Iterator<Item = Symbol> + '_ {
    composite.head.iter().chain(&composite.body).map(|call| call.symbol)
}

impl ClauseGraph {
    fn add(&mut self, composite: Composite) {
        for symbol in symbols(&composite) {
            self.occurrences.entry(symbol).or_default().insert(self.added);
        }
        self.composites.insert(self.added, composite);
        self.added += 1;
    }

    /// Takes out the clauses of a predicate, if it is worth inlining.
    fn take(&mut self, symbol: Symbol) -> Option<Inlined> {
        let places = self.occurrences.get_mut(&symbol)?;
        places.retain(|place| self.composites.contains_key(place));
        let defines = |composite: &Composite| composite.head_symbol() == Some(symbol);
        let involved = || places.iter().map(|place| &self.composites[place]);
        let definitions = involved().filter(|composite| defines(composite)).count();
        let simple = involved().all(|composite| {
            composite.uses(symbol) + usize::from(defines(composite)) == 1 && composite.clauses.len() <= MAX_CLAUSES
        });
        if !simple || definitions * (places.len() - definitions) > places.len() {
            return None;
        }
        let places = self.occurrences.remove(&symbol)?;
        let (definitions, uses) = places.iter().filter_map(|place| self.composites.remove(place)).partition(defines);
        Some(Inlined { symbol, definitions, uses })
    }
}

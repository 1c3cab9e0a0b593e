//! Proven claims about locations, and what they say about the predicates.

use std::collections::BTreeMap;

use super::graph::{Graph, LocationId};
use crate::horn::system::{Horn, PredicateId};
use crate::logic::{Term, Terms};

/// Every derivable point that satisfies the guard satisfies the claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub guard: Term,
    pub claim: Term,
}

impl Fact {
    pub fn formula(self, terms: &Terms) -> Term {
        terms.implies(self.guard, self.claim)
    }
}

/// For each location, distinct facts over its formals.
#[derive(Clone)]
pub(super) struct LocationFacts(Vec<Vec<Fact>>);

impl LocationFacts {
    pub fn new(graph: &Graph) -> LocationFacts {
        LocationFacts(vec![Vec::new(); graph.locations.len()])
    }

    pub fn at(&self, location: LocationId) -> &[Fact] {
        &self.0[location.0]
    }

    pub fn formulas<'a>(&'a self, terms: &'a Terms, location: LocationId) -> impl Iterator<Item = Term> + 'a {
        self.at(location).iter().map(|fact| fact.formula(terms))
    }

    pub fn add(&mut self, location: LocationId, fact: Fact) {
        if fact.claim != Term::TRUE && !self.at(location).contains(&fact) {
            self.0[location.0].push(fact);
        }
    }

    pub fn extend(&mut self, other: &LocationFacts) {
        for (location, facts) in other.0.iter().enumerate() {
            facts.iter().for_each(|&fact| self.add(LocationId(location), fact));
        }
    }

    /// The facts as separate statements about predicates, without those in `older`.
    pub fn lemmas(&self, graph: &Graph, older: &LocationFacts) -> Vec<(PredicateId, Term)> {
        let mut lemmas = Vec::new();
        for (id, location) in graph.location_ids().zip(&graph.locations) {
            let fresh = self.at(id).iter().filter(|fact| !older.at(id).contains(fact));
            let lemma = |fact: &Fact| graph.terms.or([!location.selector, !fact.guard, fact.claim]);
            lemmas.extend(fresh.map(|fact| (location.predicate, lemma(fact))));
        }
        lemmas
    }

    /// For each predicate, the largest set that the facts allow.
    pub fn model(&self, horn: &Horn, graph: &Graph) -> Vec<Term> {
        let terms = graph.terms;
        let mut cases: Vec<Vec<Term>> = horn.predicates().map(|_| Vec::new()).collect();
        for (location, facts) in graph.locations.iter().zip(&self.0) {
            let mut by_guard: BTreeMap<Term, Vec<Term>> = BTreeMap::new();
            facts.iter().for_each(|fact| by_guard.entry(fact.guard).or_default().push(fact.claim));
            let mut conjuncts = by_guard.remove(&Term::TRUE).unwrap_or_default();
            conjuncts.extend(by_guard.into_iter().map(|(guard, claims)| terms.implies(guard, terms.and(claims))));
            conjuncts.push(location.selector);
            cases[location.predicate.index()].push(terms.and(conjuncts));
        }
        cases.into_iter().map(|cases| terms.or(cases)).collect()
    }
}

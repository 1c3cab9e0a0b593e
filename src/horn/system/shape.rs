//! The shape of the rules: variables in bodies, one rule for each choice of predicates, and for a
//! linear system one predicate.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::composite::Call;
use super::horn::{Horn, View};
use super::rule::{Application, HornRule, PredicateId};
use super::substitution::{Substitution, equations, pairs};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Sort, Term, Terms};

impl Horn {
    /// Writes each composite as a rule.
    pub(super) fn add_rules(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let terms = &*self.system.terms;
        for call in self.composites.iter().flat_map(|composite| composite.head.iter().chain(&composite.body)) {
            self.views.entry(call.symbol).or_insert_with(|| {
                let (predicate, slots) = (PredicateId(self.formals.len() as u32), self.system.formals(call.symbol));
                self.formals.push(terms.fresh_copies(&slots));
                View { predicate, slots, fixed: Vec::new() }
            });
        }
        for composite in &self.composites {
            let application = |call: &Call| Application {
                predicate: self.views[&call.symbol].predicate,
                arguments: call.arguments.clone(),
            };
            let goal = Application { predicate: PredicateId::GOAL, arguments: Vec::new() };
            let mut body: Vec<Application> = composite.body.iter().map(application).collect();
            let mut conjuncts = vec![composite.constraint];
            for atom in &mut body {
                let variables = terms.fresh_copies(self.formals(atom.predicate));
                conjuncts.extend(pairs(&variables, &atom.arguments).map(|(a, b)| terms.equal(a, b)));
                atom.arguments = variables;
            }
            budget.spend(conjuncts.len() as u64)?;
            let head = composite.head.as_ref().map_or(goal, application);
            self.rules.push(HornRule { head, body, constraint: terms.and(conjuncts) });
        }
        Ok(())
    }

    /// Rules over the same predicates become one disjunction, which one query covers.
    pub fn merge_parallel_rules(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut groups: BTreeMap<(Vec<PredicateId>, PredicateId), Vec<HornRule>> = BTreeMap::new();
        for rule in std::mem::take(&mut self.rules) {
            let body = rule.body.iter().map(|atom| atom.predicate).collect();
            groups.entry((body, rule.head.predicate)).or_default().push(rule);
        }
        for ((_, head), group) in groups {
            self.rules.push(merge(&self.system.terms, group, self.formals(head), budget)?);
        }
        Ok(())
    }

    /// Makes a linear system a transition system: the predicates become the values of a first
    /// argument, and share the other arguments by sort.
    pub fn fold(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        if self.formals.len() <= 2 {
            return Ok(());
        }
        let terms = &*self.system.terms;
        let mut state = vec![terms.fresh_variable(Sort::Real)];
        let mut pools: FxHashMap<Option<Sort>, Vec<usize>> = FxHashMap::default();
        let mut places: Vec<Vec<usize>> = Vec::new();
        for formals in &self.formals {
            let mut taken: FxHashMap<Option<Sort>, usize> = FxHashMap::default();
            let mut place = |&formal: &Term| {
                let pool = pools.entry(terms.sort(formal)).or_default();
                let taken = taken.entry(terms.sort(formal)).or_default();
                if *taken == pool.len() {
                    pool.push(state.len());
                    state.extend(terms.fresh_copies(&[formal]));
                }
                *taken += 1;
                pool[*taken - 1]
            };
            places.push(formals.iter().map(&mut place).collect());
        }
        let location = |predicate: PredicateId| terms.number(i64::from(predicate.0).into());
        let spread = |predicate: PredicateId, arguments: &[Term], mut slots: Vec<Term>| {
            places[predicate.index()].iter().zip(arguments).for_each(|(&place, &argument)| slots[place] = argument);
            slots
        };
        let padded = |predicate: PredicateId, arguments: &[Term]| {
            let mut slots = vec![terms.number(Rational::ZERO); state.len()];
            slots[0] = location(predicate);
            spread(predicate, arguments, slots)
        };
        let (folded, before) = (PredicateId(1), terms.fresh_copies(&state));
        for rule in &mut self.rules {
            budget.spend(state.len() as u64)?;
            if let Some(atom) = rule.body.first_mut() {
                rule.constraint = terms.and([rule.constraint, terms.equal(before[0], location(atom.predicate))]);
                let arguments = spread(atom.predicate, &atom.arguments, before.clone());
                *atom = Application { predicate: folded, arguments };
            }
            if rule.head.predicate != PredicateId::GOAL {
                let arguments = padded(rule.head.predicate, &rule.head.arguments);
                rule.head = Application { predicate: folded, arguments };
            }
        }
        for view in self.views.values_mut() {
            view.slots = padded(view.predicate, &view.slots);
            view.predicate = folded;
        }
        self.formals = vec![Vec::new(), state];
        self.merge_parallel_rules(budget)
    }
}

/// The group is not empty, and `formals` belong to its head.
fn merge(terms: &Terms, mut group: Vec<HornRule>, formals: &[Term], budget: &Budget) -> Result<HornRule, Exhausted> {
    let mut merged = group[0].clone();
    let inputs: Vec<Term> = merged.inputs().collect();
    for rule in &mut group[1..] {
        let mut renaming = Substitution::new(terms, rule.inputs().zip(inputs.iter().copied()));
        rule.substitute(&mut renaming);
        budget.spend(renaming.cost() + formals.len() as u64)?;
    }
    for (place, output) in merged.head.arguments.iter_mut().enumerate() {
        if group.iter().any(|rule| rule.head.arguments[place] != *output) {
            *output = terms.fresh_copies(&formals[place..=place])[0];
        }
    }
    let case =
        |rule: &HornRule| terms.and([rule.constraint, equations(terms, &merged.head.arguments, &rule.head.arguments)]);
    merged.constraint = terms.or(group.iter().map(case));
    Ok(merged)
}

//! Drops the guards that are invariants.
//!
//! Generated systems repeat the range of each variable on both sides of a step. As guards these put
//! every such variable into every predecessor; without them many arguments can be sliced away.

use rustc_hash::FxHashSet;

use super::horn::Horn;
use super::substitution::{Substitution, pairs};
use crate::budget::{Budget, Exhausted};
use crate::logic::Term;

/// The steps that the search for such guards may take.
const ALLOWANCE: u64 = 100_000;

impl Horn {
    pub(super) fn discharge_guards(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let terms = &*self.system.terms;
        let mut guards = vec![Vec::new(); self.formals.len()];
        for rule in &self.rules {
            let conjuncts = terms.conjuncts(rule.constraint);
            for atom in &rule.body {
                let own: FxHashSet<Term> = atom.arguments.iter().copied().collect();
                let mut renaming = self.onto_formals(atom);
                for &conjunct in &conjuncts {
                    let variables = terms.free_variables(conjunct);
                    budget.spend(1 + variables.len() as u64)?;
                    if variables.iter().all(|variable| own.contains(variable)) {
                        guards[atom.predicate.index()].push(renaming.apply(conjunct));
                    }
                }
            }
        }
        let Some(invariants) = budget.within(ALLOWANCE, || self.inductive_subset(guards, budget))? else {
            return Ok(());
        };
        for rule in &mut self.rules {
            let mut known = FxHashSet::default();
            for atom in &rule.body {
                let index = atom.predicate.index();
                known.extend(
                    Substitution::new(terms, pairs(&self.formals[index], &atom.arguments))
                        .apply_all(&invariants[index]),
                );
            }
            rule.constraint =
                terms.and(terms.conjuncts(rule.constraint).into_iter().filter(|part| !known.contains(part)));
        }
        for (&symbol, view) in &self.views {
            let mut renaming = Substitution::new(terms, pairs(&self.formals[view.predicate.index()], &view.slots));
            self.invariants
                .extend(invariants[view.predicate.index()].iter().map(|&guard| (symbol, renaming.apply(guard))));
        }
        Ok(())
    }
}

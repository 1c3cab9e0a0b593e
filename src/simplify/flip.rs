//! Makes a clause set Horn by putting complements in the place of some predicates, where that can be done.
//!
//! `Safe(x) → Fill(x) ∨ Drain(x)` is the Horn clause `¬Fill(x), ¬Drain(x) → ¬Safe(x)` about the losing
//! states. No two literals of a clause may end up positive, which is a question of 2-SAT.

use std::collections::{BTreeMap, BTreeSet};

use super::way_back::WayBack;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::clausify::{ClauseSet, Provenance};
use crate::logic::{Clause, ClauseSystem, Literal, Symbol, SymbolInfo};

/// `None` if no choice of predicates makes the set Horn.
pub(crate) fn flipped_to_horn(
    set: &ClauseSet,
    proof: &Proof,
    budget: &Budget,
) -> Result<Option<(ClauseSet, WayBack)>, Exhausted> {
    let Some(flipped) = predicates_to_flip(&set.system, budget)? else { return Ok(None) };
    let terms = &*set.system.terms;
    let mut wider = set.clone();
    let mut way_back = WayBack::default();
    let mut complements = BTreeMap::new();
    for predicate in flipped {
        let info = terms.symbol(predicate);
        let complement = terms.add_symbol(SymbolInfo {
            name: format!("¬{}", info.name),
            arguments: info.arguments.clone(),
            result: None,
            definition: Some(!terms.apply(predicate, terms.formals(&info.arguments))),
        });
        complements.insert(predicate, complement);
        wider.system.predicates.insert(complement, set.system.predicates[&predicate].clone());
        way_back.record(predicate, !terms.apply(complement, set.system.formals(predicate)));
    }
    let mut clauses = Vec::with_capacity(set.sources.len());
    for (old, source) in set.system.clauses.iter().zip(&set.sources) {
        budget.spend(old.literals.len() as u64)?;
        let flip = |literal: &Literal| match complements.get(&literal.predicate) {
            Some(&predicate) => Literal { positive: !literal.positive, predicate, ..literal.clone() },
            None => literal.clone(),
        };
        let new = Clause { literals: old.literals.iter().map(flip).collect(), ..old.clone() };
        let step = derive(&wider, proof, old, source.step, &new);
        clauses.push((new, Provenance { step, ..source.clone() }));
    }
    Ok(Some((wider.with_clauses(clauses), way_back)))
}

/// Each old literal implies the new one by the definition of the complement.
fn derive(set: &ClauseSet, proof: &Proof, old: &Clause, step: StepId, new: &Clause) -> StepId {
    let conclusion = set.proof_clause(new);
    let changed = set.proof_clause(old).into_iter().zip(&conclusion).filter(|(old, new)| old != *new);
    let definitions = changed.map(|(old, &new)| proof.add([!old, new], Inference::Definition(new.positive())));
    let premises: Vec<StepId> = definitions.chain([step]).collect();
    proof.entailed(conclusion, premises)
}

/// Solves the 2-SAT problem by trying each predicate unflipped and then flipped, with propagation.
fn predicates_to_flip(system: &ClauseSystem, budget: &Budget) -> Result<Option<BTreeSet<Symbol>>, Exhausted> {
    let mut occurrences: BTreeMap<Symbol, Vec<(&Clause, usize)>> = BTreeMap::new();
    for clause in &system.clauses {
        for (position, literal) in clause.literals.iter().enumerate() {
            occurrences.entry(literal.predicate).or_default().push((clause, position));
        }
    }
    let mut chosen: BTreeMap<Symbol, bool> = BTreeMap::new();
    for &predicate in occurrences.keys() {
        let mut forced = consequences(&occurrences, &chosen, predicate, false, budget)?;
        if forced.is_none() {
            forced = consequences(&occurrences, &chosen, predicate, true, budget)?;
        }
        let Some(forced) = forced else { return Ok(None) };
        chosen.extend(forced);
    }
    Ok(Some(chosen.into_iter().filter(|choice| choice.1).map(|choice| choice.0).collect()))
}

/// The further choices that one forces; `None` if they contradict each other or the earlier ones.
fn consequences(
    occurrences: &BTreeMap<Symbol, Vec<(&Clause, usize)>>,
    earlier: &BTreeMap<Symbol, bool>,
    predicate: Symbol,
    is_flipped: bool,
    budget: &Budget,
) -> Result<Option<BTreeMap<Symbol, bool>>, Exhausted> {
    let mut forced = BTreeMap::new();
    let mut pending = vec![(predicate, is_flipped)];
    while let Some((predicate, is_flipped)) = pending.pop() {
        match earlier.get(&predicate).or(forced.get(&predicate)) {
            Some(&known) if known == is_flipped => continue,
            Some(_) => return Ok(None),
            None => forced.insert(predicate, is_flipped),
        };
        for &(clause, own) in &occurrences[&predicate] {
            budget.spend(1)?;
            if clause.literals[own].positive != is_flipped {
                let others = clause.literals.iter().enumerate().filter(|&(position, _)| position != own);
                pending.extend(others.map(|(_, literal)| (literal.predicate, literal.positive)));
            }
        }
    }
    Ok(Some(forced))
}

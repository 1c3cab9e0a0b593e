//! Splits clauses over finite universes into clauses with fewer variables.
//!
//! `A(x, y) ∨ B(y, z)` has n³ instances, and `S(y) ∨ B(y, z)` with `¬S(y) ∨ A(x, y)` have 2n². Equal
//! parts of different clauses share their name, so that what is learned about one holds for all.
//! Horn sets are left alone: they are solved by joins, which never list instances.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::definition::{expansion, predicate_for};
use super::draft::Draft;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Instance, Proof};
use crate::logic::{Node, Sort, Term, Terms};

/// Longer clauses are left as they are, since finding a part takes quadratic time.
const MAX_LITERALS: usize = 256;

pub(super) fn decompose(
    terms: &Terms,
    proof: &Proof,
    drafts: &mut Vec<Draft>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    if drafts.iter().all(|draft| draft.literals.iter().filter(|&&literal| is_positive(terms, literal)).count() <= 1) {
        return Ok(());
    }
    let mut namer = Namer { terms, proof, bound: FxHashMap::default(), names: FxHashMap::default() };
    let mut definitions = Vec::new();
    for draft in drafts.iter_mut().filter(|draft| (2..=MAX_LITERALS).contains(&draft.literals.len())) {
        loop {
            budget.spend(draft.literals.len() as u64)?;
            let Some(part) = smallest_part(terms, &draft.literals) else { break };
            definitions.extend(namer.name(draft, part));
        }
    }
    drafts.append(&mut definitions);
    Ok(())
}

fn is_positive(terms: &Terms, literal: Term) -> bool {
    !literal.is_negated() && matches!(terms.node(literal), Node::Apply(..))
}

struct Part {
    literals: Vec<Term>,
    rest: Vec<Term>,
    /// The variables that only the part has.
    private: Vec<Term>,
}

/// The literals within the smallest neighbourhood of a variable, unless that is all the variables.
fn smallest_part(terms: &Terms, literals: &[Term]) -> Option<Part> {
    let variables: Vec<Vec<Term>> = literals.iter().map(|&literal| terms.free_variables(literal)).collect();
    let mut neighbours: BTreeMap<Term, BTreeSet<Term>> = BTreeMap::new();
    for together in &variables {
        together.iter().for_each(|&variable| neighbours.entry(variable).or_default().extend(together));
    }
    if neighbours.keys().any(|&variable| matches!(terms.sort(variable), Some(Sort::Real | Sort::Int))) {
        return None;
    }
    let smallest = neighbours.values().min_by_key(|set| set.len()).filter(|set| set.len() < neighbours.len())?;
    let mut part = Part { literals: Vec::new(), rest: Vec::new(), private: smallest.iter().copied().collect() };
    for (&literal, own) in literals.iter().zip(&variables) {
        if !own.is_empty() && own.iter().all(|variable| smallest.contains(variable)) {
            part.literals.push(literal);
        } else {
            part.rest.push(literal);
            part.private.retain(|variable| !own.contains(variable));
        }
    }
    // Negative literals limit the instances that search finds, so the rest keeps those that it can.
    let is_shared = |literal| terms.free_variables(literal).iter().all(|variable| !part.private.contains(variable));
    part.rest.extend(part.literals.iter().filter(|&&literal| !is_positive(terms, literal) && is_shared(literal)));
    Some(part)
}

struct Namer<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    /// What the private variables of every part are called under its quantifier, by position and sort.
    bound: FxHashMap<(usize, Option<Sort>), Term>,
    names: FxHashMap<Term, Term>,
}

impl Namer<'_> {
    /// Puts a name in the place of the part. Returns the clause that defines the name, if it is new.
    fn name(&mut self, draft: &mut Draft, part: Part) -> Option<Draft> {
        let (terms, proof) = (self.terms, self.proof);
        let mut bound = |(position, &variable): (usize, &Term)| {
            let sort = terms.sort(variable);
            let fresh = || terms.fresh_variable(sort.expect("a variable has a sort"));
            (variable, *self.bound.entry((position, sort)).or_insert_with(fresh))
        };
        let renaming: Vec<(Term, Term)> = part.private.iter().enumerate().map(&mut bound).collect();
        let body = terms.substitute(terms.or(part.literals.iter().copied()), &renaming);
        let quantifier = terms.forall(&renaming.iter().map(|pair| pair.1).collect::<Vec<_>>(), body);

        // Search tries atoms false first. That enforces a part with a negative name, which is cheap if
        // it has a guard, and spares one with a positive name, whose instances all count.
        let binds = |literal| terms.free_variables(literal).iter().any(|variable| part.private.contains(variable));
        let negative = part.literals.iter().any(|&literal| !is_positive(terms, literal) && binds(literal));
        let label = format!("Side{}", self.names.len() + 1);
        let is_new = !self.names.contains_key(&quantifier);
        let name = *self.names.entry(quantifier).or_insert_with(|| {
            let atom = predicate_for(terms, label, quantifier.negated_if(negative));
            atom.expect("fresh variables capture none").negated_if(negative)
        });

        let beside = |first: Term| [&[first], &part.rest[..]].concat();
        let renamed = Instance { premise: draft.step(proof), substitution: renaming[..].into() };
        let general = proof.add(beside(quantifier), Inference::Generalize(proof.entailed(beside(body), [renamed])));
        *draft = Draft::new(beside(quantifier), general, draft.assertion);
        draft.resolve(0, &[name], expansion(proof, !name, &[!quantifier]));

        is_new.then(|| {
            let substitution = renaming.iter().map(|&(variable, bound)| (bound, variable)).collect();
            let opened = Instance { premise: expansion(proof, quantifier, &[body]), substitution };
            let literals = [&[!name], &part.literals[..]].concat();
            let step = proof.entailed(&literals[..], [expansion(proof, name, &[quantifier]).into(), opened]);
            Draft::new(literals, step, draft.assertion)
        })
    }
}

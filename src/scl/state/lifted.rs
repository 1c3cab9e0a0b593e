//! First-order resolution and factoring on closures.
//!
//! Invariant: a `LiftedClosure` clause follows from N, mentions no constant of B, and its constraint holds
//! under its grounding. Literals that are equal under the grounding always unify.

use super::atoms::GroundLiteral;
use super::constants::ConstId;
use crate::arith::Rational;
use crate::certificate::StepId;
use crate::logic::{Argument, Clause, GroundInstance, Term, Unifier};
use crate::scl::shared::{Antecedent, ClauseId, Derived, Shared};

#[derive(Clone, Debug)]
pub(crate) struct LiftedClosure {
    pub clause: Clause,
    pub grounding: Vec<ConstId>,
    /// Cσ, literal by literal.
    pub ground: Vec<GroundLiteral>,
    pub step: Option<StepId>,
    pub premises: Vec<Antecedent>,
}

impl LiftedClosure {
    /// Resolves one occurrence of the pivot's complement against all occurrences of the pivot in the
    /// reason, which Propagate has factored.
    pub fn resolve(self, shared: &Shared, reason: LiftedClosure, pivot: GroundLiteral) -> LiftedClosure {
        let own = self.ground.iter().position(|&literal| literal == !pivot);
        let theirs = (self.ground.len()..).zip(&reason.ground).filter(|(_, literal)| **literal == pivot);
        let unified: Vec<usize> = own.into_iter().chain(theirs.map(|pair| pair.0)).collect();
        infer(shared, vec![self, reason], &unified, &unified)
    }

    pub fn factorize(self, shared: &Shared, literal: GroundLiteral) -> LiftedClosure {
        let unified: Vec<usize> =
            (0..self.ground.len()).filter(|&position| self.ground[position] == literal).take(2).collect();
        infer(shared, vec![self], &unified, &unified[1..])
    }

    pub fn factorize_all(mut self, shared: &Shared) -> LiftedClosure {
        while let Some(position) = (1..self.ground.len()).find(|&i| self.ground[..i].contains(&self.ground[i])) {
            let literal = self.ground[position];
            self = self.factorize(shared, literal);
        }
        self
    }

    pub fn store(self, shared: &Shared) -> (ClauseId, Box<[ConstId]>) {
        (shared.store(Derived { clause: self.clause, step: self.step, premises: self.premises }), self.grounding.into())
    }
}

/// Joins closures renamed apart, unifies the literals at some positions of the join and drops those
/// at others.
fn infer(shared: &Shared, parts: Vec<LiftedClosure>, unified: &[usize], dropped: &[usize]) -> LiftedClosure {
    let mut sorts = Vec::new();
    let mut constants = Vec::new();
    let mut literals = Vec::new();
    let mut ground = Vec::new();
    for part in &parts {
        let offset = sorts.len() as u32;
        literals.extend(part.clause.literals.iter().map(|literal| literal.renamed(|v| Argument::Variable(v + offset))));
        sorts.extend(&part.clause.sorts);
        constants.extend(&part.grounding);
        ground.extend(&part.ground);
    }
    let mut unifier = Unifier::new(sorts.len());
    for pair in unified.windows(2) {
        for (a, b) in literals[pair[0]].arguments.iter().zip(&literals[pair[1]].arguments) {
            unifier.unify(a, b, &sorts);
        }
    }
    let survivors: Vec<usize> = (0..sorts.len()).filter(|&variable| !unifier.is_bound(variable)).collect();
    let image = |variable: u32| match unifier.walk(Argument::Variable(variable)) {
        Argument::Variable(root) => Argument::Variable(survivors.partition_point(|&v| v < root as usize) as u32),
        value => value,
    };
    let kept = || (0..literals.len()).filter(|position| !dropped.contains(position));
    let mut clause = Clause {
        sorts: survivors.iter().map(|&variable| sorts[variable]).collect(),
        constraint: Vec::new(),
        literals: kept().map(|position| literals[position].renamed(image)).collect(),
    };
    let terms = shared.terms();
    let mut instances = Vec::new();
    let mut offset = 0;
    for part in &parts {
        let images: Vec<Term> =
            (0..part.clause.sorts.len() as u32).map(|v| clause.argument_term(terms, &image(v + offset))).collect();
        clause.constraint.extend(part.clause.terms_at(terms, &part.clause.constraint, &images));
        instances.push((part, images));
        offset += part.clause.sorts.len() as u32;
    }
    clause.constraint.retain(|&conjunct| conjunct != Term::TRUE);
    clause.constraint.sort_unstable();
    clause.constraint.dedup();
    let instance = |(part, images): &(&LiftedClosure, Vec<Term>)| {
        Some(shared.set.instance(part.step?, &part.clause.sorts, images))
    };
    let step = shared.justify(&clause, || instances.iter().map(instance).collect());
    // Clauses without a grounding give one without.
    let grounding = survivors.iter().filter_map(|&variable| constants.get(variable).copied()).collect();
    let ground = kept().filter_map(|position| ground.get(position).copied()).collect();
    // Reasons come before the conflict that they were resolved into, as in a derivation.
    LiftedClosure {
        clause,
        grounding,
        ground,
        step,
        premises: parts.into_iter().rev().flat_map(|part| part.premises).collect(),
    }
}

impl Shared {
    /// Stores the resolvent of two clauses on one literal of each; `None` unless those have one predicate and
    /// opposite signs. Whether their arguments unify is left to the check of its derivation.
    pub(in crate::scl) fn resolvent(&self, premises: [(ClauseId, usize); 2]) -> Option<ClauseId> {
        let [first, second] = premises.map(|(id, position)| self.clause(id).literals.get(position));
        let (first, second) = first.zip(second)?;
        if first.predicate != second.predicate || first.positive == second.positive {
            return None;
        }
        let open = |(id, _): (ClauseId, usize)| LiftedClosure {
            clause: self.clause(id).clone(),
            grounding: Vec::new(),
            ground: Vec::new(),
            step: self.step(id),
            premises: vec![self.premise(id, Vec::new)],
        };
        let pivots = [premises[0].1, self.clause(premises[0].0).literals.len() + premises[1].1];
        Some(infer(self, premises.map(open).into(), &pivots, &pivots).store(self).0)
    }

    pub(in crate::scl) fn premise(&self, clause: ClauseId, values: impl FnOnce() -> Vec<Rational>) -> Antecedent {
        match self.look_up(clause) {
            Ok(position) => Antecedent::Input(GroundInstance { clause: position, values: values() }),
            Err(_) => Antecedent::Derived(clause),
        }
    }
}

/// The clause with each Real or Int numeral of C moved into Λ, as free constants need it.
pub(in crate::scl) fn abstracted(shared: &Shared, id: ClauseId) -> ClauseId {
    let (terms, original) = (shared.terms(), shared.clause(id));
    let mut clause = original.clone();
    for literal in &mut clause.literals {
        for (argument, &sort) in literal.arguments.iter_mut().zip(&shared.set.system.predicates[&literal.predicate]) {
            if let (Argument::Value(value), None) = (&*argument, sort.size()) {
                let variable = clause.sorts.len() as u32;
                clause.constraint.push(terms.equal(terms.variable(variable, sort), terms.number(value.clone())));
                clause.sorts.push(sort);
                *argument = Argument::Variable(variable);
            }
        }
    }
    if clause == *original {
        return id;
    }
    let step = shared.justify(&clause, || Some(vec![shared.step(id)?.into()]));
    shared.store(Derived { clause, step, premises: vec![shared.premise(id, Vec::new)] })
}

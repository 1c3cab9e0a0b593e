//! What the propositions stand for, and the proof steps for the clauses that search derives.
//!
//! The hints of a step are found by a walk of their own over the reasons, so that analysis costs the
//! same with and without a proof. Invariant: a fact has its unit step before its reason is forgotten.

use super::arena::Arena;
use super::trail::{Antecedent, BooleanTrail};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::Term;
use crate::sat::Lit;

pub(super) struct SearchLog<'a> {
    pub proof: Option<&'a Proof>,
    /// By proposition.
    formulas: Vec<Term>,
    /// By proposition, for those of level 0.
    units: Vec<Option<StepId>>,
    facts_logged: usize,
    /// By proposition, the last derivation in which it had its value.
    stamps: Vec<u64>,
    stamp: u64,
}

impl<'a> SearchLog<'a> {
    pub fn new(proof: Option<&'a Proof>) -> SearchLog<'a> {
        SearchLog { proof, formulas: Vec::new(), units: Vec::new(), facts_logged: 0, stamps: Vec::new(), stamp: 0 }
    }

    pub fn add_proposition(&mut self, formula: Term) {
        self.formulas.push(formula);
        if self.proof.is_some() {
            self.units.push(None);
            self.stamps.push(0);
        }
    }

    pub fn formula(&self, literal: Lit) -> Term {
        self.formulas[literal.proposition().index()].negated_if(literal.is_negated())
    }

    fn formulas(&self, literals: &[Lit]) -> Box<[Term]> {
        literals.iter().map(|&literal| self.formula(literal)).collect()
    }

    /// Gives each fact its unit step.
    pub fn log_facts(&mut self, trail: &BooleanTrail, clauses: &Arena) {
        let Some(proof) = self.proof else { return };
        for &fact in &trail.facts()[self.facts_logged..] {
            let step = self.chain(proof, &[fact], trail.reason(fact), trail, clauses);
            self.units[fact.proposition().index()] = Some(step);
        }
        self.facts_logged = trail.facts().len();
    }

    /// The step for a clause whose negation makes `conflict` false through the reasons on the trail.
    pub fn derive(
        &mut self,
        clause: &[Lit],
        conflict: &Antecedent,
        trail: &BooleanTrail,
        clauses: &Arena,
    ) -> Option<StepId> {
        self.log_facts(trail, clauses);
        Some(self.chain(self.proof?, clause, conflict, trail, clauses))
    }

    fn chain(
        &mut self,
        proof: &Proof,
        clause: &[Lit],
        conflict: &Antecedent,
        trail: &BooleanTrail,
        clauses: &Arena,
    ) -> StepId {
        self.stamp += 1;
        clause.iter().for_each(|literal| self.stamps[literal.proposition().index()] = self.stamp);
        let mut hints = Vec::new();
        let mut pending = vec![(conflict, trail.clause(conflict, clauses).iter())];
        while let Some((reason, literals)) = pending.last_mut() {
            if let Some(&literal) = literals.next() {
                let index = literal.proposition().index();
                if std::mem::replace(&mut self.stamps[index], self.stamp) != self.stamp {
                    let reason = trail.reason(literal);
                    match self.units[index] {
                        Some(unit) => hints.push(unit),
                        None => pending.push((reason, trail.clause(reason, clauses).iter())),
                    }
                }
                continue;
            }
            hints.extend(match **reason {
                Antecedent::Clause(id) => clauses.step(id),
                Antecedent::Lemma(lemma) => {
                    let literals = self.formulas(trail.clause(reason, clauses));
                    Some(proof.add(literals, Inference::Farkas(trail.factors(lemma).into())))
                }
                Antecedent::Explained(slot) => trail.explained_step(slot),
                // The checker compares bounds on one form by itself.
                Antecedent::Bound(_) | Antecedent::None | Antecedent::Deferred => None,
            });
            pending.pop();
        }
        match (conflict, &hints[..]) {
            (Antecedent::Clause(id), &[only]) if clauses.literals(*id) == clause => only,
            _ => proof.add(self.formulas(clause), Inference::Propagation(hints.into())),
        }
    }

    /// The step of a literal of level 0, after `log_facts`.
    pub fn unit(&self, fact: Lit) -> Option<StepId> {
        *self.units.get(fact.proposition().index())?
    }

    /// The step for the clause of `step` without its literals that are false at level 0.
    pub fn shorten(&self, step: StepId, old: &[Lit], new: &[Lit]) -> Option<StepId> {
        let hints = old.iter().filter_map(|&literal| self.unit(literal)).chain([step]).collect();
        Some(self.proof?.add(self.formulas(new), Inference::Propagation(hints)))
    }
}

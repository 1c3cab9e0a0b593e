//! A clause on its way to `Λ ‖ C`, with its derivation.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Term, Terms};

#[derive(Clone)]
pub(super) struct Draft {
    /// A disjunction of any formulas. Its free variables are universal.
    pub literals: Vec<Term>,
    /// A step, then the definitions resolved with it since. Backwards they are the hints from which
    /// the clause follows by propagation, so a run of simple rewrites costs one step.
    pub hints: SmallVec<[StepId; 4]>,
    pub assertion: Option<usize>,
    /// At least the free variables.
    pub scope: FxHashSet<Term>,
}

impl Draft {
    /// The step derives exactly these literals.
    pub fn new(literals: Vec<Term>, step: StepId, assertion: Option<usize>) -> Draft {
        Draft { literals, hints: smallvec![step], assertion, scope: FxHashSet::default() }
    }

    /// A clause that no assertion accounts for.
    pub fn lemma(proof: &Proof, literals: Vec<Term>, premises: impl IntoIterator<Item = StepId>) -> Draft {
        let step = proof.entailed(&literals[..], premises);
        Draft::new(literals, step, None)
    }

    /// The step that derives the clause as it stands.
    pub fn step(&mut self, proof: &Proof) -> StepId {
        if self.hints.len() > 1 {
            let rule = Inference::Propagation(self.hints.iter().rev().copied().collect());
            self.hints = smallvec![proof.add(&self.literals[..], rule)];
        }
        self.hints[0]
    }

    /// Puts `parts` in the place of a literal, by the step `¬literal ∨ parts`.
    pub fn resolve(&mut self, position: usize, parts: &[Term], step: StepId) {
        self.literals.splice(position..=position, parts.iter().copied());
        self.hints.push(step);
    }

    /// Becomes a clause that this one and the lemmas entail.
    pub fn conclude(&mut self, proof: &Proof, mut literals: Vec<Term>, lemmas: impl IntoIterator<Item = StepId>) {
        literals.retain(|&literal| literal != Term::FALSE);
        let step = self.step(proof);
        self.hints = smallvec![proof.entailed(&literals[..], [step].into_iter().chain(lemmas))];
        self.literals = literals;
    }

    /// Becomes its own instance; `None` if a quantifier would capture a variable.
    pub fn instantiate(&mut self, terms: &Terms, proof: &Proof, substitution: &[(Term, Term)]) -> Option<()> {
        let mut literals = terms.substitute_all(&self.literals, substitution)?;
        literals.retain(|&literal| literal != Term::FALSE);
        let instance = Instance { premise: self.step(proof), substitution: substitution.into() };
        self.hints = smallvec![proof.add(&literals[..], Inference::Instantiate(instance))];
        self.literals = literals;
        Some(())
    }
}

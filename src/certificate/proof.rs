//! The log of derived clauses.
//!
//! A clause is a disjunction of formulas whose free variables are universal. The log only grows and
//! is shared between threads; a premise is always older than the step that uses it.

use crate::arith::Rational;
use crate::logic::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StepId(u32);

impl StepId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A premise under a simultaneous substitution of terms for its free variables.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub premise: StepId,
    pub substitution: Box<[(Term, Term)]>,
}

impl From<StepId> for Instance {
    fn from(premise: StepId) -> Instance {
        Instance { premise, substitution: Box::default() }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Inference {
    /// The clause is one assertion of the problem.
    Input,
    /// The clause contains one of the `defining_clauses` of the term.
    Definition(Term),
    /// The clause contains the `congruence_clause` of two applications.
    Congruence(Term, Term),
    /// Each pair in turn is made equal: the clause has its disequality, or it is equal by the earlier
    /// pairs, directly or as two applications with equal arguments. The last pair's equation is in the
    /// clause, or is `false`. An applied predicate stands here as a term of sort Bool.
    Equality(Box<[(Term, Term)]>),
    /// The clause is the premise with two constants exchanged, which leaves the assertions as they are.
    Symmetry(StepId, Term, Term),
    /// Each literal is an inequality, never an equation. The sum of their negations, as
    /// `Terms::as_atom` gives them and with these positive factors, is a false comparison of numbers.
    Farkas(Box<[Rational]>),
    /// The clause is the instance. Each image fits the sort of its variable.
    Instantiate(Instance),
    /// From `C ∨ φ` follows `C ∨ ∀x̄. φ` if x̄ is not free in C. The quantifier is the first literal.
    Generalize(StepId),
    /// Assume that the clause is false. Then each hint in turn is true, or has one literal left that
    /// is assumed, until one is false. A comparison also takes its value from the assumed bounds and
    /// equations on the same form, so `x ≤ 1` makes `x ≤ 2` true and `x = 3` false without a hint.
    Propagation(Box<[StepId]>),
    /// From `φ[n := 0]` and `n < 0 ∨ ¬φ ∨ φ[n := n + 1]` follows `n < 0 ∨ φ`, for an Int variable n.
    Induction { base: StepId, step: StepId, variable: Term, formula: Term },
    /// The clause follows from the instances by quantifier-free reasoning with arithmetic and
    /// congruence, where free variables are constants and quantified formulas are atoms. It is a
    /// promise that costs search nothing; a certificate has the steps above in its place.
    Entailed(Box<[Instance]>),
}

impl Inference {
    pub fn for_each_premise(&self, mut visit: impl FnMut(StepId)) {
        match self {
            Inference::Induction { base, step, .. } => [*base, *step].into_iter().for_each(visit),
            Inference::Input
            | Inference::Definition(_)
            | Inference::Congruence(..)
            | Inference::Equality(_)
            | Inference::Farkas(_) => {}
            Inference::Instantiate(Instance { premise, .. })
            | Inference::Generalize(premise)
            | Inference::Symmetry(premise, ..) => visit(*premise),
            Inference::Propagation(hints) => hints.iter().copied().for_each(visit),
            Inference::Entailed(instances) => instances.iter().for_each(|instance| visit(instance.premise)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ProofStep {
    pub clause: Box<[Term]>,
    pub rule: Inference,
}

#[derive(Default)]
pub(crate) struct Proof {
    steps: boxcar::Vec<ProofStep>,
}

impl Proof {
    pub fn add(&self, clause: impl Into<Box<[Term]>>, rule: Inference) -> StepId {
        let index = self.steps.push(ProofStep { clause: clause.into(), rule });
        StepId(u32::try_from(index).expect("fewer than 2^32 steps"))
    }

    pub fn entailed(
        &self,
        clause: impl Into<Box<[Term]>>,
        premises: impl IntoIterator<Item = impl Into<Instance>>,
    ) -> StepId {
        self.add(clause, Inference::Entailed(premises.into_iter().map(Into::into).collect()))
    }

    /// Adds the instance as a step. No quantifier of the premise may capture a variable.
    pub fn instantiate(&self, terms: &Terms, instance: Instance) -> StepId {
        if instance.substitution.iter().all(|(variable, image)| variable == image) {
            return instance.premise;
        }
        let clause = self.instance_clause(terms, &instance).expect("no variable is captured");
        self.add(clause, Inference::Instantiate(instance))
    }

    /// The literals of an instance other than `false`; `None` if a variable would be captured.
    pub fn instance_clause(&self, terms: &Terms, instance: &Instance) -> Option<Vec<Term>> {
        let mut clause = terms.substitute_all(self.clause(instance.premise), &instance.substitution)?;
        clause.retain(|&literal| literal != Term::FALSE);
        Some(clause)
    }

    pub fn step(&self, id: StepId) -> &ProofStep {
        &self.steps[id.index()]
    }

    pub fn clause(&self, id: StepId) -> &[Term] {
        &self.step(id).clause
    }

    /// The steps that `root` rests on, itself included, premises first.
    pub fn used_by(&self, root: StepId) -> Vec<StepId> {
        self.used_by_all(&[root])
    }

    pub fn used_by_all(&self, roots: &[StepId]) -> Vec<StepId> {
        let end = roots.iter().map(|root| root.0 + 1).max().unwrap_or(0);
        let mut used = vec![false; end as usize];
        roots.iter().for_each(|root| used[root.index()] = true);
        let mut found = Vec::new();
        for id in (0..end).rev().map(StepId) {
            if used[id.index()] {
                found.push(id);
                self.step(id).rule.for_each_premise(|premise| used[premise.index()] = true);
            }
        }
        found.reverse();
        found
    }
}

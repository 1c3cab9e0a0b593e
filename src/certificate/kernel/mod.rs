//! The trusted kernel: one short function per kind of step.
//!
//! Invariant: every clause in `Kernel::derived` follows from the inputs. Checking a step evaluates
//! what the step carries and never searches.

mod assumptions;
mod equality;
mod interpret;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

pub(crate) use assumptions::{Assumptions, Effect};
pub(crate) use interpret::{Obligation, obligations};

use crate::arith::{Linear, Rational, Relation};
use crate::certificate::{
    Inference, Instance, Proof, ProofStep, StepId, congruence_clause, defining_clauses, exchanged, flattened,
};
use crate::logic::{Node, Sort, Term, Terms};

/// Why a step does not follow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("the clause is not an assertion of the problem")]
    NotAnInput,
    #[error("the clause contains no defining clause of the term")]
    NotADefinition,
    #[error("the clause does not contain the congruence of the two applications")]
    NotACongruence,
    #[error("a pair is not equal by the clause or by congruence, or the last one does not make the clause true")]
    NotAnEquality,
    #[error("the clause is not the premise under an exchange of constants that leaves the assertions as they are")]
    NotASymmetry,
    #[error("each literal must be an inequality with a positive factor")]
    NotInequalities,
    #[error("the weighted sum of the negated literals is no contradiction")]
    NoContradiction,
    #[error("the substitution must map distinct variables to terms of their sorts")]
    IllSorted,
    #[error("a quantifier would capture a variable")]
    Capture,
    #[error("the clause does not generalise the premise over variables that are free nowhere else")]
    NotAGeneralization,
    #[error("the premises and the clause are not the base, the step and the conclusion of an induction")]
    NotAnInduction,
    #[error("hint {0} has more than one open literal")]
    NotUnit(usize),
    #[error("the hints lead to no false clause")]
    NoConflict,
    #[error("the step is an unexpanded promise")]
    Unexpanded,
    #[error("the last clause is not the one to be shown")]
    WrongConclusion,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("step s{}: {flaw}", step.index() + 1)]
pub(crate) struct RejectedStep {
    pub step: StepId,
    pub flaw: Flaw,
}

/// Checks that `root` derives the empty clause from the inputs.
#[cfg(test)]
pub(crate) fn check_refutation(
    terms: &Terms,
    inputs: &[Term],
    proof: &Proof,
    root: StepId,
) -> Result<(), RejectedStep> {
    let mut kernel = Kernel::new(terms, inputs, proof);
    kernel.check_steps(proof.used_by(root))?;
    kernel.concludes(root, &[])
}

/// Checks that the clause of `root` follows from the inputs.
#[cfg(test)]
pub(crate) fn check_derivation(
    terms: &Terms,
    inputs: &[Term],
    proof: &Proof,
    root: StepId,
) -> Result<(), RejectedStep> {
    let mut kernel = Kernel::new(terms, inputs, proof);
    kernel.check_steps(proof.used_by(root))?;
    kernel.concludes(root, proof.clause(root))
}

pub(crate) struct Kernel<'a> {
    terms: &'a Terms,
    inputs: FxHashSet<Term>,
    proof: &'a Proof,
    /// By step. A step that has not passed is the clause `true`, which helps no other step.
    derived: Vec<Cow<'a, [Term]>>,
    assumptions: Assumptions<'a>,
    /// The pairs of constants whose exchange has been seen to leave the inputs as they are.
    symmetries: FxHashSet<(Term, Term)>,
}

const UNCHECKED: Cow<'_, [Term]> = Cow::Borrowed(&[Term::TRUE]);

fn require(condition: bool, flaw: Flaw) -> Result<(), Flaw> {
    if condition { Ok(()) } else { Err(flaw) }
}

fn contains_all(clause: &[Term], part: impl IntoIterator<Item = Term>) -> bool {
    let mut part = part.into_iter().filter(|&literal| literal != Term::FALSE);
    if clause.len() <= 16 {
        return part.all(|literal| clause.contains(&literal));
    }
    let clause: FxHashSet<Term> = clause.iter().copied().collect();
    part.all(|literal| clause.contains(&literal))
}

impl<'a> Kernel<'a> {
    pub fn new(terms: &'a Terms, inputs: &[Term], proof: &'a Proof) -> Self {
        let inputs = inputs.iter().copied().collect();
        Kernel {
            terms,
            inputs,
            proof,
            derived: Vec::new(),
            assumptions: Assumptions::new(terms),
            symmetries: FxHashSet::default(),
        }
    }

    pub fn check_steps(&mut self, steps: impl IntoIterator<Item = StepId>) -> Result<(), RejectedStep> {
        for step in steps {
            let clause = self.check(self.proof.step(step)).map_err(|flaw| RejectedStep { step, flaw })?;
            if self.derived.len() <= step.index() {
                self.derived.resize(step.index() + 1, UNCHECKED);
            }
            self.derived[step.index()] = clause;
        }
        Ok(())
    }

    /// Checks that a step has passed, and has no literal outside `goal`.
    pub fn concludes(&self, step: StepId, goal: &[Term]) -> Result<(), RejectedStep> {
        let is_within = contains_all(goal, clause_of(&self.derived, step).iter().copied());
        require(is_within, Flaw::WrongConclusion).map_err(|flaw| RejectedStep { step, flaw })
    }

    fn check(&mut self, step: &'a ProofStep) -> Result<Cow<'a, [Term]>, Flaw> {
        let clause = &*step.clause;
        match &step.rule {
            Inference::Input => self.input(clause),
            Inference::Definition(term) => self.definition(clause, *term),
            Inference::Congruence(a, b) => self.congruence(clause, *a, *b),
            Inference::Equality(pairs) => require(equality::shows(self.terms, pairs, clause), Flaw::NotAnEquality),
            Inference::Symmetry(premise, a, b) => self.symmetry(clause, *premise, *a, *b),
            Inference::Farkas(factors) => self.farkas(clause, factors),
            Inference::Instantiate(instance) => return self.instantiate(instance).map(Cow::Owned),
            Inference::Generalize(premise) => self.generalize(clause, *premise),
            Inference::Induction { base, step, variable, formula } => {
                self.induction(clause, *base, *step, *variable, *formula)
            }
            Inference::Propagation(hints) => self.propagation(clause, hints),
            Inference::Entailed(_) => Err(Flaw::Unexpanded),
        }?;
        Ok(Cow::Borrowed(clause))
    }

    fn input(&self, clause: &[Term]) -> Result<(), Flaw> {
        require(matches!(clause, [formula] if self.inputs.contains(formula)), Flaw::NotAnInput)
    }

    fn definition(&self, clause: &[Term], term: Term) -> Result<(), Flaw> {
        // Listing every clause of a wide conjunction or a quantifier for each use would be quadratic.
        let picks_a_part = clause.contains(&!term.positive())
            && match self.terms.node(term) {
                Node::And(children) => clause.iter().any(|literal| children.binary_search(literal).is_ok()),
                Node::Forall(_, body) => clause.contains(body),
                _ => false,
            };
        let listed = || defining_clauses(self.terms, term).into_iter().rev().any(|part| contains_all(clause, part));
        require(picks_a_part || listed(), Flaw::NotADefinition)
    }

    fn congruence(&self, clause: &[Term], a: Term, b: Term) -> Result<(), Flaw> {
        require(
            congruence_clause(self.terms, a, b).is_some_and(|part| contains_all(clause, part)),
            Flaw::NotACongruence,
        )
    }

    fn symmetry(&mut self, clause: &[Term], premise: StepId, a: Term, b: Term) -> Result<(), Flaw> {
        if !self.symmetries.contains(&(a, b)) {
            let inputs = flattened(self.terms, self.inputs.iter().copied());
            require(exchanged(self.terms, inputs, a, b) == Some(inputs), Flaw::NotASymmetry)?;
            self.symmetries.insert((a, b));
        }
        let images = clause_of(&self.derived, premise).iter().map(|&literal| exchanged(self.terms, literal, a, b));
        let images: Option<Vec<Term>> = images.collect();
        require(images.is_some_and(|images| contains_all(clause, images)), Flaw::NotASymmetry)
    }

    fn farkas(&self, clause: &[Term], factors: &[Rational]) -> Result<(), Flaw> {
        require(clause.len() == factors.len() && factors.iter().all(Rational::is_positive), Flaw::NotInequalities)?;
        let (mut monomials, mut constant, mut relation) = (Vec::new(), Rational::ZERO, Relation::Le);
        for (&literal, factor) in clause.iter().zip(factors) {
            let atom = self.terms.as_atom(!literal).ok_or(Flaw::NotInequalities)?;
            match atom.relation {
                Relation::Le => {}
                Relation::Lt => relation = Relation::Lt,
                _ => return Err(Flaw::NotInequalities),
            }
            monomials.extend(atom.lhs.monomials().iter().map(|(leaf, c)| (*leaf, c * factor)));
            constant += &atom.lhs.constant * factor;
        }
        let sum = Linear::new(monomials, constant);
        require(sum.is_constant() && !relation.holds(&sum.constant), Flaw::NoContradiction)
    }

    fn instantiate(&self, instance: &Instance) -> Result<Vec<Term>, Flaw> {
        let mut seen = FxHashSet::default();
        for &(variable, image) in &instance.substitution {
            let Node::Variable(_, sort) = self.terms.node(variable) else { return Err(Flaw::IllSorted) };
            require(seen.insert(variable) && self.terms.fits(image, *sort), Flaw::IllSorted)?;
        }
        let premise = clause_of(&self.derived, instance.premise);
        self.terms.substitute_all(premise, &instance.substitution).ok_or(Flaw::Capture)
    }

    fn generalize(&self, clause: &[Term], premise: StepId) -> Result<(), Flaw> {
        let [quantifier, rest @ ..] = clause else { return Err(Flaw::NotAGeneralization) };
        let Node::Forall(bound, body) = self.terms.node(*quantifier) else { return Err(Flaw::NotAGeneralization) };
        let others = clause_of(&self.derived, premise).iter().copied().filter(|literal| literal != body);
        let escapes = |&literal: &Term| self.terms.free_variables(literal).iter().any(|v| bound.contains(v));
        let sound = !quantifier.is_negated() && contains_all(rest, others) && !rest.iter().any(escapes);
        require(sound, Flaw::NotAGeneralization)
    }

    /// Other free variables are universal in all three clauses, so they stay fixed throughout.
    fn induction(&self, clause: &[Term], base: StepId, step: StepId, n: Term, formula: Term) -> Result<(), Flaw> {
        let terms = self.terms;
        require(matches!(terms.node(n), Node::Variable(_, Sort::Int)), Flaw::NotAnInduction)?;
        let zero = terms.number(Rational::ZERO);
        let successor = terms.sum(terms.combine([(n, Rational::ONE)], Rational::ONE));
        let at = |image: Term| terms.substitute_all(&[formula], &[(n, image)]).map(|all| all[0]).ok_or(Flaw::Capture);
        let is_negative = terms.compare(n, Relation::Lt, zero);
        let starts = contains_all(&[at(zero)?], clause_of(&self.derived, base).iter().copied());
        let goes_on =
            contains_all(&[is_negative, !formula, at(successor)?], clause_of(&self.derived, step).iter().copied());
        require(starts && goes_on && contains_all(clause, [is_negative, formula]), Flaw::NotAnInduction)
    }

    fn propagation(&mut self, clause: &[Term], hints: &[StepId]) -> Result<(), Flaw> {
        if self.assumptions.restart(clause) == Effect::Conflict {
            return Ok(());
        }
        for (position, &hint) in hints.iter().enumerate() {
            match self.assumptions.propagate(clause_of(&self.derived, hint)) {
                Effect::Conflict => return Ok(()),
                Effect::Open => return Err(Flaw::NotUnit(position + 1)),
                Effect::Satisfied => {}
            }
        }
        Err(Flaw::NoConflict)
    }
}

fn clause_of<'a>(derived: &'a [Cow<'_, [Term]>], step: StepId) -> &'a [Term] {
    derived.get(step.index()).map_or(&[Term::TRUE], |clause| clause)
}

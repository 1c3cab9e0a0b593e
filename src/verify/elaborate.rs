//! Expands the `Entailed` steps that a conclusion uses into steps that the kernel checks.
//!
//! Most are plain resolution, which propagation alone shows. The rest go to the ground solver.

use crate::budget::{Budget, Exhausted};
use crate::certificate::kernel::{Assumptions, Effect, Kernel};
use crate::certificate::{Inference, Instance, Proof, StepId};
use crate::logic::{Node, Term, Terms};
use crate::smt::Solver;

/// Passes over the premises before propagation is given up; it keeps the attempt linear.
const PASSES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ElaborationError {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    #[error("internal error: derived clause {} does not follow from its premises", .0.index())]
    DoesNotFollow(StepId),
}

/// A step with the clause of `root` that rests on no `Entailed` step.
pub(crate) fn elaborate(
    terms: &Terms,
    proof: &Proof,
    root: StepId,
    budget: &Budget,
) -> Result<StepId, ElaborationError> {
    Ok(elaborate_all(terms, proof, &[root], budget)?[0])
}

/// Whether the kernel accepts that each step derives the clause beside it from the assertions in the log.
pub(crate) fn are_derived(
    terms: &Terms,
    proof: &Proof,
    claims: &[(StepId, Vec<Term>)],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let roots = match elaborate_all(terms, proof, &Vec::from_iter(claims.iter().map(|claim| claim.0)), budget) {
        Ok(roots) => roots,
        Err(ElaborationError::DoesNotFollow(_)) => return Ok(false),
        Err(ElaborationError::Exhausted(exhausted)) => return Err(exhausted),
    };
    let used = proof.used_by_all(&roots);
    budget.spend(used.len() as u64)?;
    let assertions = used.iter().map(|&id| proof.step(id)).filter(|step| matches!(step.rule, Inference::Input));
    let inputs: Vec<Term> = assertions.flat_map(|step| step.clause.iter().copied()).collect();
    let mut kernel = Kernel::new(terms, &inputs, proof);
    let is_checked = kernel.check_steps(used).is_ok();
    Ok(is_checked && roots.iter().zip(claims).all(|(&root, claim)| kernel.concludes(root, &claim.1).is_ok()))
}

pub(super) fn elaborate_all(
    terms: &Terms,
    proof: &Proof,
    roots: &[StepId],
    budget: &Budget,
) -> Result<Vec<StepId>, ElaborationError> {
    let used = proof.used_by_all(roots);
    let mut replacements: Vec<Option<StepId>> = vec![None; used.last().map_or(0, |last| last.index() + 1)];
    let mut expander = Expander::new(terms, proof);
    for id in used {
        let step = proof.step(id);
        let mut is_stale = matches!(step.rule, Inference::Entailed(_));
        step.rule.for_each_premise(|premise| is_stale |= replacements[premise.index()].is_some());
        if !is_stale {
            continue;
        }
        budget.spend(step.clause.len() as u64 + 1)?;
        let new = |premise: &StepId| replacements[premise.index()].unwrap_or(*premise);
        let renewed = |instance: &Instance| Instance { premise: new(&instance.premise), ..instance.clone() };
        let rule = match &step.rule {
            Inference::Entailed(instances) => {
                let premises = instances.iter().map(|instance| proof.instantiate(terms, renewed(instance))).collect();
                let hints = expander.hints(&step.clause, premises, budget)?;
                Inference::Propagation(hints.ok_or(ElaborationError::DoesNotFollow(id))?.into())
            }
            Inference::Instantiate(instance) => Inference::Instantiate(renewed(instance)),
            Inference::Generalize(premise) => Inference::Generalize(new(premise)),
            Inference::Induction { base, step, variable, formula } => {
                Inference::Induction { base: new(base), step: new(step), variable: *variable, formula: *formula }
            }
            Inference::Symmetry(premise, a, b) => Inference::Symmetry(new(premise), *a, *b),
            Inference::Propagation(hints) => Inference::Propagation(hints.iter().map(new).collect()),
            other => other.clone(),
        };
        replacements[id.index()] = Some(proof.add(step.clause.clone(), rule));
    }
    Ok(roots.iter().map(|root| replacements[root.index()].unwrap_or(*root)).collect())
}

pub(super) struct Expander<'a> {
    terms: &'a Terms,
    proof: &'a Proof,
    assumptions: Assumptions<'a>,
}

impl<'a> Expander<'a> {
    pub fn new(terms: &'a Terms, proof: &'a Proof) -> Self {
        Expander { terms, proof, assumptions: Assumptions::new(terms) }
    }

    /// Proves a valid clause at once. A promise would have every step that rests on it copied later.
    pub fn tautology(&mut self, clause: Vec<Term>, budget: &Budget) -> Result<StepId, Exhausted> {
        // With no hints the kernel rejects a clause that is not valid after all.
        let hints = self.hints(&clause, Vec::new(), budget)?.unwrap_or_default();
        Ok(match hints[..] {
            // A shorter clause that does the same is cheaper at each use.
            [lemma] if self.proof.clause(lemma).iter().all(|literal| clause.contains(literal)) => lemma,
            _ => self.proof.add(clause, Inference::Propagation(hints.into())),
        })
    }

    fn hints(
        &mut self,
        clause: &[Term],
        premises: Vec<StepId>,
        budget: &Budget,
    ) -> Result<Option<Vec<StepId>>, Exhausted> {
        if let Some(hints) = self.by_propagation(clause, premises.clone()) {
            return Ok(Some(hints));
        }
        let mut solver = Solver::new(self.terms, Some(self.proof));
        premises.into_iter().for_each(|premise| solver.add_clause(self.proof.clause(premise), Some(premise)));
        let negation: Vec<Term> = clause.iter().map(|&literal| !literal).collect();
        Ok((!solver.check(&negation, budget)?).then(|| vec![solver.refutation()]))
    }

    fn by_propagation(&mut self, clause: &[Term], mut open: Vec<StepId>) -> Option<Vec<StepId>> {
        let mut hints = Vec::new();
        if self.assumptions.restart(clause) == Effect::Conflict {
            return Some(hints);
        }
        for &literal in clause.iter().filter(|literal| literal.is_negated()) {
            if let Node::And(children) = self.terms.node(literal)
                && let Some(&child) = children.iter().find(|&&child| self.assumptions.value(child) == Some(false))
            {
                return Some(vec![self.proof.add([literal, child], Inference::Definition(literal))]);
            }
        }
        for _ in 0..PASSES {
            for premise in std::mem::take(&mut open) {
                match self.assumptions.propagate(self.proof.clause(premise)) {
                    Effect::Open => open.push(premise),
                    Effect::Satisfied => hints.push(premise),
                    Effect::Conflict => return Some([hints, vec![premise]].concat()),
                }
            }
        }
        None
    }
}

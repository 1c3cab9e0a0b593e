//! What a refuted state proves, and its proof.

use super::State;
use super::shared::Antecedent;
use super::state::{Chain, ClosureId, GroundLiteral, Origin, Storage};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::horn::story::Story;
use crate::logic::{Assignment, GroundInstance, Term};
use crate::lra::Interval;

/// `Λ(parameters) ‖ ⊥`.
#[derive(Default)]
pub(crate) struct EmptyClause {
    /// The parameter values that are refuted: all of them if it is empty.
    pub condition: Vec<Term>,
    /// Some of them, at which the uses are instances.
    pub values: Assignment,
    /// Derives the negated conjuncts of the condition.
    pub step: Option<StepId>,
    pub uses: Vec<GroundInstance>,
    /// It takes the place of `uses`.
    pub story: Option<Story>,
    /// For a derivation from Horn clauses: its number of instances, and the arguments of the goal.
    pub path: Option<(Rational, Vec<Rational>)>,
}

impl<S: Storage> State<S> {
    /// The state must be refuted.
    pub(super) fn refutation(&mut self, budget: &Budget) -> Result<EmptyClause, Exhausted> {
        let conflict = self.conflict.take().filter(|conflict| conflict.size == 0).expect("the state is refuted");
        let shared = self.shared.clone();
        let lifted = match conflict.lifted {
            Some(lifted) => lifted,
            None if !self.parameters.is_empty() => self.lift(&conflict.chain, budget)?,
            None => return self.ground_refutation(&conflict.chain, budget),
        };
        // Only a constraint that can be met makes the empty clause a refutation, so that is not taken on trust.
        let values: Vec<Rational> = lifted.grounding.iter().map(|&c| self.value_under(&conflict.witness, c)).collect();
        let parameters = self.parameters_under(&conflict.witness);
        let is_sorted =
            values.iter().zip(&lifted.clause.sorts).all(|(value, &sort)| Interval::of_sort(sort).holds(value));
        let is_met =
            is_sorted && lifted.clause.admits(shared.terms(), &values, |parameter| parameters[&parameter].clone());
        assert!(is_met, "the constraint of a conflict holds under its witness");
        let lifted = self.simplified(&lifted, &conflict.witness, budget)?.unwrap_or(lifted);
        Ok(EmptyClause {
            condition: lifted.clause.constraint,
            values: parameters,
            step: lifted.step.filter(|_| shared.proof.is_some()),
            uses: shared.uses(lifted.premises),
            ..EmptyClause::default()
        })
    }

    /// Without parameters the instances are consequences of N as they stand, so nothing is lifted.
    fn ground_refutation(&self, chain: &Chain, budget: &Budget) -> Result<EmptyClause, Exhausted> {
        let shared = &self.shared;
        if shared.proof.is_none() && !shared.explain {
            return Ok(EmptyClause::default());
        }
        let used = self.closures.behind(chain);
        let (mut steps, mut premises) = (Vec::new(), Vec::new());
        let hints = |chain: &Chain, steps: &[StepId]| {
            let step = |closure: ClosureId| steps[used.partition_point(|&other| other < closure)];
            Inference::Propagation(chain.closures().rev().map(step).collect())
        };
        for &closure in &used {
            if shared.explain {
                premises.extend(self.antecedent(closure));
            }
            let Some(proof) = &shared.proof else { continue };
            budget.spend(1)?;
            steps.push(match self.closures.origin(closure) {
                Origin::Resolvent(chain) => proof.add(self.proof_clause(closure), hints(chain, &steps)),
                Origin::Instance { .. } => self.log_instance(proof, closure),
            });
        }
        let step = shared.proof.as_ref().map(|proof| proof.add([], hints(chain, &steps)));
        Ok(EmptyClause { step, uses: shared.uses(premises), ..EmptyClause::default() })
    }

    /// What an instance over pinned constants rests on; `None` for a resolvent.
    pub(super) fn antecedent(&self, closure: ClosureId) -> Option<Antecedent> {
        let Origin::Instance { clause, grounding } = self.closures.origin(closure) else { return None };
        Some(
            self.shared.premise(*clause, || grounding.iter().flat_map(|&c| self.constants.value(c)).cloned().collect()),
        )
    }

    /// The closure is an instance over pinned constants.
    pub(super) fn log_instance(&self, proof: &Proof, closure: ClosureId) -> StepId {
        let shared = &self.shared;
        let Origin::Instance { clause, grounding } = self.closures.origin(closure) else { unreachable!("a resolvent") };
        let values = grounding.iter().flat_map(|&constant| self.constants.value(constant));
        let images: Vec<Term> = values.map(|value| shared.terms().number(value.clone())).collect();
        let premise = shared.step(*clause).expect("with a proof every clause has its step");
        let instance = shared.set.instance(premise, &shared.clause(*clause).sorts, &images);
        proof.add(self.proof_clause(closure), Inference::Instantiate(instance))
    }

    fn proof_clause(&self, closure: ClosureId) -> Vec<Term> {
        self.closures.literals(closure).iter().map(|&literal| self.proof_literal(literal)).collect()
    }

    /// A literal over pinned constants as it is written in proofs.
    pub(super) fn proof_literal(&self, literal: GroundLiteral) -> Term {
        let (set, (predicate, arguments)) = (&self.shared.set, self.atoms.get(literal.atom()));
        let values = arguments.iter().flat_map(|&constant| self.constants.value(constant));
        let arguments =
            values.zip(&set.system.predicates[&predicate]).map(|(value, &sort)| set.proof_value(value, sort));
        self.shared.terms().apply(predicate, arguments).negated_if(!literal.is_positive())
    }
}

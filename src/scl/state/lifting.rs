//! The first-order clauses of a state's closures, and the simplification of their constraints.

use rustc_hash::FxHashMap;

use super::background::Witness;
use super::closures::{Chain, ClosureId, Origin};
use super::lifted::LiftedClosure;
use super::storage::Storage;
use super::whole::State;
use crate::budget::{Budget, Exhausted, Limits};
use crate::logic::{Argument, Clause, Evaluator, Sort, Term};
use crate::lra::eliminate_variables;
use crate::scl::shared::ClauseId;

/// The steps that a trace may spend on the first-order form of one clause.
const SHOWING_STEPS: u64 = 100_000;

/// What a trace has worked out for learned closures; `None` where it gave up.
#[derive(Default)]
pub(crate) struct FirstOrderForms(FxHashMap<ClosureId, Option<Origin>>);

impl<S: Storage> State<S> {
    /// A closure that has its first-order clause.
    pub(in crate::scl) fn lifted(&mut self, closure: ClosureId, witness: &Witness) -> LiftedClosure {
        let Origin::Instance { clause: id, grounding } = self.closures.origin(closure).clone() else {
            unreachable!("a resolvent is lifted before what rests on it")
        };
        let shared = self.shared.clone();
        let (clause, ground) =
            (shared.clause(id).clone(), self.ground_literals(shared.clause(id), &grounding).to_vec());
        let values = || grounding.iter().map(|&constant| self.value_under(witness, constant)).collect();
        let premises = shared.explain.then(|| shared.premise(id, values)).into_iter().collect();
        LiftedClosure { clause, grounding: grounding.into(), ground, step: shared.step(id), premises }
    }

    /// The closure without the variables that are only in its constraint; `None` if it has none.
    pub(in crate::scl) fn simplified(
        &self,
        lifted: &LiftedClosure,
        witness: &Witness,
        budget: &Budget,
    ) -> Result<Option<LiftedClosure>, Exhausted> {
        let (terms, old) = (self.shared.terms(), &lifted.clause);
        let occurs =
            |variable: &usize| old.literals.iter().any(|l| l.arguments.contains(&Argument::Variable(*variable as u32)));
        let (kept, gone): (Vec<usize>, Vec<usize>) = (0..old.sorts.len()).partition(occurs);
        if gone.is_empty() {
            return Ok(None);
        }
        let variables = terms.formals(&old.sorts);
        let mut evaluator = Evaluator::new(terms, |leaf, _| match terms.as_variable(leaf) {
            Some(index) => self.value_under(witness, lifted.grounding[index as usize]),
            None => self.parameter_under(witness, leaf),
        });
        let gone: Vec<Term> = gone.into_iter().map(|variable| variables[variable]).collect();
        let eliminated = eliminate_variables(terms, &old.constraint, &gone, &mut |term| evaluator.value(term), budget)?;
        let sorts: Vec<Sort> = kept.iter().map(|&variable| old.sorts[variable]).collect();
        let renaming: Vec<_> = kept.iter().map(|&variable| variables[variable]).zip(terms.formals(&sorts)).collect();
        let position = |variable: u32| Argument::Variable(kept.partition_point(|&v| v < variable as usize) as u32);
        let clause = Clause {
            constraint: terms.substitute_all(&eliminated.conjuncts, &renaming).expect("a constraint has no quantifier"),
            literals: old.literals.iter().map(|literal| literal.renamed(position)).collect(),
            sorts,
        };
        let step = self.shared.justify(&clause, || {
            let images = terms.substitute_all(&terms.substitute_all(&variables, &eliminated.witnesses)?, &renaming)?;
            Some(vec![self.shared.set.instance(lifted.step?, &old.sorts, &images)])
        });
        let grounding = kept.iter().map(|&variable| lifted.grounding[variable]).collect();
        Ok(Some(LiftedClosure {
            clause,
            grounding,
            ground: lifted.ground.clone(),
            step,
            premises: lifted.premises.clone(),
        }))
    }

    /// Gives every resolvent behind a chain its first-order clause, and returns the chain's own.
    pub(in crate::scl) fn lift(&mut self, chain: &Chain, budget: &Budget) -> Result<LiftedClosure, Exhausted> {
        for closure in self.closures.behind(chain) {
            if let Origin::Resolvent(chain) = self.closures.origin(closure).clone() {
                let (clause, grounding) = self.replay(&chain, budget)?.store(&self.shared);
                self.closures.set_origin(closure, Origin::Instance { clause, grounding });
            }
        }
        self.replay(chain, budget)
    }

    fn replay(&mut self, chain: &Chain, budget: &Budget) -> Result<LiftedClosure, Exhausted> {
        let shared = self.shared.clone();
        let mut lifted = self.lifted(chain.start, &Witness::default()).factorize_all(&shared);
        let mut premises = std::mem::take(&mut lifted.premises);
        for &(reason, pivot) in &chain.links {
            budget.spend(5 + lifted.ground.len() as u64)?;
            lifted = lifted.resolve(&shared, self.lifted(reason, &Witness::default()), pivot).factorize_all(&shared);
            premises.append(&mut lifted.premises);
            lifted = self.simplified(&lifted, &Witness::default(), budget)?.unwrap_or(lifted);
        }
        premises.reverse();
        Ok(LiftedClosure { premises, ..lifted })
    }

    /// The first-order clause of a learned closure, unless that takes too long. The state stays as it is and
    /// the run's budget is not touched, so that tracing does not change the search.
    pub(in crate::scl) fn first_order_form(
        &mut self,
        learned: ClosureId,
        forms: &mut FirstOrderForms,
    ) -> Option<ClauseId> {
        let budget = Budget::new(Limits { steps: Some(SHOWING_STEPS), ..Limits::default() });
        let mut pending = vec![learned];
        while let Some(&closure) = pending.last() {
            let (Origin::Resolvent(chain), false) =
                (self.closures.origin(closure).clone(), forms.0.contains_key(&closure))
            else {
                pending.pop();
                continue;
            };
            let is_resolvent = |id: &ClosureId| matches!(self.closures.origin(*id), Origin::Resolvent(_));
            let parts: Vec<ClosureId> = chain.closures().filter(is_resolvent).collect();
            if let Some(&part) = parts.iter().find(|part| !forms.0.contains_key(part)) {
                pending.push(part);
                continue;
            }
            let known: Option<Vec<_>> = parts.iter().map(|part| Some((*part, forms.0[part].clone()?))).collect();
            let form = known.and_then(|known| {
                let swapped: Vec<_> =
                    known.into_iter().map(|(id, form)| (id, self.closures.set_origin(id, form))).collect();
                let lifted = self.replay(&chain, &budget).ok();
                swapped.into_iter().rev().for_each(|(id, origin)| _ = self.closures.set_origin(id, origin));
                let (clause, grounding) = lifted?.store(&self.shared);
                Some(Origin::Instance { clause, grounding })
            });
            forms.0.insert(closure, form);
        }
        match forms.0.get(&learned)? {
            Some(Origin::Instance { clause, .. }) => Some(*clause),
            _ => None,
        }
    }
}

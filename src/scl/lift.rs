//! First-order resolution, factoring and constraint simplification on closures.
//!
//! Invariant: a `Lifted` clause follows from N, mentions no constant of B, and its constraint holds
//! under its grounding. Literals that are equal under the grounding always unify.

use super::shared::{Derived, Premise};
use super::state::{Chain, ClosureId, ConstId, GroundLiteral, Origin};
use super::{ClauseId, Shared, State};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Instance, StepId};
use crate::logic::{Argument, Clause, Evaluator, GroundInstance, Sort, Term, Unifier};
use crate::lra::eliminate_variables;

#[derive(Clone, Debug)]
pub(super) struct Lifted {
    pub clause: Clause,
    pub grounding: Vec<ConstId>,
    /// Cσ, literal by literal.
    pub ground: Vec<GroundLiteral>,
    pub step: Option<StepId>,
    pub premises: Vec<Premise>,
}

impl Lifted {
    /// Resolves one occurrence of the pivot's complement against all occurrences of the pivot in the
    /// reason, which Propagate has factored.
    pub fn resolve(self, shared: &Shared, reason: Lifted, pivot: GroundLiteral) -> Lifted {
        let own = self.ground.iter().position(|&literal| literal == !pivot);
        let theirs = (self.ground.len()..).zip(&reason.ground).filter(|(_, literal)| **literal == pivot);
        let unified: Vec<usize> = own.into_iter().chain(theirs.map(|pair| pair.0)).collect();
        infer(shared, vec![self, reason], &unified, &unified)
    }

    pub fn factorize(self, shared: &Shared, literal: GroundLiteral) -> Lifted {
        let unified: Vec<usize> =
            (0..self.ground.len()).filter(|&position| self.ground[position] == literal).take(2).collect();
        infer(shared, vec![self], &unified, &unified[1..])
    }

    fn factorize_all(mut self, shared: &Shared) -> Lifted {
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
fn infer(shared: &Shared, parts: Vec<Lifted>, unified: &[usize], dropped: &[usize]) -> Lifted {
    let (mut sorts, mut constants, mut literals, mut ground) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for part in &parts {
        let offset = sorts.len() as u32;
        literals.extend(part.clause.literals.iter().map(|literal| literal.renamed(|v| Argument::Variable(v + offset))));
        sorts.extend(&part.clause.sorts);
        constants.extend(&part.grounding);
        ground.extend(&part.ground);
    }
    let mut unifier = Unifier::new(sorts.len());
    for pair in unified.windows(2) {
        literals[pair[0]]
            .arguments
            .iter()
            .zip(&literals[pair[1]].arguments)
            .for_each(|(a, b)| unifier.unify(a, b, &sorts));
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
    let (terms, mut instances, mut offset) = (shared.terms(), Vec::new(), 0);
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
    let instance =
        |(part, images): &(&Lifted, Vec<Term>)| Some(shared.instance(part.step?, &part.clause.sorts, images));
    let step = shared.justify(&clause, || instances.iter().map(instance).collect());
    let (grounding, ground) = (survivors.iter().map(|&v| constants[v]).collect(), kept().map(|p| ground[p]).collect());
    // Reasons come before the conflict that they were resolved into, as in a derivation.
    Lifted {
        clause,
        grounding,
        ground,
        step,
        premises: parts.into_iter().rev().flat_map(|part| part.premises).collect(),
    }
}

impl Shared {
    pub(super) fn instance(&self, premise: StepId, sorts: &[Sort], images: &[Term]) -> Instance {
        self.set.instance(premise, sorts, images)
    }

    pub(super) fn premise(&self, clause: ClauseId, values: impl FnOnce() -> Vec<Rational>) -> Premise {
        match self.look_up(clause) {
            Ok(position) => Premise::Input(GroundInstance { clause: position, values: values() }),
            Err(_) => Premise::Derived(clause),
        }
    }
}

/// The clause with each Real or Int numeral of C moved into Λ, as free constants need it.
pub(super) fn abstracted(shared: &Shared, id: ClauseId) -> ClauseId {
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

impl State {
    /// The value of a constant; that of a free one comes from the witness of the conflict.
    fn value_of(&self, constant: ConstId, witness: &[Rational]) -> Rational {
        self.constants.value(constant).unwrap_or_else(|| &witness[constant.index()]).clone()
    }

    /// A closure that has its first-order clause.
    pub(super) fn lifted(&mut self, closure: ClosureId, witness: &[Rational]) -> Lifted {
        let Origin::Instance { clause: id, grounding } = self.closures.origin(closure).clone() else {
            unreachable!("a resolvent is lifted before what rests on it")
        };
        let shared = self.shared.clone();
        let (clause, ground) =
            (shared.clause(id).clone(), self.ground_literals(shared.clause(id), &grounding).to_vec());
        let values = || grounding.iter().map(|&constant| self.value_of(constant, witness)).collect();
        let premises = shared.explain.then(|| shared.premise(id, values)).into_iter().collect();
        Lifted { clause, grounding: grounding.into(), ground, step: shared.step(id), premises }
    }

    /// The closure without the variables that are only in its constraint; `None` if it has none.
    pub(super) fn simplified(
        &self,
        lifted: &Lifted,
        witness: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Lifted>, Exhausted> {
        let (terms, old) = (self.shared.terms(), &lifted.clause);
        let occurs =
            |variable: &usize| old.literals.iter().any(|l| l.arguments.contains(&Argument::Variable(*variable as u32)));
        let (kept, gone): (Vec<usize>, Vec<usize>) = (0..old.sorts.len()).partition(occurs);
        if gone.is_empty() {
            return Ok(None);
        }
        let variables = terms.formals(&old.sorts);
        let mut evaluator = Evaluator::new(terms, |leaf, _| match terms.as_variable(leaf) {
            Some(index) => self.value_of(lifted.grounding[index as usize], witness),
            None => self.parameters[&leaf].clone(),
        });
        let gone: Vec<Term> = gone.into_iter().map(|variable| variables[variable]).collect();
        let eliminated = eliminate_variables(terms, &old.constraint, &gone, &mut |term| evaluator.value(term), budget)?;
        let sorts: Vec<Sort> = kept.iter().map(|&variable| old.sorts[variable]).collect();
        let renaming: Vec<_> = kept.iter().map(|&variable| variables[variable]).zip(terms.formals(&sorts)).collect();
        let position = |variable: u32| Argument::Variable(kept.partition_point(|&v| v < variable as usize) as u32);
        let clause = Clause {
            constraint: terms.substitute_all(&eliminated.conjuncts, &renaming).unwrap_or_default(),
            literals: old.literals.iter().map(|literal| literal.renamed(position)).collect(),
            sorts,
        };
        let step = self.shared.justify(&clause, || {
            let images = terms.substitute_all(&terms.substitute_all(&variables, &eliminated.witnesses)?, &renaming)?;
            Some(vec![self.shared.instance(lifted.step?, &old.sorts, &images)])
        });
        let grounding = kept.iter().map(|&variable| lifted.grounding[variable]).collect();
        Ok(Some(Lifted { clause, grounding, ground: lifted.ground.clone(), step, premises: lifted.premises.clone() }))
    }

    /// Gives every resolvent behind a chain its first-order clause, and returns the chain's own.
    pub(super) fn lift(&mut self, chain: &Chain, budget: &Budget) -> Result<Lifted, Exhausted> {
        for closure in self.closures.behind(chain) {
            if let Origin::Resolvent(chain) = self.closures.origin(closure).clone() {
                let (clause, grounding) = self.replay(&chain, budget)?.store(&self.shared);
                self.closures.set_origin(closure, Origin::Instance { clause, grounding });
            }
        }
        self.replay(chain, budget)
    }

    fn replay(&mut self, chain: &Chain, budget: &Budget) -> Result<Lifted, Exhausted> {
        let shared = self.shared.clone();
        let mut lifted = self.lifted(chain.start, &[]).factorize_all(&shared);
        let mut premises = std::mem::take(&mut lifted.premises);
        for &(reason, pivot) in &chain.links {
            budget.spend(5 + lifted.ground.len() as u64)?;
            lifted = lifted.resolve(&shared, self.lifted(reason, &[]), pivot).factorize_all(&shared);
            premises.append(&mut lifted.premises);
            lifted = self.simplified(&lifted, &[], budget)?.unwrap_or(lifted);
        }
        premises.reverse();
        Ok(Lifted { premises, ..lifted })
    }
}

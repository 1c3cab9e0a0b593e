//! Horn clauses with parameters: do the regions of the goal cover all values that are allowed?
//!
//! A region is a consequence of N, so those that the cover needs are learned, parents first, as units
//! `Λ ‖ P(x̄)` and at last as `Λ(parameters) ‖ ⊥`.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::derivation::refute_along;
use super::saturate::{RegionId, Saturation};
use crate::budget::Exhausted;
use crate::certificate::{Instance, StepId};
use crate::check::{Cover, Coverage};
use crate::logic::{Argument, Assignment, Clause, Literal, Sort, Term};
use crate::lra::{Cube, Leaves};
use crate::scl::shared::{Derived, Premise};
use crate::scl::{ClauseId, Halt, Job, Refutation, State};

pub(super) struct Conjecture<'a> {
    job: &'a Job<'a>,
    /// Whether the regions are those of N, so that they may be learned.
    is_exact: bool,
    /// The clauses on parameters alone, and the conjuncts of what they say.
    assumptions: Vec<ClauseId>,
    allowed: Vec<Term>,
    /// In the order of learning.
    learned: Vec<ClauseId>,
    clauses: FxHashMap<RegionId, ClauseId>,
    /// What the last test needed, and its proof.
    used: Vec<RegionId>,
    step: Option<StepId>,
}

impl<'a> Conjecture<'a> {
    pub fn new(job: &'a Job<'a>, is_exact: bool) -> Self {
        let (shared, terms) = (job.shared, job.shared.terms());
        let assumptions: Vec<ClauseId> =
            shared.inputs().filter(|&id| shared.clause(id).is_about_parameters()).collect();
        let said = |&id: &ClauseId| terms.conjuncts(!terms.and(shared.clause(id).constraint.iter().copied()));
        let allowed = assumptions.iter().flat_map(said).collect();
        let (learned, clauses, used) = Default::default();
        Conjecture { job, is_exact, assumptions, allowed, learned, clauses, used, step: None }
    }

    /// Allowed values that no goal region has, if there are any.
    pub fn open_values(
        &mut self,
        saturation: &Saturation,
        goals: &[RegionId],
    ) -> Result<Option<Assignment>, Exhausted> {
        let (shared, budget) = (self.job.shared, self.job.budget);
        let (terms, parameters) = (shared.terms(), &shared.set.system.parameters);
        let proof = shared.proof.as_deref().filter(|_| self.is_exact);
        let constraint = self.allowed.clone();
        let base = Leaves::new(parameters.iter().copied()).hull(terms, &constraint);
        let identity: Vec<Argument> = (0..parameters.len() as u32).map(Argument::Variable).collect();
        let within = |&id: &RegionId| {
            let mut hull = base.clone()?;
            (saturation.region(id).meet_into(&mut hull, &identity) && hull.narrow()).then_some((id, hull))
        };
        let (ids, excluded): (Vec<RegionId>, Vec<Cube>) = goals.iter().filter_map(within).unzip();
        let goal: Vec<Term> = constraint.iter().map(|&conjunct| !conjunct).collect();
        let (leaves, constraint, goal, excluded) = (&parameters[..], &constraint[..], &goal[..], &excluded[..]);
        self.used.clear();
        let coverage =
            Cover { terms, proof, budget, leaves, constraint, goal, unions: &[], excluded }.decide(|piece| {
                self.used.push(ids[piece]);
                let step = if proof.is_some() { shared.step(self.derive(saturation, ids[piece])?) } else { None };
                let conjuncts = saturation.region(ids[piece]).cube().conjuncts(terms, parameters);
                Ok((conjuncts.into_iter().map(|conjunct| !conjunct).collect(), step))
            })?;
        match coverage {
            Coverage::Gap(values) => return Ok(Some(parameters.iter().copied().zip(values).collect())),
            Coverage::Covered(step) => self.step = step,
        }
        Ok(None)
    }

    /// After `open_values` has found none.
    pub fn refutation(mut self, saturation: &Saturation) -> Result<Refutation, Halt> {
        let (shared, budget) = (self.job.shared, self.job.budget);
        let used = std::mem::take(&mut self.used);
        let goals = used.iter().map(|&id| self.derive(saturation, id)).collect::<Result<Vec<_>, _>>()?;
        if let Some((&region, &clause)) = used.first().zip(goals.first()) {
            let values =
                shared.set.system.parameters.iter().copied().zip(saturation.region(region).sample.iter().cloned());
            let mut state = State::pinned(shared, &values.collect(), self.job.name);
            self.learned.iter().for_each(|&clause| state.learn(clause));
            refute_along(&mut state, [(clause, &[][..])], budget)?;
        }
        let steps = self.assumptions.iter().flat_map(|&id| shared.step(id)).chain(self.step);
        let step = shared.proof.as_ref().map(|proof| proof.entailed([], steps));
        let premises = goals.into_iter().chain(self.assumptions).map(|id| shared.premise(id, Vec::new));
        Ok(Refutation {
            step,
            uses: if shared.explain { shared.uses(premises.collect()) } else { Vec::new() },
            ..Refutation::default()
        })
    }

    /// The region as a clause, derived after its ancestors.
    fn derive(&mut self, saturation: &Saturation, root: RegionId) -> Result<ClauseId, Exhausted> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let parents = saturation.region(id).parents.iter().map(|parent| parent.1);
            let waiting = pending.len();
            pending.extend(parents.filter(|parent| !self.clauses.contains_key(parent)));
            if pending.len() == waiting && pending.pop().is_some() && !self.clauses.contains_key(&id) {
                let clause = self.unit(saturation, id)?;
                self.clauses.insert(id, clause);
            }
        }
        Ok(self.clauses[&root])
    }

    fn unit(&mut self, saturation: &Saturation, id: RegionId) -> Result<ClauseId, Exhausted> {
        let (shared, budget, rule) = (self.job.shared, self.job.budget, saturation.rule_of(id));
        let (terms, system, source) = (shared.terms(), &shared.set.system, ClauseId::input(rule.clause));
        if shared.clause(source).sorts.is_empty() && shared.clause(source).constraint.is_empty() && rule.body.is_empty()
        {
            return Ok(source);
        }
        budget.spend(5)?;
        let cube = saturation.region(id).cube();
        let mut clause = Clause { sorts: Vec::new(), constraint: Vec::new(), literals: Vec::new() };
        let mut leaves = Vec::new();
        if let Some(&predicate) = saturation.predicates.get(rule.head.relation.0) {
            let mut arguments: Vec<Argument> = Vec::new();
            for (position, &sort) in (0..).zip(&system.predicates[&predicate]) {
                arguments.push(match (cube.fixed(position), cube.root(position)) {
                    (Some(value), _) => Argument::Value(value.clone()),
                    (None, root) if root < position => arguments[root as usize].clone(),
                    (None, _) => {
                        clause.sorts.push(if sort == Sort::Real && cube.interval(position).whole {
                            Sort::Int
                        } else {
                            sort
                        });
                        Argument::Variable(clause.sorts.len() as u32 - 1)
                    }
                });
            }
            leaves.extend(arguments.iter().map(|argument| clause.argument_term(terms, argument)));
            clause.literals.push(Literal { positive: true, predicate, arguments });
        }
        leaves.extend(system.parameters.iter().take(cube.variables().len() - leaves.len()));
        clause.constraint = cube.conjuncts(terms, &leaves);
        let instances = if shared.proof.is_some() { self.instances(saturation, id, &leaves)? } else { None };
        let step = shared.justify(&clause, || instances);
        let mut premises: Vec<Premise> = Vec::new();
        if shared.explain {
            let mut values = saturation.values_for(id, &saturation.region(id).sample, budget).unwrap_or_default();
            values.truncate(shared.clause(source).sorts.len());
            premises.extend(
                saturation.region(id).parents.iter().map(|parent| shared.premise(self.clauses[&parent.1], Vec::new)),
            );
            premises.push(shared.premise(source, || values));
        }
        let stored = shared.store(Derived { clause, step, premises });
        self.learned.push(stored);
        Ok(stored)
    }

    /// The instances of a region's clause and parents that give the region over these leaves.
    fn instances(
        &self,
        saturation: &Saturation,
        id: RegionId,
        leaves: &[Term],
    ) -> Result<Option<Vec<Instance>>, Exhausted> {
        let (shared, rule, region) = (self.job.shared, saturation.rule_of(id), saturation.region(id));
        let (terms, mut count) = (shared.terms(), 0..);
        let Some(join) = saturation.join_of(id) else { return Ok(None) };
        let own = |shadow| {
            Ok(if count.next() == Some(region.shadow) { ControlFlow::Break(shadow) } else { ControlFlow::Continue(()) })
        };
        let ControlFlow::Break(shadow) = rule.for_each_shadow(join, self.job.budget, own)? else { return Ok(None) };
        let is_at =
            |root: u32, argument: &Argument| matches!(argument, Argument::Variable(v) if shadow.cube.root(*v) == root);
        let images =
            shadow.witnesses(terms, |root| rule.head.arguments.iter().position(|a| is_at(root, a)).map(|p| leaves[p]));
        let instance =
            |id: ClauseId, images: &[Term]| Some(shared.instance(shared.step(id)?, &shared.clause(id).sorts, images));
        let of_parent = |&(position, parent): &(u32, RegionId)| {
            let (id, mut own) = (self.clauses[&parent], Vec::new());
            for (formal, actual) in
                shared.clause(id).literals[0].arguments.iter().zip(&rule.body[position as usize].arguments)
            {
                if *formal == Argument::Variable(own.len() as u32) {
                    own.push(match actual {
                        Argument::Variable(variable) => images[*variable as usize],
                        Argument::Value(value) => terms.number(value.clone()),
                    });
                }
            }
            instance(id, &own)
        };
        Ok(region.parents.iter().map(of_parent).chain([instance(ClauseId::input(rule.clause), &images)]).collect())
    }
}

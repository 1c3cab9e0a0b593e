//! Horn clauses with parameters: do the regions of the goal cover all values that are allowed?
//!
//! A region is a consequence of N, so those that the cover needs are learned, parents first, as units
//! `Λ ‖ P(x̄)` and at last as `Λ(parameters) ‖ ⊥`.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::derivation::refute_along;
use super::regions::{Join, RegionId, Source};
use super::saturate::Saturation;
use crate::budget::Exhausted;
use crate::certificate::{Instance, StepId};
use crate::logic::{Argument, Assignment, Clause, Literal, Sort, Term};
use crate::lra::{Cube, Leaves};
use crate::scl::shared::{Derived, Premise};
use crate::scl::{ClauseId, Halt, Job, Refutation, State};
use crate::verify::{Cover, Coverage};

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
            let parents = saturation.region(id).source.parents().into_iter();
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
        let (shared, budget, region) = (self.job.shared, self.job.budget, saturation.region(id));
        let (terms, system) = (shared.terms(), &shared.set.system);
        if let Source::Join(join) = &region.source
            && let source = ClauseId::input(saturation.rule(join).clause)
            && shared.clause(source).sorts.is_empty()
            && shared.clause(source).constraint.is_empty()
            && join.parents.is_empty()
        {
            return Ok(source);
        }
        budget.spend(5)?;
        let cube = saturation.region(id).cube();
        let mut clause = Clause { sorts: Vec::new(), constraint: Vec::new(), literals: Vec::new() };
        let mut leaves = Vec::new();
        if let Some(&predicate) = saturation.predicates.get(region.relation as usize) {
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
        let instances = match &region.source {
            _ if shared.proof.is_none() => None,
            Source::Join(join) => self.instances(saturation, join, &leaves)?,
            Source::Union(parts) => parts.iter().map(|part| self.instance_at(*part, &leaves)).collect(),
        };
        let step = shared.justify(&clause, || instances);
        let mut premises: Vec<Premise> = Vec::new();
        if shared.explain {
            premises
                .extend(region.source.parents().iter().map(|parent| shared.premise(self.clauses[parent], Vec::new)));
            if let Source::Join(join) = &region.source {
                let values = || saturation.values_for(join, &region.sample, budget).unwrap_or_default();
                premises.push(shared.premise(ClauseId::input(saturation.rule(join).clause), values));
            }
        }
        let stored = shared.store(Derived { clause, step, premises });
        self.learned.push(stored);
        Ok(stored)
    }

    /// The clause of a region, with its literal at these arguments as far as it has variables there.
    fn instance_at(&self, region: RegionId, arguments: &[Term]) -> Option<Instance> {
        let (shared, id, mut images) = (self.job.shared, self.clauses[&region], Vec::new());
        for (formal, &actual) in shared.clause(id).literals.iter().flat_map(|literal| &literal.arguments).zip(arguments)
        {
            if *formal == Argument::Variable(images.len() as u32) {
                images.push(actual);
            }
        }
        Some(shared.instance(shared.step(id)?, &shared.clause(id).sorts, &images))
    }

    /// The instances of a join's clause and parents that give its region over these leaves.
    fn instances(
        &self,
        saturation: &Saturation,
        join: &Join,
        leaves: &[Term],
    ) -> Result<Option<Vec<Instance>>, Exhausted> {
        let (shared, rule) = (self.job.shared, saturation.rule(join));
        let (terms, source, mut count) = (shared.terms(), ClauseId::input(rule.clause), 0..);
        let Some(cube) = saturation.cube_of(join) else { return Ok(None) };
        let own = |shadow| {
            Ok(if count.next() == Some(join.shadow) { ControlFlow::Break(shadow) } else { ControlFlow::Continue(()) })
        };
        let ControlFlow::Break(shadow) = rule.for_each_shadow(cube, self.job.budget, own)? else { return Ok(None) };
        let is_at =
            |root: u32, argument: &Argument| matches!(argument, Argument::Variable(v) if shadow.cube.root(*v) == root);
        let images =
            shadow.witnesses(terms, |root| rule.head.arguments.iter().position(|a| is_at(root, a)).map(|p| leaves[p]));
        let image = |argument: &Argument| match argument {
            Argument::Variable(variable) => images[*variable as usize],
            Argument::Value(value) => terms.number(value.clone()),
        };
        let of_parent = |&(position, parent): &(u32, RegionId)| {
            self.instance_at(parent, &rule.body[position as usize].arguments.iter().map(image).collect::<Vec<_>>())
        };
        let own = shared.step(source).map(|step| shared.instance(step, &shared.clause(source).sorts, &images));
        Ok(join.parents.iter().map(of_parent).chain([own]).collect())
    }
}

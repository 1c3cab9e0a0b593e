//! From a region of the goal to ground instances, and from those to a refutation by the rules.

use rustc_hash::FxHashSet;

use super::saturate::{RegionId, Saturation};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Assignment, GroundInstance};
use crate::lra::Cube;
use crate::scl::{ClauseId, Growth, Halt, Job, Keep, Refutation, SideCondition, State};

impl Saturation<'_> {
    /// The join that made a region, before its constraint was split into cases.
    pub(super) fn join_of(&self, id: RegionId) -> Option<Cube> {
        let (rule, region) = (self.rule_of(id), self.region(id));
        let mut join = rule.guard.base.clone()?;
        let mut meet =
            |&(position, parent): &_| self.region(parent).meet_into(&mut join, &rule.body[position as usize].arguments);
        region.parents.iter().all(&mut meet).then_some(join)
    }

    /// Values for the variables of a region's clause that derive one of its points from its parents.
    pub(super) fn values_for(&self, id: RegionId, point: &[Rational], budget: &Budget) -> Result<Vec<Rational>, Halt> {
        let (rule, mut join) = (self.rule_of(id), self.join_of(id));
        join.take_if(|join| !join.fix(&rule.head.arguments, point));
        let values = join.map_or(Ok::<_, Exhausted>(None), |join| rule.guard.sample(join, budget))?;
        Ok(values.ok_or(SideCondition::ConstraintUnsatisfiable)?)
    }

    /// Instances that derive a goal, each after those that give its body. There are no parameters.
    pub(super) fn derivation(&self, goal: RegionId, budget: &Budget) -> Result<Vec<GroundInstance>, Halt> {
        enum Task {
            Derive(RegionId, Vec<Rational>),
            Emit(GroundInstance),
        }
        let (mut instances, mut seen) = (Vec::new(), FxHashSet::default());
        // Until some clause has two body literals, no point can be asked for twice.
        let mut has_forked = false;
        let mut tasks = vec![Task::Derive(goal, Vec::new())];
        while let Some(task) = tasks.pop() {
            budget.spend(1)?;
            match task {
                Task::Emit(instance) => instances.push(instance),
                Task::Derive(id, point) if has_forked && !seen.insert((id, point.clone())) => {}
                Task::Derive(id, point) => {
                    let (rule, mut values) = (self.rule_of(id), self.values_for(id, &point, budget)?);
                    values.truncate(self.system.clauses[rule.clause].sorts.len());
                    let mut parents = self.region(id).parents.clone();
                    parents.sort_unstable();
                    has_forked |= parents.len() > 1;
                    let first = tasks.len();
                    tasks.extend(parents.into_iter().rev().map(|(position, parent)| {
                        Task::Derive(
                            parent,
                            rule.body[position as usize].arguments.iter().map(|a| a.value(&values).clone()).collect(),
                        )
                    }));
                    tasks.insert(first, Task::Emit(GroundInstance { clause: rule.clause, values }));
                }
            }
        }
        Ok(instances)
    }
}

/// Grows B by the values of a derivation, propagates its instances, and analyses the conflict with its
/// last one. The rules check every step.
pub(crate) fn replay(job: &Job, parameters: &Assignment, instances: &[GroundInstance]) -> Result<Refutation, Halt> {
    let mut state = State::pinned(job.shared, parameters, job.name);
    let values = instances.iter().flat_map(|instance| instance.values.iter().cloned()).collect();
    state.grow_if_new(&Growth::Pinned(values), Keep::Nothing)?;
    let steps = instances.iter().map(|instance| (ClauseId::input(instance.clause), &instance.values[..]));
    let mut refutation = refute_along(&mut state, steps, job.budget)?;
    let goal =
        instances.last().and_then(|goal| Some((job.shared.set.system.clauses[goal.clause].body().next()?, goal)));
    let arguments =
        goal.map(|(literal, goal)| literal.arguments.iter().map(|a| a.value(&goal.values).clone()).collect());
    refutation.path = arguments.map(|arguments| (Rational::from(instances.len() as i64), arguments));
    Ok(refutation)
}

/// Propagates clauses at values of B until one is false, and resolves that down to ⊥.
pub(super) fn refute_along<'a>(
    state: &mut State,
    steps: impl IntoIterator<Item = (ClauseId, &'a [Rational])>,
    budget: &Budget,
) -> Result<Refutation, Halt> {
    for (clause, values) in steps {
        budget.spend(1)?;
        let closure = state.closure_at(clause, values)?;
        let has = |truth: Option<bool>| state.closures.literals(closure).iter().any(|&l| state.trail.value(l) == truth);
        if has(Some(true)) {
            continue;
        }
        if has(None) {
            state.propagate(closure, budget)?;
            continue;
        }
        state.conflict(closure, budget)?;
        state.analyse(budget)?;
        return Ok(state.refutation(budget)?);
    }
    Err(SideCondition::NotFalse.into())
}

//! From a region of the goal to ground instances, and from those to a refutation by the rules.

use rustc_hash::FxHashSet;

use super::regions::{Join, RegionId, Source};
use super::saturate::Saturation;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Assignment, GroundInstance};
use crate::lra::Cube;
use crate::scl::{ClauseId, Growth, Halt, Job, Keep, Refutation, SideCondition, State};

impl Saturation<'_> {
    /// The cube of a join, before its constraint was split into cases.
    pub(super) fn cube_of(&self, join: &Join) -> Option<Cube> {
        let rule = self.rule(join);
        let mut cube = rule.guard.base.clone()?;
        let meet =
            |&(position, parent): &_| self.region(parent).meet_into(&mut cube, &rule.body[position as usize].arguments);
        join.parents.iter().all(meet).then_some(cube)
    }

    /// Values for the variables of a join's clause that derive a point from its parents.
    pub(super) fn values_for(&self, join: &Join, point: &[Rational], budget: &Budget) -> Result<Vec<Rational>, Halt> {
        let (rule, mut cube) = (self.rule(join), self.cube_of(join));
        cube.take_if(|cube| !cube.fix(&rule.head.arguments, point));
        let values = cube.map_or(Ok::<_, Exhausted>(None), |cube| rule.guard.sample(cube, budget))?;
        let mut values = values.ok_or(SideCondition::ConstraintUnsatisfiable)?;
        values.truncate(self.system.clauses[rule.clause].sorts.len());
        Ok(values)
    }

    /// The join behind one point of a region.
    fn join_at(&self, mut id: RegionId, point: &[Rational]) -> Result<&Join, SideCondition> {
        loop {
            match &self.region(id).source {
                Source::Join(join) => return Ok(join),
                Source::Union(parts) => {
                    let part = parts.iter().find(|&&part| self.region(part).cube().holds(point));
                    id = *part.ok_or(SideCondition::ConstraintUnsatisfiable)?;
                }
            }
        }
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
                    let join = self.join_at(id, &point)?;
                    let (rule, values) = (self.rule(join), self.values_for(join, &point, budget)?);
                    let mut parents = join.parents.clone();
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

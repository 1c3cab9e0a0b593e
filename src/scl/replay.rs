//! Turns a derivation from Horn clauses into a refutation by the rules, which check every step.

use std::collections::BTreeMap;

use super::job::Job;
use super::refutation::EmptyClause;
use super::rules::{Halt, Keep, SideCondition};
use super::shared::{ClauseId, Derived};
use super::{Growth, State};
use crate::horn::Derivation;
use crate::logic::{Assignment, GroundInstance};

/// Learns the derivation's clauses, grows B by its values, propagates its instances until one is false,
/// and resolves that down to ⊥.
pub(crate) fn replay(job: &Job, parameters: &Assignment, derivation: &Derivation) -> Result<EmptyClause, Halt> {
    let Derivation { learned, instances, length } = derivation;
    let mut state: State = State::pinned(job.shared, parameters, job.name);
    let mut ids = BTreeMap::new();
    for (&number, (clause, step)) in learned {
        let id = job.shared.store(Derived { clause: clause.clone(), step: *step, premises: Vec::new() });
        ids.insert(number, id);
    }
    state.learn(&Vec::from_iter(ids.values().copied()), job.budget)?;
    let id = |instance: &GroundInstance| ids.get(&instance.clause).copied().unwrap_or(ClauseId::input(instance.clause));
    let values = instances.iter().flat_map(|instance| instance.values.iter().cloned()).collect();
    state.grow_if_new(&Growth::Pinned(values), Keep::Nothing, job.budget)?;
    for instance in instances {
        job.budget.spend(1)?;
        let closure = state.closure_at(id(instance), &instance.values)?;
        let has = |truth: Option<bool>| state.closures.literals(closure).iter().any(|&l| state.trail.value(l) == truth);
        if has(Some(true)) {
            continue;
        }
        if has(None) {
            state.propagate(closure, job.budget)?;
            continue;
        }
        state.conflict(closure, job.budget)?;
        state.analyse(job.budget)?;
        let goal = job.shared.clause(id(instance)).body().next();
        let path = goal.map(|literal| (length.clone(), literal.tuple(&instance.values)));
        return Ok(EmptyClause { path, ..state.refutation(job.budget)? });
    }
    Err(SideCondition::NotFalse.into())
}

//! What makes a run regular (Definition 8.14.18 of the paper), for every run over unknowns.
//!
//! Conflict has precedence. Decide waits while a propagation would lead to a conflict, and never makes a
//! clause false. Backtrack leaves no learned clause false. So the last literal of the trail takes part in
//! every conflict and was propagated, and analysis begins with a Resolve.

use crate::budget::Budget;
use crate::scl::Halt;
use crate::scl::shared::ClauseId;
use crate::scl::state::{ConstId, GroundLiteral, Persistent, State};

/// Learned clauses with at most so many literals are offered to other runs.
const SHORT: usize = 2;

/// A clause with a grounding.
#[derive(Clone, Debug)]
pub(in crate::scl) struct Grounded {
    pub clause: ClauseId,
    pub grounding: Vec<ConstId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::scl) enum Among {
    All,
    /// The instances in which the newest literal of the trail takes part.
    Newest,
    Learned,
}

pub(in crate::scl) trait ConflictFinder {
    /// A false instance whose constraint is satisfiable with the trail. Its constants need not be in B yet.
    fn false_instance(
        &mut self,
        state: &mut State<Persistent>,
        among: Among,
        budget: &Budget,
    ) -> Result<Option<Grounded>, Halt>;
}

pub(super) fn propagate(state: &mut State<Persistent>, instance: &Grounded, budget: &Budget) -> Result<(), Halt> {
    state.grow_by(&instance.grounding)?;
    let closure = state.closure(instance.clause, &instance.grounding)?;
    state.propagate(closure, budget)
}

/// Learns from conflicts until there is none or the state is refuted. Says whether there was one.
pub(super) fn settle(
    state: &mut State<Persistent>,
    finder: &mut impl ConflictFinder,
    mut among: Among,
    budget: &Budget,
) -> Result<bool, Halt> {
    let mut was_in_conflict = false;
    while let Some(instance) = finder.false_instance(state, among, budget)? {
        was_in_conflict = true;
        state.grow_by(&instance.grounding)?;
        let closure = state.closure(instance.clause, &instance.grounding)?;
        state.conflict(closure, budget)?;
        state.analyse(budget)?;
        if state.is_refuted() {
            break;
        }
        backtrack_regularly(state, finder, budget)?;
        let learned = state.clauses.last().filter(|&&id| state.shared.clause(id).literals.len() <= SHORT);
        learned.into_iter().for_each(|&id| state.shared.publish(id));
        among = Among::Newest;
    }
    Ok(was_in_conflict)
}

pub(in crate::scl) fn backtrack_regularly(
    state: &mut State<Persistent>,
    finder: &mut impl ConflictFinder,
    budget: &Budget,
) -> Result<(), Halt> {
    let falsifier = |state: &mut State<Persistent>| {
        let Some(instance) = finder.false_instance(state, Among::Learned, budget)? else { return Ok(None) };
        let literals = state.ground_literals(state.shared.clone().clause(instance.clause), &instance.grounding);
        Ok(literals.iter().map(|literal| state.trail.place(literal.atom()).position as usize).max())
    };
    state.backtrack_past(falsifier, budget).map(drop)
}

/// Whether Conflict would apply after this propagation.
pub(super) fn leads_to_conflict(
    state: &mut State<Persistent>,
    finder: &mut impl ConflictFinder,
    instance: &Grounded,
    budget: &Budget,
) -> Result<bool, Halt> {
    let closure = state.closure(instance.clause, &instance.grounding)?;
    state.suppose(closure, budget)?;
    let conflict = finder.false_instance(state, Among::Newest, budget);
    state.pop();
    Ok(conflict?.is_some())
}

/// Decides a literal, unless that would make an instance false. Then the instance propagates the complement.
pub(super) fn decide_or_propagate(
    state: &mut State<Persistent>,
    finder: &mut impl ConflictFinder,
    literal: GroundLiteral,
    budget: &Budget,
) -> Result<(), Halt> {
    state.suppose_decided(literal, budget)?;
    let falsified = finder.false_instance(state, Among::Newest, budget);
    state.pop();
    match falsified? {
        Some(instance) => propagate(state, &instance, budget),
        None => state.decide(literal, budget),
    }
}

//! One application of a rule as a value: how it is applied, and which ones are possible.

use crate::budget::Budget;
use crate::scl::rules::{AnalysisStep, Keep};
use crate::scl::run::{Matcher, Wanted, backtrack_regularly, undefined_literals};
use crate::scl::shared::ClauseId;
use crate::scl::state::{ConstId, GroundLiteral, Persistent, State};
use crate::scl::{Growth, Halt, SideCondition};

/// A constant of B, as [`Stepper::constants`](crate::Stepper::constants) lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant(pub(super) ConstId);

/// A rule with what it is applied to. A clause is named by its position in N and then U, and a grounding
/// lists a constant for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A clause and a grounding.
    Propagate(usize, Vec<Constant>),
    /// The truth value, the predicate and its arguments.
    Decide(bool, String, Vec<Constant>),
    /// A clause and a grounding.
    Conflict(usize, Vec<Constant>),
    /// On the last literal of the trail.
    Resolve,
    /// On two literals of the conflict that are equal under its grounding.
    Factorize,
    /// Of the last literal of the trail.
    Skip,
    /// To the level of the conflict's other literals.
    Backtrack,
    /// By these constants.
    Grow(Growth),
    /// With an empty trail.
    Restart,
    /// Of the conflict's constraint.
    Simplify,
    /// The resolvent of two clauses, each given with the position of the literal to resolve on.
    Learn((usize, usize), (usize, usize)),
    /// A clause of U.
    Forget(usize),
}

fn clause_at(state: &State<Persistent>, position: usize) -> Result<ClauseId, SideCondition> {
    state.clauses.get(position).copied().ok_or(SideCondition::NoSuchClause)
}

fn ids(constants: &[Constant]) -> Vec<ConstId> {
    constants.iter().map(|constant| constant.0).collect()
}

impl Step {
    pub(super) fn apply(&self, state: &mut State<Persistent>, budget: &Budget) -> Result<(), Halt> {
        budget.spend(1)?;
        match self {
            Step::Propagate(clause, grounding) => {
                let closure = state.closure(clause_at(state, *clause)?, &ids(grounding))?;
                state.propagate(closure, budget)?;
            }
            Step::Conflict(clause, grounding) => {
                let closure = state.closure(clause_at(state, *clause)?, &ids(grounding))?;
                state.conflict(closure, budget)?;
            }
            Step::Decide(holds, predicate, arguments) => {
                let literal = literal_named(state, *holds, predicate, &ids(arguments))?;
                state.decide(literal, budget)?;
            }
            Step::Resolve => state.resolve()?,
            Step::Factorize => state.factorize()?,
            Step::Skip => state.skip()?,
            Step::Backtrack => _ = state.backtrack(budget)?,
            Step::Grow(growth) => state.grow(growth, Keep::Nothing, budget)?,
            Step::Restart => state.restart(Keep::Nothing)?,
            Step::Simplify if state.conflict.is_none() => return Err(SideCondition::NoConflict.into()),
            Step::Simplify => state.simplify(budget)?,
            Step::Learn(first, second) => {
                let premises = [(clause_at(state, first.0)?, first.1), (clause_at(state, second.0)?, second.1)];
                let resolvent = state.shared.resolvent(premises).ok_or(SideCondition::NotDerived)?;
                state.learn(&[resolvent], budget)?;
            }
            Step::Forget(clause) => state.forget_clause(clause_at(state, *clause)?)?,
        }
        Ok(())
    }

    /// Up to so many of the steps that keep a state from being stuck: Conflict first, then Propagate, then
    /// Decide, or else those of conflict analysis.
    pub(super) fn possible(state: &mut State<Persistent>, limit: usize, budget: &Budget) -> Result<Vec<Step>, Halt> {
        let mut steps = Vec::new();
        if state.conflict.is_some() {
            let analysis = [Step::Factorize, Step::Resolve, Step::Skip, Step::Backtrack];
            let applies = |step: &Step| !state.is_refuted() && step.apply(&mut state.clone(), budget).is_ok();
            return Ok(analysis.into_iter().filter(applies).take(limit).collect());
        }
        for wanted in [Wanted::Conflict, Wanted::Propagation] {
            let step = if wanted == Wanted::Conflict { Step::Conflict } else { Step::Propagate };
            if steps.len() < limit {
                Matcher::default().find(state, wanted, budget, &mut |state, instance| {
                    let position = state.clause_ids().position(|id| id == instance.clause);
                    let grounding = instance.grounding.iter().copied().map(Constant).collect();
                    steps.extend(position.map(|position| step(position, grounding)));
                    Ok(steps.len() >= limit)
                })?;
            }
        }
        for literal in undefined_literals(state, &mut Matcher::default(), (limit - steps.len()).div_ceil(2), budget)? {
            let (predicate, arguments) = state.atoms.get(literal.atom());
            let name = &state.shared.terms().symbol(predicate).name;
            let decision = |holds| Step::Decide(holds, name.clone(), arguments.iter().copied().map(Constant).collect());
            steps.extend([false, true].map(decision));
        }
        steps.truncate(limit);
        Ok(steps)
    }

    /// Takes the next step of a regular run that propagates before it decides.
    pub(super) fn take_regular(state: &mut State<Persistent>, budget: &Budget) -> Result<Option<Step>, Halt> {
        let step = match state.next_in_analysis() {
            Some(AnalysisStep::Backtrack) => {
                backtrack_regularly(state, &mut Matcher::default(), budget)?;
                return Ok(Some(Step::Backtrack));
            }
            Some(AnalysisStep::Factorize) => Some(Step::Factorize),
            Some(AnalysisStep::Resolve) => Some(Step::Resolve),
            Some(AnalysisStep::Skip) => Some(Step::Skip),
            None => Step::possible(state, 1, budget)?.pop(),
        };
        step.iter().try_for_each(|step| step.apply(state, budget))?;
        Ok(step)
    }
}

fn literal_named(
    state: &mut State<Persistent>,
    holds: bool,
    name: &str,
    arguments: &[ConstId],
) -> Result<GroundLiteral, SideCondition> {
    let shared = state.shared.clone();
    let named = shared.set.system.predicates.iter().find(|entry| shared.terms().symbol(*entry.0).name == name);
    let (&predicate, sorts) = named.ok_or(SideCondition::NoSuchClause)?;
    let suits = |(&constant, &sort)| state.constants.contains(constant) && state.may_ground(constant, sort);
    if sorts.len() != arguments.len() || !arguments.iter().zip(sorts).all(suits) {
        return Err(SideCondition::NotGrounding);
    }
    Ok(state.intern(predicate, arguments).literal(holds))
}

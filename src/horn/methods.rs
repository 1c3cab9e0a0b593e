//! The methods that read the simplified system. Each only proposes: its models are verified, and its
//! derivations replayed, against the clauses as given, which are Horn and have no parameters.

use super::accelerate::Accelerator;
use super::consequences::Consequences;
use super::pdr::{self, Imports};
use super::saturate::{Guide, Saturation, Stepwise};
use super::symmetry::{Symmetries, argument_symmetries};
use super::system::{Finding, Horn, Simplified};
use super::transitions::Transitions;
use super::{Lemmas, Proposal, invariants, k_induction, unroll};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Assignment, ClauseSystem};
use crate::verify::define;

/// What the methods on one system share.
#[derive(Default)]
pub(crate) struct Board {
    pub lemmas: Lemmas,
    simplified: Simplified,
}

pub(crate) type Propose = fn(&ClauseSystem, &Board, &Budget) -> Result<Option<Proposal>, Exhausted>;

/// Looks for an invariant among the shapes of `invariants`. A predicate that was inlined can hold the very
/// cases that an invariant needs, so the whole system has the second try.
pub(crate) fn candidates(system: &ClauseSystem, board: &Board, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    let horn = board.simplified.of(system, budget)?;
    match invariants::search(horn, &board.lemmas, budget)? {
        // The other methods could not rely on lemmas that lean on what they no longer have.
        None if horn.is_smaller() => invariants::propose(system, &Lemmas::default(), budget),
        found => Ok(found),
    }
}

/// Joins regions, with closures of loops. It gives up if simplification has removed nothing.
pub(crate) fn pruned_regions(
    system: &ClauseSystem,
    board: &Board,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    let horn = board.simplified.of(system, budget)?;
    if !horn.is_smaller() {
        return Ok(None);
    }
    let clauses = horn.to_clauses(budget)?;
    let mut finding = saturated(horn, &clauses, Accelerator::by_closures(), budget)?;
    if finding.is_none() {
        finding = saturated(horn, &clauses, Stepwise, budget)?;
    }
    finding.map_or(Ok(None), |finding| horn.restore(&finding, &horn.invariants, budget))
}

/// `None` for a derivation with a closure, since the arguments that were sliced away have no known values there.
fn saturated(
    horn: &Horn,
    clauses: &ClauseSystem,
    mut guide: impl Guide,
    budget: &Budget,
) -> Result<Option<Finding>, Exhausted> {
    let mut saturation = Saturation::new(Consequences::new(clauses, None), &clauses.acyclic_predicates(), budget)?;
    while !saturation.advance(&mut guide, budget)? && !saturation.is_refuted() {}
    let Some(&goal) = saturation.goals().first() else {
        let definitions = define(clauses, saturation.into_extents(&Assignment::new()), budget)?;
        return Ok(Some(horn.model_from(clauses, &definitions)));
    };
    let instances = saturation.derivation(goal, &[], budget)?;
    let is_stepwise = instances.iter().all(|instance| saturation.clauses.learned(instance.clause).is_none());
    Ok(is_stepwise.then(|| horn.derivation_from(clauses, &instances)))
}

/// Property-directed reachability.
pub(crate) fn frames(system: &ClauseSystem, board: &Board, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    let horn = merged(system, board, budget)?;
    let mut imports = Imports::new(&horn, &board.lemmas);
    let finding = pdr::decide(&horn, Symmetries::default(), &mut imports, budget)?;
    imports.restore(&horn, finding, budget)
}

/// The frames with all images of each lemma. It gives up on a system with little or no symmetry.
pub(crate) fn symmetric_frames(
    system: &ClauseSystem,
    board: &Board,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    let given = argument_symmetries(system, budget)?;
    if given.is_empty() {
        return Ok(None);
    }
    let horn = merged(system, board, budget)?;
    let symmetries = Symmetries::new(&horn, given);
    if !symmetries.move_most_of(&horn) {
        return Ok(None);
    }
    // The lemmas of other methods need not be symmetric, and the images of what leans on them would not be inductive.
    let unshared = Lemmas::default();
    let mut imports = Imports::new(&horn, &unshared);
    let finding = pdr::decide(&horn, symmetries, &mut imports, budget)?;
    imports.restore(&horn, finding, budget)
}

/// Looks for a shortest derivation of the goal. It gives up on a system that is not linear.
pub(crate) fn unrolling(system: &ClauseSystem, board: &Board, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    linear(system, board, budget, |transitions, _| unroll::counterexample(transitions, budget))
}

/// Property-directed k-induction. It gives up on a system that is not linear.
pub(crate) fn k_induction(
    system: &ClauseSystem,
    board: &Board,
    budget: &Budget,
) -> Result<Option<Proposal>, Exhausted> {
    linear(system, board, budget, |transitions, imports| k_induction::decide(transitions, imports, budget))
}

/// The simplified system with one rule, and so one query, for each choice of predicates.
fn merged(system: &ClauseSystem, board: &Board, budget: &Budget) -> Result<Horn, Exhausted> {
    let mut horn = board.simplified.of(system, budget)?.clone();
    horn.merge_parallel_rules(budget)?;
    Ok(horn)
}

/// Runs a method for transition systems.
fn linear(
    system: &ClauseSystem,
    board: &Board,
    budget: &Budget,
    method: impl FnOnce(&Transitions, &mut Imports) -> Result<Option<Finding>, Exhausted>,
) -> Result<Option<Proposal>, Exhausted> {
    let mut horn = merged(system, board, budget)?;
    if !horn.is_linear() {
        return Ok(None);
    }
    horn.fold(budget)?;
    let Some(transitions) = Transitions::new(&horn) else { return frames(system, board, budget) };
    let mut imports = Imports::new(&horn, &board.lemmas);
    let finding = method(&transitions, &mut imports)?;
    imports.restore(&horn, finding, budget)
}

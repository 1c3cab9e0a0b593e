//! Finds the instances over B that are false, or false but for one undefined literal, exactly as the rules
//! define them.
//!
//! Literals are matched against the trail one by one, and the background prunes as soon as part of the
//! constraint is ground. Only variables that no false literal binds range over B.

use std::ops::ControlFlow;

use super::regular::{Among, ConflictFinder, Grounded};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Clause, Literal};
use crate::scl::Halt;
use crate::scl::shared::ClauseId;
use crate::scl::state::{AtomId, ConstId, GroundLiteral, Persistent, Place, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::scl) enum Wanted {
    Conflict,
    /// A conflict in which the newest trail literal takes part.
    NewConflict,
    Propagation,
    /// A propagation of a positive literal.
    PositivePropagation,
}

type OpenGrounding = Vec<Option<ConstId>>;

#[derive(Clone)]
struct PartialMatch {
    grounding: OpenGrounding,
    /// The literals that are still to be matched, last first.
    open: Vec<usize>,
    /// The literals that are to become the propagated one.
    propagated: Vec<usize>,
}

/// Without a generator it keeps to the order of the clauses and of B.
#[derive(Clone, Default)]
pub(in crate::scl) struct Matcher {
    pub rng: Option<fastrand::Rng>,
    /// 1 tries high constants of the chain first, −1 low ones, and 0 leaves it to chance.
    pub leaning: i64,
}

impl Wanted {
    fn is_propagation(self) -> bool {
        matches!(self, Wanted::Propagation | Wanted::PositivePropagation)
    }
}

impl ConflictFinder for Matcher {
    fn false_instance(
        &mut self,
        state: &mut State<Persistent>,
        among: Among,
        budget: &Budget,
    ) -> Result<Option<Grounded>, Halt> {
        let mut clauses: Vec<ClauseId> = match among {
            Among::Learned => state.learned_ids().collect(),
            _ => state.clause_ids().collect(),
        };
        self.shuffle(&mut clauses);
        // Short clauses are cheap to match, and their conflicts teach the most.
        clauses.sort_by_key(|&id| state.shared.clause(id).literals.len());
        let wanted = if among == Among::Newest { Wanted::NewConflict } else { Wanted::Conflict };
        self.find_among(state, &clauses, wanted, budget, &mut |_, _| Ok(true))
    }
}

type Accept<'a> = dyn FnMut(&mut State<Persistent>, &Grounded) -> Result<bool, Halt> + 'a;

impl Matcher {
    fn shuffle<T>(&mut self, items: &mut [T]) {
        self.rng.iter_mut().for_each(|rng| rng.shuffle(items));
    }

    /// Offers instances until `accept` takes one.
    pub fn find(
        &mut self,
        state: &mut State<Persistent>,
        wanted: Wanted,
        budget: &Budget,
        accept: &mut Accept,
    ) -> Result<Option<Grounded>, Halt> {
        let mut clauses: Vec<ClauseId> = state.clause_ids().collect();
        self.shuffle(&mut clauses);
        self.find_among(state, &clauses, wanted, budget, accept)
    }

    fn find_among(
        &mut self,
        state: &mut State<Persistent>,
        clauses: &[ClauseId],
        wanted: Wanted,
        budget: &Budget,
        accept: &mut Accept,
    ) -> Result<Option<Grounded>, Halt> {
        let shared = state.shared.clone();
        for &id in clauses {
            let clause = shared.clause(id);
            let mut pending = beginnings(state, clause, wanted);
            while let Some(partial) = pending.pop() {
                budget.spend(2)?;
                let ControlFlow::Continue(literal) = propagated_literal(state, clause, &partial) else { continue };
                if !state.admits(id, &partial.grounding, literal, budget)? {
                    continue;
                }
                let first = pending.len();
                let is_complete = branch(state, clause, wanted, partial.clone(), &mut pending, budget)?;
                self.shuffle(&mut pending[first..]);
                let height = |partial: &PartialMatch| {
                    partial.grounding.iter().flatten().filter_map(|&c| state.constants.rank(c)).sum::<usize>()
                };
                if self.leaning != 0 {
                    pending[first..].sort_by_cached_key(|partial| self.leaning * height(partial) as i64);
                }
                if is_complete && partial.propagated.is_empty() != wanted.is_propagation() {
                    let instance =
                        Grounded { clause: id, grounding: partial.grounding.into_iter().flatten().collect() };
                    if accept(state, &instance)? {
                        return Ok(Some(instance));
                    }
                }
            }
        }
        Ok(None)
    }
}

fn beginnings(state: &State<Persistent>, clause: &Clause, wanted: Wanted) -> Vec<PartialMatch> {
    let unbound = vec![None; clause.sorts.len()];
    let all_but = |own: Option<usize>| (0..clause.literals.len()).rev().filter(|&other| Some(other) != own).collect();
    match (wanted, state.trail.last()) {
        (Wanted::NewConflict, Some(newest)) => {
            let through_newest = |(position, literal): (usize, &Literal)| {
                let grounding = falsified(state, literal, newest.literal.atom(), &unbound)?;
                Some(PartialMatch { grounding, open: all_but(Some(position)), propagated: Vec::new() })
            };
            clause.literals.iter().enumerate().filter_map(through_newest).collect()
        }
        (Wanted::PositivePropagation, _) if clause.head().is_none() => Vec::new(),
        _ => vec![PartialMatch { grounding: unbound, open: all_but(None), propagated: Vec::new() }],
    }
}

/// Adds the ways to go on from a partial match; `true` if it is complete instead.
fn branch(
    state: &State<Persistent>,
    clause: &Clause,
    wanted: Wanted,
    mut partial: PartialMatch,
    pending: &mut Vec<PartialMatch>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let bound = |argument: &Argument| match argument {
        Argument::Variable(variable) => partial.grounding[*variable as usize],
        Argument::Value(value) => state.constants.pinned(value),
    };
    let unbound = |position: usize| clause.literals[position].arguments.iter().filter(|a| bound(a).is_none()).count();
    if let Some(index) = (0..partial.open.len()).min_by_key(|&index| unbound(partial.open[index])) {
        let position = partial.open.swap_remove(index);
        let literal = &clause.literals[position];
        let places =
            (0..).zip(&literal.arguments).filter_map(|(at, argument)| Some(Place::Holding(at, bound(argument)?)));
        let count = |place: &Place| state.index.count(literal.predicate, !literal.positive, *place);
        let place = places.min_by_key(count).unwrap_or(Place::Anywhere);
        budget.spend(count(&place) as u64 / 4)?;
        for spot in state.index.positions(literal.predicate, !literal.positive, place) {
            let matched = falsified(state, literal, state.trail.entry(spot).literal.atom(), &partial.grounding);
            pending.extend(matched.map(|grounding| PartialMatch { grounding, ..partial.clone() }));
        }
        let is_alike = |&other: &usize| {
            let other = &clause.literals[other];
            other.predicate == literal.predicate && other.positive == literal.positive
        };
        let may_stay_open =
            wanted == Wanted::Propagation || (wanted == Wanted::PositivePropagation && literal.positive);
        if may_stay_open && partial.propagated.iter().all(is_alike) {
            partial.propagated.push(position);
            pending.push(partial);
        }
        return Ok(false);
    }
    let Some(variable) = partial.grounding.iter().position(Option::is_none) else { return Ok(true) };
    if partial.propagated.is_empty() != wanted.is_propagation() {
        let first = pending.len();
        for constant in state.constants.ids().filter(|&constant| state.may_ground(constant, clause.sorts[variable])) {
            partial.grounding[variable] = Some(constant);
            pending.push(partial.clone());
        }
        pending[first..].reverse();
    }
    Ok(false)
}

/// The grounding extended so that the literal is false through this atom of the trail.
fn falsified(
    state: &State<Persistent>,
    literal: &Literal,
    atom: AtomId,
    grounding: &OpenGrounding,
) -> Option<OpenGrounding> {
    let (predicate, constants) = state.atoms.get(atom);
    if predicate != literal.predicate || state.trail.value(atom.literal(literal.positive)) != Some(false) {
        return None;
    }
    let mut extended = grounding.clone();
    let fits = |(argument, &constant): (&Argument, &ConstId)| match argument {
        Argument::Value(value) => state.constants.value(constant) == Some(value),
        Argument::Variable(variable) => *extended[*variable as usize].get_or_insert(constant) == constant,
    };
    literal.arguments.iter().zip(constants).all(fits).then_some(extended)
}

/// The literal to be propagated, once it is ground. `Break` unless all that are ground are one undefined literal.
fn propagated_literal(
    state: &mut State<Persistent>,
    clause: &Clause,
    partial: &PartialMatch,
) -> ControlFlow<(), Option<GroundLiteral>> {
    let mut found = None;
    for literal in partial.propagated.iter().map(|&position| &clause.literals[position]) {
        let Some(arguments) = state.arguments(literal, |variable| partial.grounding[variable as usize]) else {
            continue;
        };
        let ground = state.intern(literal.predicate, &arguments).literal(literal.positive);
        if state.trail.value(ground).is_some() || *found.get_or_insert(ground) != ground {
            return ControlFlow::Break(());
        }
    }
    ControlFlow::Continue(found)
}

/// Up to so many undefined atoms over B, as positive literals. It counts through the atoms, from a seeded
/// start if there is a generator, so it passes over at most as many as the trail has.
pub(in crate::scl) fn undefined_literals(
    state: &mut State<Persistent>,
    matcher: &mut Matcher,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<GroundLiteral>, Exhausted> {
    let shared = state.shared.clone();
    let mut predicates: Vec<_> = shared.set.system.predicates.iter().collect();
    matcher.shuffle(&mut predicates);
    let mut found = Vec::new();
    for (&predicate, sorts) in predicates {
        let domain = |&sort: &_| state.constants.ids().filter(|&constant| state.may_ground(constant, sort)).collect();
        let mut domains: Vec<Vec<ConstId>> = sorts.iter().map(domain).collect();
        domains.iter_mut().for_each(|domain| matcher.shuffle(domain));
        for mut number in 0..domains.iter().fold(1usize, |count, domain| count.saturating_mul(domain.len())) {
            if found.len() == limit {
                return Ok(found);
            }
            budget.spend(1)?;
            let digit = |domain: &Vec<ConstId>| {
                let constant = domain[number % domain.len()];
                number /= domain.len();
                constant
            };
            let literal = state.intern(predicate, &domains.iter().map(digit).collect::<Vec<_>>()).literal(true);
            if state.trail.value(literal).is_none() && state.admits_literal(literal, budget)? {
                found.push(literal);
            }
        }
    }
    Ok(found)
}

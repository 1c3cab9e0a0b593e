//! Follows one path through linear Horn clauses, and learns short cuts on the way.
//!
//! After each step the whole path so far is resolved into one first-order clause, and the next step is
//! the longest one that applies. Where the path repeats itself it doubles, so 2ⁿ ground steps take
//! about 2n lifted ones.

use rustc_hash::FxHashSet;

use super::derivation::refute_along;
use crate::arith::Rational;
use crate::logic::{Assignment, Literal, Symbol};
use crate::lra::Guard;
use crate::scl::lift::Lifted;
use crate::scl::{ClauseId, Growth, Halt, Job, Keep, Refutation, State};

/// A path that has not reached a goal by then is not repeating itself in a way that helps.
const MAX_SHORTCUTS: usize = 300;
/// The steps that a candidate may take to say whether it applies.
const PATIENCE: u64 = 20_000;

type Point = (Symbol, Vec<Rational>);

struct Move {
    clause: ClauseId,
    guard: Guard,
    /// How many instances of N it stands for.
    length: Rational,
}

fn point(literal: &Literal, values: &[Rational]) -> Point {
    (literal.predicate, literal.arguments.iter().map(|argument| argument.value(values).clone()).collect())
}

pub(crate) fn by_shortcuts(job: &Job, parameters: &Assignment) -> Result<Option<Refutation>, Halt> {
    let (shared, budget) = (job.shared, job.budget);
    let mut state = State::pinned(shared, parameters, job.name);
    let mut moves = Vec::new();
    for clause in shared.inputs().filter(|&id| shared.clause(id).body().count() <= 1) {
        budget.spend(2)?;
        moves.push(Move { clause, guard: state.guard(shared.clause(clause)), length: Rational::ONE });
    }
    // Later moves are tried first: the goals, then the short cuts from the longest down, then N.
    let (goals, mut moves): (Vec<Move>, Vec<Move>) =
        moves.into_iter().rev().partition(|m| shared.clause(m.clause).head().is_none());
    let mut visited = FxHashSet::default();
    let Some((fact, start)) = first_applicable(job, moves.iter().rev(), None, &visited)? else { return Ok(None) };
    let fact = fact.clause;
    state.grow_if_new(&Growth::Pinned(start.clone()), Keep::Nothing)?;
    let mut here = shared.clause(fact).head().map(|head| point(head, &start));
    let (mut path, mut length): (Option<Lifted>, _) = (None, Rational::ZERO);
    for _ in 0..MAX_SHORTCUTS {
        let Some(from) = here else { break };
        visited.insert(from.clone());
        let options = goals.iter().chain(moves.iter().rev());
        let Some((next, values)) = first_applicable(job, options, Some(&from), &visited)? else { break };
        here = shared.clause(next.clause).head().map(|head| point(head, &values));
        length += &next.length;
        state.grow_if_new(&Growth::Pinned(values.clone()), Keep::Nothing)?;
        let closure = state.closure_at(next.clause, &values)?;
        let mut longer = state.lifted(closure, &[]);
        if let Some((path, &link)) = path.take().zip(longer.ground.iter().find(|literal| !literal.is_positive())) {
            longer = longer.resolve(shared, path, !link);
        }
        longer = state.simplified(&longer, &[], budget)?.unwrap_or(longer);
        let (clause, grounding) = longer.clone().store(shared);
        state.learn(clause);
        if here.is_none() {
            let values: Vec<Rational> =
                grounding.iter().flat_map(|&constant| state.constants.value(constant)).cloned().collect();
            let refutation = refute_along(&mut state, [(fact, &start[..]), (clause, &values[..])], budget)?;
            return Ok(Some(Refutation { path: Some((length + Rational::ONE, from.1)), ..refutation }));
        }
        moves.push(Move { clause, guard: state.guard(&longer.clause), length: length.clone() });
        path = Some(Lifted { premises: vec![shared.premise(clause, Vec::new)], ..longer });
    }
    Ok(None)
}

/// The first move whose body is the point, or is empty if there is none, and that leads somewhere new.
fn first_applicable<'a>(
    job: &Job,
    moves: impl Iterator<Item = &'a Move>,
    from: Option<&Point>,
    visited: &FxHashSet<Point>,
) -> Result<Option<(&'a Move, Vec<Rational>)>, Halt> {
    for candidate in moves {
        job.budget.spend(1)?;
        let clause = job.shared.clause(candidate.clause);
        let body = clause.body().next();
        let Some(base) = candidate.guard.base.as_ref().filter(|_| body.map(|b| b.predicate) == from.map(|f| f.0))
        else {
            continue;
        };
        let mut cube = base.clone();
        if body.zip(from).is_some_and(|(body, from)| !cube.fix(&body.arguments, &from.1)) {
            continue;
        }
        if let Some(mut values) = job.budget.within(PATIENCE, || candidate.guard.sample(cube, job.budget))?.flatten()
            && clause.head().is_none_or(|head| !visited.contains(&point(head, &values)))
        {
            values.truncate(clause.sorts.len());
            return Ok(Some((candidate, values)));
        }
    }
    Ok(None)
}

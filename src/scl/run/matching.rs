//! Finds instances over free constants that are false, or false but for one undefined literal.
//!
//! Literals are matched against the trail one by one, and the simplex prunes as soon as part of the
//! constraint is ground. Only variables that no false literal binds range over B.

use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Clause, Literal};
use crate::scl::state::{AtomId, ConstId};
use crate::scl::{ClauseId, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Conflict,
    /// A conflict in which the newest trail literal takes part.
    NewConflict,
    Propagation,
}

type Grounding = Vec<Option<ConstId>>;

/// A partial match.
#[derive(Clone)]
struct Attempt {
    grounding: Grounding,
    /// The literals that are still to be matched, last first.
    open: Vec<usize>,
    /// The literals that are to become the propagated one.
    propagated: Vec<usize>,
}

pub(super) struct Matcher<'a> {
    pub state: &'a mut State,
    pub rng: &'a mut fastrand::Rng,
    pub budget: &'a Budget,
    /// 1 tries high constants of the chain first, −1 low ones, and 0 leaves it to chance.
    pub leaning: i64,
}

impl Matcher<'_> {
    /// Offers groundings, in a seeded order, until `accept` takes one.
    pub fn find(
        &mut self,
        id: ClauseId,
        wanted: Wanted,
        mut accept: impl FnMut(&mut Self, &[ConstId]) -> Result<bool, crate::scl::Halt>,
    ) -> Result<Option<Vec<ConstId>>, crate::scl::Halt> {
        let shared = self.state.shared.clone();
        let clause = shared.clause(id);
        let start = Attempt {
            grounding: vec![None; clause.sorts.len()],
            open: (0..clause.literals.len()).rev().collect(),
            propagated: Vec::new(),
        };
        let mut pending = vec![start];
        if let (Wanted::NewConflict, Some(newest)) = (wanted, self.state.trail.entries().last()) {
            let start = pending.remove(0);
            pending.extend((0..clause.literals.len()).filter_map(|position| {
                let grounding = self.falsified(&clause.literals[position], newest.literal.atom(), &start.grounding)?;
                Some(Attempt {
                    grounding,
                    open: start.open.iter().copied().filter(|&other| other != position).collect(),
                    ..start.clone()
                })
            }));
        }
        while let Some(attempt) = pending.pop() {
            self.budget.spend(1)?;
            if !self.is_viable(clause, &attempt) || !self.state.admits(id, &attempt.grounding, self.budget)? {
                continue;
            }
            let first = pending.len();
            let is_complete = self.branch(clause, wanted, attempt.clone(), &mut pending)?;
            self.rng.shuffle(&mut pending[first..]);
            let height = |attempt: &Attempt| {
                attempt.grounding.iter().flatten().flat_map(|&c| self.state.constants.rank(c)).sum::<usize>()
            };
            pending[first..].sort_by_key(|attempt| self.leaning * height(attempt) as i64);
            if is_complete && attempt.propagated.is_empty() != (wanted == Wanted::Propagation) {
                let grounding: Vec<ConstId> = attempt.grounding.into_iter().flatten().collect();
                if accept(self, &grounding)? {
                    return Ok(Some(grounding));
                }
            }
        }
        Ok(None)
    }

    /// Adds the ways to go on from an attempt; `true` if it is complete instead.
    fn branch(
        &self,
        clause: &Clause,
        wanted: Wanted,
        mut attempt: Attempt,
        pending: &mut Vec<Attempt>,
    ) -> Result<bool, Exhausted> {
        let unbound = |&position: &usize| {
            let is_unbound = |argument: &&Argument| matches!(argument, Argument::Variable(v) if attempt.grounding[*v as usize].is_none());
            clause.literals[position].arguments.iter().filter(is_unbound).count()
        };
        if let Some(index) = (0..attempt.open.len()).min_by_key(|&index| unbound(&attempt.open[index])) {
            let position = attempt.open.swap_remove(index);
            let literal = &clause.literals[position];
            self.budget.spend(self.state.trail.entries().len() as u64 / 16)?;
            for entry in self.state.trail.entries() {
                let matched = self.falsified(literal, entry.literal.atom(), &attempt.grounding);
                pending.extend(matched.map(|grounding| Attempt {
                    grounding,
                    open: attempt.open.clone(),
                    propagated: attempt.propagated.clone(),
                }));
            }
            let is_alike = |&other: &usize| {
                (clause.literals[other].predicate, clause.literals[other].positive)
                    == (literal.predicate, literal.positive)
            };
            if wanted == Wanted::Propagation && attempt.propagated.iter().all(is_alike) {
                attempt.propagated.push(position);
                pending.push(attempt);
            }
            return Ok(false);
        }
        let Some(variable) = attempt.grounding.iter().position(Option::is_none) else { return Ok(true) };
        if attempt.propagated.is_empty() == (wanted != Wanted::Propagation) {
            for constant in
                self.state.constants.ids().filter(|&constant| self.state.may_ground(constant, clause.sorts[variable]))
            {
                attempt.grounding[variable] = Some(constant);
                pending.push(attempt.clone());
            }
        }
        Ok(false)
    }

    /// The grounding extended so that the literal is false through this atom of the trail.
    fn falsified(&self, literal: &Literal, atom: AtomId, grounding: &Grounding) -> Option<Grounding> {
        let (predicate, constants) = self.state.atoms.get(atom);
        if predicate != literal.predicate || self.state.trail.value(atom.literal(literal.positive)) != Some(false) {
            return None;
        }
        let differs = |(argument, &constant): (&Argument, &ConstId)| match argument {
            Argument::Value(value) => self.state.constants.value(constant) != Some(value),
            Argument::Variable(variable) => grounding[*variable as usize].is_some_and(|bound| bound != constant),
        };
        if literal.arguments.iter().zip(constants).any(differs) {
            return None;
        }
        let mut extended = grounding.clone();
        for (argument, &constant) in literal.arguments.iter().zip(constants) {
            if let Argument::Variable(variable) = argument
                && extended[*variable as usize].replace(constant).is_some_and(|bound| bound != constant)
            {
                return None;
            }
        }
        Some(extended)
    }

    /// Whether the literals to be propagated, as far as they are ground, are one undefined literal.
    fn is_viable(&self, clause: &Clause, attempt: &Attempt) -> bool {
        let literals = attempt.propagated.iter().map(|&position| &clause.literals[position]);
        let mut ground =
            literals.filter_map(|l| Some((l.predicate, self.state.arguments(l, |v| attempt.grounding[v as usize])?)));
        let Some(first) = ground.next() else { return true };
        let is_defined = self
            .state
            .atoms
            .find(first.0, &first.1)
            .is_some_and(|atom| self.state.trail.value(atom.literal(true)).is_some());
        !is_defined && ground.all(|other| other == first)
    }
}

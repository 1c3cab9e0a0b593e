//! The regular run of the paper, over free constants.
//!
//! Conflict has precedence, a decision is made only when no propagation would lead to a conflict, and
//! Restart is applied to stuck states only. A constraint on a free constant is a guess even on level
//! 0, so each B gets several runs with other seeded choices, and more as B grows.

use super::matching::{Matcher, Wanted};
use super::runner::Runner;
use crate::budget::Budget;
use crate::logic::{Assignment, GroundInstance};
use crate::scl::state::{ConstId, GroundLiteral};
use crate::scl::{ClauseId, Growth, Halt, Job, Keep, State};

/// One run in so many may decide while it could still propagate, which makes propagation fair.
const LAZY_RUNS: u32 = 4;
/// Clauses with at most so many literals are offered to other runs.
const SHORT: usize = 2;

pub(super) struct Textbook {
    state: State,
    rng: fastrand::Rng,
    /// Of the current run. Taking constants from one end leaves room for a long monotone derivation.
    leaning: i64,
    /// Since B last grew.
    runs: usize,
}

impl Textbook {
    pub fn new(job: &Job, parameters: &Assignment) -> Textbook {
        Textbook {
            state: State::free(job.shared, parameters, job.name),
            rng: fastrand::Rng::with_seed(job.seed),
            leaning: 0,
            runs: 0,
        }
    }

    fn matcher<'a>(&'a mut self, budget: &'a Budget) -> Matcher<'a> {
        Matcher { state: &mut self.state, rng: &mut self.rng, budget, leaning: self.leaning }
    }

    fn until_stuck(&mut self, budget: &Budget) -> Result<(), Halt> {
        let is_lazy = self.rng.u32(..LAZY_RUNS) == 0;
        self.leaning = [0, 0, 1, -1][self.rng.usize(..4)];
        let mut wanted = Wanted::Conflict;
        loop {
            if let Some((clause, grounding)) = find(&mut self.matcher(budget), wanted)? {
                let closure = self.state.closure(clause, &grounding)?;
                self.state.conflict(closure, budget)?;
                self.state.analyse(budget)?;
                if self.state.is_refuted() {
                    return Ok(());
                }
                self.state.backtrack(budget)?;
                let learned =
                    self.state.clauses.last().filter(|&&id| self.state.shared.clause(id).literals.len() <= SHORT);
                learned.into_iter().for_each(|&id| self.state.shared.publish(id));
                // The learned clause may be false on the shorter trail under another grounding.
                wanted = Wanted::Conflict;
                continue;
            }
            wanted = Wanted::NewConflict;
            self.state.trail.released.clear();
            let propagation = if is_lazy && self.rng.bool() {
                self.urgent_propagation(budget)?
            } else {
                find(&mut self.matcher(budget), Wanted::Propagation)?
            };
            if let Some((clause, grounding)) = propagation {
                let closure = self.state.closure(clause, &grounding)?;
                self.state.propagate(closure, budget)?;
            } else if let Some(literal) = self.undefined_literal(budget)? {
                self.state.decide(literal)?;
            } else {
                return Ok(());
            }
        }
    }

    /// A propagation after which Conflict applies.
    fn urgent_propagation(&mut self, budget: &Budget) -> Result<Option<(ClauseId, Vec<ConstId>)>, Halt> {
        for clause in self.state.clauses.clone() {
            let leads_to_conflict = |matcher: &mut Matcher, grounding: &[ConstId]| {
                let closure = matcher.state.closure(clause, grounding)?;
                matcher.state.suppose(closure, budget)?;
                let conflict = find(matcher, Wanted::NewConflict);
                matcher.state.pop();
                Ok(conflict?.is_some())
            };
            if let Some(grounding) = self.matcher(budget).find(clause, Wanted::Propagation, leads_to_conflict)? {
                return Ok(Some((clause, grounding)));
            }
        }
        Ok(None)
    }

    /// An undefined literal over B. From a seeded start it counts through the atoms, so it passes at
    /// most as many as the trail has.
    fn undefined_literal(&mut self, budget: &Budget) -> Result<Option<GroundLiteral>, Halt> {
        let shared = self.state.shared.clone();
        let mut predicates: Vec<_> = shared.set.system.predicates.iter().collect();
        self.rng.shuffle(&mut predicates);
        for (&predicate, sorts) in predicates {
            let domain = |&sort: &_| {
                self.state.constants.ids().filter(|&constant| self.state.may_ground(constant, sort)).collect()
            };
            let mut domains: Vec<Vec<ConstId>> = sorts.iter().map(domain).collect();
            domains.iter_mut().for_each(|domain| self.rng.shuffle(domain));
            for mut number in 0..domains.iter().fold(1usize, |count, domain| count.saturating_mul(domain.len())) {
                budget.spend(1)?;
                let digit = |domain: &Vec<ConstId>| {
                    let constant = domain[number % domain.len()];
                    number /= domain.len();
                    constant
                };
                let atom = self.state.intern(predicate, &domains.iter().map(digit).collect::<Vec<_>>());
                if self.state.trail.value(atom.literal(true)).is_none() {
                    return Ok(Some(atom.literal(self.rng.u8(..4) == 0)));
                }
            }
        }
        Ok(None)
    }
}

/// An instance of some clause, with every clause equally likely to be asked first.
fn find(matcher: &mut Matcher, wanted: Wanted) -> Result<Option<(ClauseId, Vec<ConstId>)>, Halt> {
    let mut clauses = matcher.state.clauses.clone();
    matcher.rng.shuffle(&mut clauses);
    if wanted != Wanted::Propagation {
        // Short clauses are cheap to match, and their conflicts teach the most.
        clauses.sort_by_key(|&id| matcher.state.shared.clause(id).literals.len());
    }
    for clause in clauses {
        if let Some(grounding) = matcher.find(clause, wanted, |_, _| Ok(true))? {
            return Ok(Some((clause, grounding)));
        }
    }
    Ok(None)
}

impl Runner for Textbook {
    fn state(&mut self) -> &mut State {
        &mut self.state
    }

    fn run(&mut self, job: &Job) -> Result<(), Halt> {
        self.runs += 1;
        self.until_stuck(job.budget)
    }

    fn restart_if_due(&mut self) -> Result<bool, Halt> {
        let is_due = self.runs < self.state.constants.chain().len().pow(2);
        if is_due {
            self.state.restart(Keep::Nothing)?;
        }
        Ok(is_due)
    }

    fn extend(&mut self, growth: &Growth, _: &[GroundInstance]) -> Result<bool, Halt> {
        self.runs = 0;
        if !self.state.grow_if_new(growth, Keep::Everything)? {
            self.state.restart(Keep::Nothing)?;
        }
        Ok(true)
    }
}

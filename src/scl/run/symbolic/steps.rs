//! The order of steps in the symbolic run.
//!
//! An atom that is not on the trail counts as false. So only an instance whose negative literals are all
//! false asks for a step: Propagate if it has one undefined literal, and else Decide, once nothing is left
//! to propagate. B may only have so many constants, and the limit doubles at a stuck state.
//!
//! A step that narrows old unknowns is a guess. The state before it is kept as a snapshot, and a stuck run
//! goes on from there without that step.

use std::sync::Arc;

use smallvec::SmallVec;

use super::agenda::{Backlog, Task};
use super::finder::{Finder, Manner};
use super::join::{JoinGoal, Match, PartialGrounding};
use super::redo::steps_to_redo;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Assignment, ClauseSystem, GroundInstance, Term};
use crate::scl::monitor::Note;
use crate::scl::rules::Keep;
use crate::scl::run::matching::{Matcher, Wanted};
use crate::scl::run::regular::{Among, Grounded, decide_or_propagate, leads_to_conflict, propagate, settle};
use crate::scl::state::{ConstantKind, GroundLiteral, Origin, Persistent, State};
use crate::scl::{Halt, Job, SideCondition};

/// The constants that B may gain before the first stuck state.
const FIRST_ROOM: usize = 16;
const MAX_BRANCHES: usize = 64;
/// The steps for making sure that Decide is reasonable, per stuck state so far. Past them it is not applied.
const LOOK_AHEAD_STEPS: u64 = 20_000;
/// The reasons on the trail that one stuck state passes to the extraction.
const FED_INSTANCES: usize = 32;

pub(in crate::scl::run) enum Pause {
    Refuted,
    Stuck,
    Busy,
}

/// A point that the run can go on from.
struct Branch {
    state: State<Persistent>,
    finder: Finder,
    agenda: Backlog,
}

pub(in crate::scl::run) struct Symbolic {
    pub state: State<Persistent>,
    finder: Finder,
    agenda: Backlog,
    /// The most constants that B may have.
    room: usize,
    /// How often each clause without negative literals gets unknowns of its own.
    copies: usize,
    branches: Vec<Branch>,
    /// How often `room` or `copies` has risen, and the branches taken since.
    generation: u32,
    branches_taken: u32,
    /// Whether the state may have a false instance that has not been looked for.
    is_unsettled: bool,
}

impl Symbolic {
    /// Numeric parameters stay symbolic within the region, unless that forces two of their sums to be equal.
    pub fn new(job: &Job, values: &Assignment, region: &[Term]) -> Result<Symbolic, Halt> {
        let mut finite = values.clone();
        finite.retain(|&parameter, _| job.shared.terms().sort(parameter).is_some_and(|sort| sort.size().is_some()));
        for (values, region) in [(&finite, region), (values, &[])] {
            let start = State::free(job.shared, ConstantKind::Symbolic, values, region, job.name, job.budget)?;
            let Some(mut state) = start else { continue };
            let finder = Finder::new(&mut state, job.budget)?;
            let fixed = finder.fixed_constants(&state);
            fixed.iter().for_each(|&constant| state.constants.admit(constant));
            if state.open_root(&fixed, job.budget)? {
                state.tally.note_constants(state.constants.len());
                let mut run = Symbolic {
                    room: state.constants.len() + FIRST_ROOM,
                    state,
                    finder,
                    agenda: Backlog::default(),
                    copies: 1,
                    branches: Vec::new(),
                    generation: 0,
                    branches_taken: 0,
                    is_unsettled: true,
                };
                run.begin_agenda();
                return Ok(run);
            }
        }
        Err(SideCondition::ConstraintUnsatisfiable.into())
    }

    /// Applies rules for about so many steps.
    pub fn advance(&mut self, steps: u64, budget: &Budget) -> Result<Pause, Halt> {
        let end = budget.spent() + steps;
        if std::mem::take(&mut self.is_unsettled) {
            self.settle(Among::All, budget)?;
        }
        while !self.state.is_refuted() {
            budget.spend(1)?;
            if budget.spent() >= end {
                return Ok(Pause::Busy);
            }
            if let Some(task) = self.agenda.tasks.pop_front() {
                match &task {
                    Task::Complete(matched, copy) => self.complete(matched, *copy, budget)?,
                    Task::Take(instances) => self.take(instances, budget)?,
                }
            } else if self.agenda.head < self.state.trail.len() {
                self.read_next_literal(budget)?;
            } else if !self.split(budget)? {
                return Ok(Pause::Stuck);
            }
        }
        Ok(Pause::Refuted)
    }

    fn begin_agenda(&mut self) {
        self.agenda = Backlog::default();
        (0..self.copies).for_each(|copy| self.sow(copy));
    }

    /// Makes a task of each clause that waits for no literal.
    fn sow(&mut self, copy: usize) {
        let shared = &self.state.shared;
        for id in shared.inputs().filter(|&id| shared.clause(id).body().next().is_none()) {
            self.agenda.tasks.push_back(Task::Complete(Arc::new(self.finder.start(&self.state, id)), copy));
        }
    }

    fn read_next_literal(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let position = self.agenda.head;
        let literal = self.state.trail.entry(position).literal;
        self.agenda.head += 1;
        self.agenda.wake(!literal);
        if literal.is_positive() {
            let matches = self.finder.matches_at(&self.state, position, JoinGoal::Body, budget)?;
            self.agenda.tasks.extend(matches.into_iter().map(|matched| Task::Complete(Arc::new(matched), 0)));
        }
        Ok(())
    }

    fn complete(&mut self, matched: &Match, copy: usize, budget: &Budget) -> Result<(), Exhausted> {
        let mut tasks = Vec::new();
        // A decision cannot be derived again. Then an equation may still be guessed.
        for may_replace in [true, false] {
            let mut is_done = true;
            for completion in self.finder.completions(&mut self.state, matched, Manner { may_replace, copy }, budget)? {
                match steps_to_redo(&mut self.state, &matched.premises, &completion.replacements, budget)? {
                    Some(steps) => tasks.push(Task::Take(steps.into_iter().chain([completion.instance]).collect())),
                    None => is_done = false,
                }
            }
            if is_done || !matched.equations.is_empty() {
                break;
            }
        }
        tasks.into_iter().rev().for_each(|task| self.agenda.tasks.push_front(task));
        Ok(())
    }

    /// The undefined literals of an instance; `None` if it has a true one.
    fn undefined(&mut self, instance: &Grounded) -> Option<SmallVec<[GroundLiteral; 8]>> {
        let shared = self.state.shared.clone();
        let mut literals = self.state.ground_literals(shared.clause(instance.clause), &instance.grounding);
        literals.retain(|literal| self.state.trail.value(*literal) != Some(false));
        literals.sort_unstable();
        literals.dedup();
        literals.iter().all(|&literal| self.state.trail.value(literal).is_none()).then_some(literals)
    }

    fn needs_growth(&self, instance: &Grounded) -> bool {
        !instance.grounding.iter().all(|&constant| self.state.constants.contains(constant))
    }

    fn admits(&mut self, instance: &Grounded, literal: GroundLiteral, budget: &Budget) -> Result<bool, Exhausted> {
        let grounding: PartialGrounding = instance.grounding.iter().copied().map(Some).collect();
        self.state.admits(instance.clause, &grounding, Some(literal), budget)
    }

    fn take(&mut self, instances: &[Grounded], budget: &Budget) -> Result<(), Halt> {
        for (done, instance) in instances.iter().enumerate() {
            budget.spend(4)?;
            let literal = match self.undefined(instance).as_deref() {
                None => continue,
                Some(&[literal]) => literal,
                Some(&[first, second, ..]) if done + 1 == instances.len() => {
                    // It gets its constants now, before an endless propagation can use up the room.
                    if self.state.constants.len() < self.room {
                        self.state.grow_by(&instance.grounding)?;
                    }
                    self.agenda.add_split(instance, [first, second]);
                    break;
                }
                // Were a false instance satisfiable with the trail, Conflict would have been applied to it.
                Some(_) => break,
            };
            if self.needs_growth(instance) && self.state.constants.len() >= self.room {
                self.agenda.blocked.push_back(Task::Take(instances[done..].into()));
                break;
            }
            if !self.try_to_propagate(instance, literal, budget)? || self.settle(Among::Newest, budget)? {
                break;
            }
        }
        Ok(())
    }

    fn try_to_propagate(&mut self, instance: &Grounded, literal: GroundLiteral, budget: &Budget) -> Result<bool, Halt> {
        let state = &self.state;
        let is_ground =
            state.symbolic.is_empty() && instance.grounding.iter().all(|&c| state.constants.value(c).is_some());
        if self.needs_growth(instance) && !is_ground && !self.admits(instance, literal, budget)? {
            return Ok(false);
        }
        let before = (!is_ground && self.branches.len() < MAX_BRANCHES).then(|| self.state.clone());
        if !is_allowed(propagate(&mut self.state, instance, budget))? {
            return Ok(false);
        }
        let newest = self.state.background_literals(self.state.trail.len() - 1);
        if let Some(state) = before.filter(|before| newest.iter().any(|literal| before.is_guess(literal))) {
            self.branches.push(Branch { state, finder: self.finder.clone(), agenda: self.agenda.clone() });
        }
        Ok(true)
    }

    /// Says whether there was a conflict, after which the agenda starts afresh.
    fn settle(&mut self, among: Among, budget: &Budget) -> Result<bool, Halt> {
        let was_in_conflict = settle(&mut self.state, &mut self.finder, among, budget)?;
        if was_in_conflict {
            self.begin_agenda();
        }
        Ok(was_in_conflict)
    }

    /// Works on the oldest instance that calls for a decision; `false` if there is none to work on.
    fn split(&mut self, budget: &Budget) -> Result<bool, Halt> {
        let Some(instance) = self.agenda.splits.pop_front() else { return Ok(false) };
        let Some(&[literal, _, ..]) = self.undefined(&instance).as_deref() else {
            self.agenda.tasks.push_back(Task::Take([instance].into()));
            return Ok(true);
        };
        if self.needs_growth(&instance) && self.state.constants.len() >= self.room {
            self.agenda.blocked.push_back(Task::Take([instance].into()));
            return Ok(true);
        }
        if !self.admits(&instance, literal, budget)? {
            return Ok(true);
        }
        self.state.grow_by(&instance.grounding)?;
        let step = match self.urgent_propagation(budget)? {
            Some(Some(urgent)) => propagate(&mut self.state, &urgent, budget),
            Some(None) => decide_or_propagate(&mut self.state, &mut self.finder, !literal, budget),
            None => {
                self.agenda.splits.push_front(instance);
                return Ok(false);
            }
        };
        if is_allowed(step)? {
            self.agenda.splits.push_front(instance);
            self.settle(Among::Newest, budget)?;
        }
        Ok(true)
    }

    /// A propagation over B that leads to a conflict; `None` outside if it takes too long to tell. One of
    /// the two instances has the atom as a positive literal, so looking for that one is enough.
    fn urgent_propagation(&mut self, budget: &Budget) -> Result<Option<Option<Grounded>>, Halt> {
        let Symbolic { state, finder, generation, .. } = self;
        let mut is_urgent = |state: &mut State<Persistent>, instance: &Grounded| match leads_to_conflict(
            state, finder, instance, budget,
        ) {
            Err(Halt::Violated(SideCondition::ConstraintUnsatisfiable)) => Ok(false),
            other => other,
        };
        let search = || Matcher::default().find(state, Wanted::PositivePropagation, budget, &mut is_urgent);
        Halt::within(budget, LOOK_AHEAD_STEPS * u64::from(*generation + 1), search)
    }

    /// The first reasons on the trail at the values of the witness, as far as they are instances of `system`.
    pub fn instances_on_trail(&self, system: &ClauseSystem) -> Vec<GroundInstance> {
        let (state, witness) = (&self.state, self.state.witness());
        let instance = |reason| {
            let Origin::Instance { clause, grounding } = state.closures.origin(reason) else { return None };
            let clause = state.shared.look_up(*clause).ok()?;
            let values: Vec<_> = grounding.iter().map(|&constant| state.value_under(&witness, constant)).collect();
            let holds = system.clauses[clause].admits(&system.terms, &values, |_| Default::default());
            holds.then_some(GroundInstance { clause, values })
        };
        state.trail.iter().filter_map(|entry| entry.reason).take(FED_INSTANCES).filter_map(instance).collect()
    }

    /// Takes back the last guess, or else allows more constants.
    pub fn leave_stuck_state(&mut self) -> Result<(), Halt> {
        self.state
            .note(Note::Stuck, || format!("{} literals, |B| = {}", self.state.trail.len(), self.state.constants.len()));
        if self.branches_taken <= self.generation
            && let Some(Branch { state, finder, agenda }) = self.branches.pop()
        {
            self.state = state;
            self.finder = finder;
            self.agenda = agenda;
            self.branches_taken += 1;
            self.state.resumed();
            return Ok(());
        }
        self.generation += 1;
        if self.agenda.blocked.is_empty() {
            self.sow(self.copies);
            self.copies += 1;
        } else {
            self.room = self.room.saturating_mul(2);
            self.agenda.unblock();
        }
        if std::mem::take(&mut self.branches_taken) > 0 {
            // This branch lacks the guesses that the first one made.
            self.state.restart(Keep::Nothing)?;
            self.branches.clear();
            self.begin_agenda();
        }
        Ok(())
    }
}

/// A step that the background refuses is passed over.
fn is_allowed(step: Result<(), Halt>) -> Result<bool, Halt> {
    match step {
        Err(Halt::Violated(SideCondition::ConstraintUnsatisfiable)) => Ok(false),
        other => other.map(|()| true),
    }
}

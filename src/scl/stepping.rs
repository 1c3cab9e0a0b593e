//! The rules one at a time, for people who study the calculus.

use std::sync::Arc;

use super::state::ConstId;
use super::{Growth, Halt, Keep, Shared, SideCondition, State};
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::clausify::clausify;
use crate::logic::{Assignment, Problem};

/// A constant of B, as [`Stepper::constants`] lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constant(ConstId);

/// The problem is no set of clauses without parameters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotSteppable(String);

#[derive(Clone, Debug)]
enum Action {
    Propagate(usize, Vec<Constant>),
    Decide(bool, String, Vec<Constant>),
    Conflict(usize, Vec<Constant>),
    Resolve,
    Factorize,
    Skip,
    Backtrack,
    Grow(Growth),
    Restart,
    Simplify,
}

/// A state `(M; N; U; B; k; D)` whose rules you apply yourself.
///
/// A rule that does not apply says which side condition fails, and changes nothing. A clause is named
/// by its position in [`Stepper::clauses`], and a grounding lists a constant for each of its variables
/// `x1, x2, …`.
///
/// ```
/// use sclt::{Format, Growth, Problem, SideCondition, Stepper};
///
/// let problem = Problem::parse("x > 0 || P(x).  x < 1 || ~P(x).", Format::Scl)?;
/// let mut state = Stepper::over_free_constants(&problem)?;
/// state.grow(&Growth::Free(vec![0]))?;
/// let b = state.constants();
///
/// assert_eq!(state.conflict(1, &b), Err(SideCondition::NotFalse));
/// state.propagate(0, &b)?;
/// let before_the_conflict = state.snapshot();
/// state.conflict(1, &b)?;
/// state.resolve()?;
/// assert!(state.is_refuted());
/// assert_eq!(before_the_conflict.resume().trail().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Stepper {
    state: State,
    snapshot: Snapshot,
}

/// A state at one moment. Taking and cloning one costs constant time.
#[derive(Clone)]
pub struct Snapshot {
    shared: Arc<Shared>,
    is_free: bool,
    history: im::Vector<Action>,
}

impl Snapshot {
    /// A state that goes on from this moment. It takes as long as the rules up to it did.
    pub fn resume(&self) -> Stepper {
        let start = if self.is_free { State::free } else { State::pinned };
        let mut state = start(&self.shared, &Assignment::new(), "stepping");
        state.is_eager = true;
        for action in &self.history {
            let replayed = apply(&mut state, action);
            debug_assert!(replayed.is_ok(), "the rules are deterministic");
        }
        Stepper { state, snapshot: self.clone() }
    }
}

impl Stepper {
    /// The initial state with an empty chain of free constants.
    pub fn over_free_constants(problem: &Problem) -> Result<Stepper, NotSteppable> {
        Stepper::new(problem, true)
    }

    /// The initial state with constants pinned to the numerals among the predicates' arguments.
    pub fn over_pinned_constants(problem: &Problem) -> Result<Stepper, NotSteppable> {
        Stepper::new(problem, false)
    }

    fn new(problem: &Problem, is_free: bool) -> Result<Stepper, NotSteppable> {
        let set = clausify(problem, &Proof::default(), &Budget::unlimited())
            .map_err(|error| NotSteppable(error.to_string()))?;
        if !set.system.parameters.is_empty() {
            return Err(NotSteppable("the clauses have parameters; give them values first".into()));
        }
        Ok(Snapshot { shared: Shared::new(set, None, Arc::default(), false), is_free, history: im::Vector::new() }
            .resume())
    }

    /// This moment, to come back to.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot.clone()
    }

    /// M in the paper's notation: each foreground literal with the background literals after it.
    pub fn trail(&self) -> Vec<String> {
        (0..self.state.trail.entries().len()).map(|position| self.state.show_entry(position)).collect()
    }

    /// N, and then U.
    pub fn clauses(&self) -> Vec<String> {
        self.state.clauses.iter().map(|&id| self.state.show_clause(self.state.shared.clause(id))).collect()
    }

    /// B: the chain of free constants in its order, and then the pinned ones in the order of their coming.
    pub fn constants(&self) -> Vec<Constant> {
        let constants = &self.state.constants;
        let pinned = constants.ids().filter(|&id| constants.value(id).is_some());
        constants.chain().iter().copied().chain(pinned).map(Constant).collect()
    }

    /// The letter or value by which a constant is printed, if it is one of B.
    pub fn name(&self, constant: Constant) -> Option<String> {
        (constant.0.index() < self.state.constants.len()).then(|| self.state.constants.name(constant.0))
    }

    /// k.
    pub fn level(&self) -> usize {
        self.state.trail.level() as usize
    }

    /// D, unless it is ⊤.
    pub fn conflict_closure(&self) -> Option<String> {
        self.state.conflict.as_ref().map(|_| self.state.show_conflict())
    }

    /// Whether D is `Λ ‖ ⊥`, which shows that N is unsatisfiable.
    pub fn is_refuted(&self) -> bool {
        self.state.is_refuted()
    }

    /// Propagates the one literal of the instance that is not false.
    pub fn propagate(&mut self, clause: usize, grounding: &[Constant]) -> Result<(), SideCondition> {
        self.step(Action::Propagate(clause, grounding.to_vec()))
    }

    /// Decides that a predicate holds, or does not hold, of the constants.
    pub fn decide(&mut self, holds: bool, predicate: &str, arguments: &[Constant]) -> Result<(), SideCondition> {
        self.step(Action::Decide(holds, predicate.into(), arguments.to_vec()))
    }

    /// Takes a false instance as the conflict.
    pub fn conflict(&mut self, clause: usize, grounding: &[Constant]) -> Result<(), SideCondition> {
        self.step(Action::Conflict(clause, grounding.to_vec()))
    }

    /// Resolves the conflict with the clause that propagated the last literal of the trail.
    pub fn resolve(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Resolve)
    }

    /// Merges two literals of the conflict that are equal under its grounding.
    pub fn factorize(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Factorize)
    }

    /// Drops the last foreground literal of the trail, with the background literals after it.
    pub fn skip(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Skip)
    }

    /// Learns the conflict, and propagates its one literal of the last level.
    pub fn backtrack(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Backtrack)
    }

    /// Adds constants to B, and empties the trail.
    pub fn grow(&mut self, growth: &Growth) -> Result<(), SideCondition> {
        self.step(Action::Grow(growth.clone()))
    }

    /// Empties the trail.
    pub fn restart(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Restart)
    }

    /// Eliminates the variables that the conflict has only in its constraint.
    pub fn simplify(&mut self) -> Result<(), SideCondition> {
        self.step(Action::Simplify)
    }

    fn step(&mut self, action: Action) -> Result<(), SideCondition> {
        match apply(&mut self.state, &action) {
            Ok(()) => self.snapshot.history.push_back(action),
            Err(Halt::Violated(condition)) => return Err(condition),
            Err(Halt::Exhausted(_)) => unreachable!("the budget has no limit"),
        }
        Ok(())
    }
}

fn apply(state: &mut State, action: &Action) -> Result<(), Halt> {
    let (budget, shared) = (&Budget::unlimited(), state.shared.clone());
    let ids = |state: &State, constants: &[Constant]| {
        let known = |constant: &Constant| (constant.0.index() < state.constants.len()).then_some(constant.0);
        constants.iter().map(known).collect::<Option<Vec<ConstId>>>().ok_or(SideCondition::NotGrounding)
    };
    let closure = |state: &mut State, clause: usize, grounding: &[Constant]| {
        state.closure(*state.clauses.get(clause).ok_or(SideCondition::NoSuchClause)?, &ids(state, grounding)?)
    };
    match action {
        Action::Propagate(clause, grounding) => {
            closure(state, *clause, grounding).map(|c| state.propagate(c, budget))??
        }
        Action::Conflict(clause, grounding) => {
            closure(state, *clause, grounding).map(|c| state.conflict(c, budget))??
        }
        Action::Decide(holds, name, arguments) => {
            let named = shared.set.system.predicates.iter().find(|entry| shared.terms().symbol(*entry.0).name == *name);
            let ((&predicate, sorts), arguments) = (named.ok_or(SideCondition::NoSuchClause)?, ids(state, arguments)?);
            if sorts.len() != arguments.len()
                || !arguments.iter().zip(sorts).all(|(&c, &sort)| state.may_ground(c, sort))
            {
                return Err(SideCondition::NotGrounding.into());
            }
            let atom = state.intern(predicate, &arguments);
            state.decide(atom.literal(*holds))?;
        }
        Action::Resolve => state.resolve()?,
        Action::Factorize => state.factorize()?,
        Action::Skip => state.skip()?,
        Action::Backtrack => _ = state.backtrack(budget)?,
        Action::Grow(growth) => state.grow(growth, Keep::Nothing)?,
        Action::Restart => state.restart(Keep::Nothing)?,
        Action::Simplify if state.conflict.is_none() => return Err(SideCondition::NoConflict.into()),
        Action::Simplify => state.simplify(budget)?,
    }
    Ok(())
}

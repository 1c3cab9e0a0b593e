//! A state whose rules the user applies, and its snapshots.

use std::sync::Arc;

use super::step::{Constant, Step};
use crate::budget::{Budget, Limits};
use crate::certificate::Proof;
use crate::clausify::{ClauseSet, clausify};
use crate::logic::{Assignment, Problem, Term};
use crate::scl::state::{ConstantKind, Persistent, State};
use crate::scl::{Growth, Halt, Shared, SideCondition};
use crate::smt::Solver;

const METHOD: &str = "stepping";

/// The problem is no set of clauses, or its assumptions on the parameters cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotSteppable(String);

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
    pub(super) state: State<Persistent>,
    pub(super) problem: Arc<Problem>,
    /// Its steps are those that are left.
    limits: Limits,
}

/// A state at one moment. Taking, cloning and resuming one cost the same however long the run has been.
#[derive(Clone)]
pub struct Snapshot {
    state: State<Persistent>,
    problem: Arc<Problem>,
}

impl Snapshot {
    /// A state without limits that goes on from this moment.
    pub fn resume(&self) -> Stepper {
        Stepper { state: self.state.clone(), problem: self.problem.clone(), limits: Limits::default() }
    }
}

fn not_steppable(reason: impl ToString) -> NotSteppable {
    NotSteppable(reason.to_string())
}

/// The assumptions on the parameters, and values that meet them.
fn assumptions(set: &ClauseSet, budget: &Budget) -> Result<(Vec<Term>, Assignment), NotSteppable> {
    let (system, terms) = (&set.system, &*set.system.terms);
    let own = system.clauses.iter().filter(|clause| clause.is_about_parameters() && !system.parameters.is_empty());
    let assumed: Vec<Term> = own.map(|clause| !terms.and(clause.constraint.iter().copied())).collect();
    let mut solver = Solver::new(terms, None);
    if !solver.check(&assumed, budget).map_err(not_steppable)? {
        return Err(not_steppable("no values of the parameters meet the assumptions"));
    }
    Ok((assumed, system.parameters.iter().map(|&parameter| (parameter, solver.value(parameter))).collect()))
}

impl Stepper {
    /// The initial state with an empty chain of free constants. The problem's own Real and Int constants
    /// are unknowns beside the chain, within its assumptions.
    pub fn over_free_constants(problem: &Problem) -> Result<Stepper, NotSteppable> {
        Stepper::new(problem, ConstantKind::Chain)
    }

    /// The initial state with constants pinned to the numerals among the predicates' arguments. The
    /// problem's own constants are held at some values that meet its assumptions.
    pub fn over_pinned_constants(problem: &Problem) -> Result<Stepper, NotSteppable> {
        Stepper::new(problem, ConstantKind::Pinned)
    }

    /// The initial state with those numerals and the problem's own Real and Int constants. Grow adds
    /// numbers, or free constants that only have to differ from the others.
    pub fn over_symbolic_constants(problem: &Problem) -> Result<Stepper, NotSteppable> {
        Stepper::new(problem, ConstantKind::Symbolic)
    }

    fn new(problem: &Problem, kind: ConstantKind) -> Result<Stepper, NotSteppable> {
        let (log, budget) = (Arc::<Proof>::default(), &Budget::unlimited());
        let set = clausify(problem, &log, budget).map_err(not_steppable)?;
        let (region, mut values) = assumptions(&set, budget)?;
        let shared = Shared::new(set, log, true, Arc::default(), true);
        let state = if kind == ConstantKind::Pinned {
            State::pinned(&shared, &values, METHOD)
        } else {
            values.retain(|&parameter, _| problem.terms.sort(parameter).is_some_and(|sort| sort.size().is_some()));
            let state = State::free(&shared, kind, &values, &region, METHOD, budget).map_err(not_steppable)?;
            state.ok_or_else(|| not_steppable("the assumptions on the parameters have too many cases"))?
        };
        Ok(Snapshot { state, problem: Arc::new(problem.clone()) }.resume())
    }

    /// This moment, to come back to.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { state: self.state.clone(), problem: self.problem.clone() }
    }

    /// Whether D is `Λ ‖ ⊥`. That shows N unsatisfiable wherever the parameters meet Λ.
    pub fn is_refuted(&self) -> bool {
        self.state.is_refuted()
    }

    /// Whether the state is not refuted, and none of the rules from Propagate to Backtrack applies.
    pub fn is_stuck(&mut self) -> Result<bool, SideCondition> {
        Ok(!self.is_refuted() && self.possible_steps(1)?.is_empty())
    }

    /// Up to so many applications of the rules from Propagate to Backtrack, any of which [`Stepper::apply`]
    /// takes now. Conflicts come first, then propagations, then decisions.
    pub fn possible_steps(&mut self, limit: usize) -> Result<Vec<Step>, SideCondition> {
        self.attempt(|state, budget| Step::possible(state, limit, budget))
    }

    /// Takes the next step of a regular run, and returns it; `None` in a stuck or refuted state. Its
    /// Backtrack goes back to where no learned clause is false.
    pub fn regular_step(&mut self) -> Result<Option<Step>, SideCondition> {
        self.attempt(Step::take_regular)
    }

    /// Applies any rule.
    pub fn apply(&mut self, step: &Step) -> Result<(), SideCondition> {
        self.attempt(|state, budget| step.apply(state, budget))
    }

    /// Propagates the one literal of the instance that is not false.
    pub fn propagate(&mut self, clause: usize, grounding: &[Constant]) -> Result<(), SideCondition> {
        self.apply(&Step::Propagate(clause, grounding.to_vec()))
    }

    /// Decides that a predicate holds, or does not hold, of the constants.
    pub fn decide(&mut self, holds: bool, predicate: &str, arguments: &[Constant]) -> Result<(), SideCondition> {
        self.apply(&Step::Decide(holds, predicate.into(), arguments.to_vec()))
    }

    /// Takes a false instance as the conflict.
    pub fn conflict(&mut self, clause: usize, grounding: &[Constant]) -> Result<(), SideCondition> {
        self.apply(&Step::Conflict(clause, grounding.to_vec()))
    }

    /// Resolves the conflict with the clause that propagated the last literal of the trail.
    pub fn resolve(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Resolve)
    }

    /// Merges two literals of the conflict that are equal under its grounding.
    pub fn factorize(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Factorize)
    }

    /// Drops the last foreground literal of the trail, with the background literals after it.
    pub fn skip(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Skip)
    }

    /// Learns the conflict, and propagates its one literal of the last level.
    pub fn backtrack(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Backtrack)
    }

    /// Adds constants to B, and empties the trail.
    pub fn grow(&mut self, growth: &Growth) -> Result<(), SideCondition> {
        self.apply(&Step::Grow(growth.clone()))
    }

    /// Empties the trail.
    pub fn restart(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Restart)
    }

    /// Eliminates the variables that the conflict has only in its constraint.
    pub fn simplify(&mut self) -> Result<(), SideCondition> {
        self.apply(&Step::Simplify)
    }

    /// Learns the resolvent of two clauses. Each is given with the position of the literal to resolve on.
    pub fn learn(&mut self, first: (usize, usize), second: (usize, usize)) -> Result<(), SideCondition> {
        self.apply(&Step::Learn(first, second))
    }

    /// Drops a learned clause. Those after it move up by one position.
    pub fn forget(&mut self, clause: usize) -> Result<(), SideCondition> {
        self.apply(&Step::Forget(clause))
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.limits.clone())
    }

    /// Work that fails leaves the state as it was.
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut State<Persistent>, &Budget) -> Result<T, Halt>,
    ) -> Result<T, SideCondition> {
        let (before, budget) = (self.state.clone(), self.budget());
        let result = work(&mut self.state, &budget);
        self.limits.steps = self.limits.steps.map(|left| left.saturating_sub(budget.spent()));
        if result.is_err() {
            self.state = before;
        }
        result.map_err(|halt| match halt {
            Halt::Violated(condition) => condition,
            Halt::Exhausted(_) => SideCondition::LimitReached,
        })
    }
}

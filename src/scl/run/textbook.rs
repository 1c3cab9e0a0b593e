//! The regular run of the paper, over a chain of free constants.
//!
//! Restart is applied to stuck states only. A constraint on a free constant is a guess even on level 0, so
//! each B gets several runs with other seeded choices, and more as B grows.

use super::matching::{Matcher, Wanted, undefined_literals};
use super::regular::{Among, decide_or_propagate, leads_to_conflict, propagate, settle};
use super::runner::RuleRunner;
use crate::budget::Budget;
use crate::logic::{Assignment, GroundInstance};
use crate::scl::rules::Keep;
use crate::scl::state::{ConstantKind, Persistent, State};
use crate::scl::{Growth, Halt, Job, SideCondition};

/// One run in so many may decide while it could still propagate, which makes propagation fair.
const LAZY_RUNS: u32 = 4;
/// One decision in so many makes an atom true.
const POSITIVE_DECISIONS: u32 = 4;
/// Each run draws one. Taking constants from one end leaves room for a long monotone derivation.
const LEANINGS: [i64; 4] = [0, 0, 1, -1];

pub(super) struct Textbook {
    state: State<Persistent>,
    rng: fastrand::Rng,
    /// Since B last grew.
    runs: usize,
}

impl Textbook {
    pub fn new(job: &Job, parameters: &Assignment) -> Result<Textbook, Halt> {
        let state = State::free(job.shared, ConstantKind::Chain, parameters, &[], job.name, job.budget)?;
        let state = state.ok_or(SideCondition::ConstraintUnsatisfiable)?;
        Ok(Textbook { state, rng: fastrand::Rng::with_seed(job.seed), runs: 0 })
    }

    fn until_stuck(&mut self, budget: &Budget) -> Result<(), Halt> {
        let Textbook { state, rng, .. } = self;
        let is_lazy = rng.u32(..LAZY_RUNS) == 0;
        let mut matcher = Matcher { leaning: LEANINGS[rng.usize(..LEANINGS.len())], rng: Some(rng.fork()) };
        let mut among = Among::All;
        loop {
            settle(state, &mut matcher, among, budget)?;
            if state.is_refuted() {
                return Ok(());
            }
            among = Among::Newest;
            let decision = undefined_literals(state, &mut matcher, 1, budget)?.pop();
            let Some(atom) = decision.map(|literal| literal.atom()) else { return Ok(()) };
            let is_urgent_only = is_lazy && rng.bool();
            let mut accept = |state: &mut State<Persistent>, instance: &_| {
                Ok(!is_urgent_only || leads_to_conflict(state, &mut Matcher::default(), instance, budget)?)
            };
            match matcher.find(state, Wanted::Propagation, budget, &mut accept)? {
                Some(instance) => propagate(state, &instance, budget)?,
                None => {
                    decide_or_propagate(state, &mut matcher, atom.literal(rng.u32(..POSITIVE_DECISIONS) == 0), budget)?
                }
            }
        }
    }
}

impl RuleRunner for Textbook {
    type Storage = Persistent;

    fn state(&mut self) -> &mut State<Persistent> {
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

    fn extend(&mut self, growth: &Growth, _: &[GroundInstance], budget: &Budget) -> Result<bool, Halt> {
        self.runs = 0;
        if !self.state.grow_if_new(growth, Keep::Nothing, budget)? {
            self.state.restart(Keep::Nothing)?;
        }
        Ok(true)
    }
}

//! What the loop of Grow steps asks of a run.

use crate::arith::Rational;
use crate::budget::Budget;
use crate::logic::GroundInstance;
use crate::scl::state::{State, Storage};
use crate::scl::{Growth, Halt, Job};

pub(super) trait RuleRunner {
    type Storage: Storage;

    fn state(&mut self) -> &mut State<Self::Storage>;

    /// Applies rules until the state is refuted or stuck.
    fn run(&mut self, job: &Job) -> Result<(), Halt>;

    /// Leaves a stuck state if the same B deserves another run, and says whether it did.
    fn restart_if_due(&mut self) -> Result<bool, Halt> {
        Ok(false)
    }

    /// Reads the instances that have come since the last run, so that their atoms are known.
    fn catch_up(&mut self, _job: &Job) -> Result<(), Halt> {
        Ok(())
    }

    /// Has Decide prefer these truth values, by atom.
    fn prefer(&mut self, _labels: &[bool]) -> Result<(), Halt> {
        Ok(())
    }

    /// Values that blocked propagations need.
    fn demanded(&mut self) -> Vec<Rational> {
        Vec::new()
    }

    /// Grows B, takes in the violated instances that lie within it, and says whether to go on.
    fn extend(&mut self, growth: &Growth, violated: &[GroundInstance], budget: &Budget) -> Result<bool, Halt>;
}

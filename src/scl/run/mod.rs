//! A run: search until the state is stuck, try it as a model, grow, and go on.
//!
//! The strategy's kind of constant chooses the search. Both go through the same rules.

mod generalize;
mod grounder;
mod matching;
mod textbook;
mod tuned;
mod watches;

use super::{Grow, Growth, Halt, Job, Outcome, State, Stuck};
use crate::arith::Rational;
use crate::logic::{Assignment, ClauseSystem, GroundInstance};
use crate::scl::extract::{Cells, Classes, Fragment, uniform_model};
use crate::verify::{define, violations};
use textbook::Textbook;
use tuned::Tuned;

/// The most violated clauses that one failed candidate reports.
const MAX_VIOLATIONS: usize = 32;

trait Search {
    fn state(&mut self) -> &mut State;

    /// Applies rules until the state is refuted or stuck.
    fn run(&mut self, job: &Job) -> Result<(), Halt>;

    /// Restarts from a stuck state if the same B deserves another run, and says whether it did.
    fn restart_if_due(&mut self) -> Result<bool, Halt> {
        Ok(false)
    }

    /// Values that blocked propagations need.
    fn demanded(&mut self) -> Vec<Rational>;

    /// Grows B, takes in the violated instances that lie within it, and says whether to go on.
    fn extend(&mut self, growth: &Growth, violated: &[GroundInstance]) -> Result<bool, Halt>;
}

/// Runs SCL(T) with the parameters at fixed values. `system` is N at those values.
pub(crate) fn by_growing(
    job: &Job,
    parameters: &Assignment,
    system: &ClauseSystem,
    grow: &Grow,
) -> Result<Outcome, Halt> {
    let (mut strategy, classes, budget) = (grow.create(), Classes::of(system), job.budget);
    let test_points = |per_interval: usize| classes.test_points(per_interval);
    let stuck = Stuck {
        round: 0,
        seed: job.seed,
        free: 0,
        pinned: &[],
        demanded: &[],
        counterexample: &[],
        test_points: &test_points,
    };
    let first = strategy.grow(&stuck);
    let is_free = matches!(first, Growth::Free(_));
    let mut search: Box<dyn Search> =
        if is_free { Box::new(Textbook::new(job, parameters)) } else { Box::new(Tuned::new(job, parameters)) };
    search.extend(&first, &[])?;
    let mut tries_uniform =
        strategy.tries_uniform_models() && classes.is_decidable() && classes.fragment != Fragment::Finite;
    let (mut cells, mut may_have_model) = (None, true);
    let mut round = 0;
    loop {
        search.run(job)?;
        if search.state().is_refuted() {
            return Ok(Outcome::Refuted(search.state().refutation(budget)?));
        }
        let extents = if std::mem::take(&mut tries_uniform) {
            uniform_model(system, &classes, budget)?
        } else if may_have_model {
            Some(search.state().generalize(cells.get_or_insert_with(|| Cells::new(system, &classes.borders)), budget)?)
        } else {
            None
        };
        may_have_model = extents.is_some();
        let mut violated = Vec::new();
        if let Some(extents) = extents {
            let definitions = define(system, extents, budget)?;
            violated = violations(system, &definitions, MAX_VIOLATIONS, budget)?;
            if violated.is_empty() {
                return Ok(Outcome::Model(definitions, parameters.clone()));
            }
        }
        if search.restart_if_due()? {
            continue;
        }
        round += 1;
        let constants = &search.state().constants;
        let (free, mut pinned) =
            (constants.chain().len(), constants.ids().flat_map(|id| constants.value(id)).cloned().collect::<Vec<_>>());
        pinned.sort_unstable();
        let counterexample: Vec<Rational> =
            violated.iter().flat_map(|instance| instance.values.iter().cloned()).collect();
        let demanded = search.demanded();
        let growth = strategy.grow(&Stuck {
            round,
            free,
            pinned: &pinned,
            demanded: &demanded,
            counterexample: &counterexample,
            ..stuck
        });
        if matches!(growth, Growth::Free(_)) != is_free {
            return Ok(Outcome::GaveUp(format!("the strategy {grow} mixes free and pinned constants")));
        }
        budget.spend(pinned.len() as u64 + 1)?;
        if !search.extend(&growth, &violated)? {
            break;
        }
    }
    Ok(Outcome::GaveUp(format!("the state is stuck, it gives no model, and the strategy {grow} has no new constant")))
}

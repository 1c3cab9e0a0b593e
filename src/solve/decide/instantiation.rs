//! The methods that instantiate the assertions as they are written, and their shares of the time.

use std::sync::Arc;

use super::instance_uses::uses;
use super::portfolio::{Entrant, Share, guarded};
use super::types::{Answer, Obstacle, Refuted, Settings};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Proof;
use crate::instances::{self, Ending, Stop, Strata, Tactic};
use crate::logic::Problem;

/// How long, in microseconds of a method of weight 1, the later tactics wait for the first.
const SOON: u64 = 2000;
/// The same for the tactic that can hardly refute.
const LATE: u64 = 30_000;
/// How long, in microseconds, the first choice for function-free clauses runs by itself.
const HEAD_START: u64 = 30_000;
const HEAD_START_OVER_NUMBERS: u64 = 300_000;
/// The first tactic gets so many times the share of that choice.
const LEAD: u64 = 4;
/// Horn clauses without equality have good methods of their own.
const HORN_LEAD: u64 = 2;

/// An answer for the whole problem, with the name of its method.
pub(super) type Named = (Answer, String);

pub(super) struct Instantiation<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    proof: &'a Arc<Proof>,
    pub strata: Strata,
}

impl<'a> Instantiation<'a> {
    /// A chosen strategy and the least model are about function-free clauses, and arrays have no finite tables.
    pub fn applies(problem: &Problem, settings: &Settings) -> bool {
        settings.grow.is_auto() && !settings.least && !problem.has_array()
    }

    /// Whether it is worth its turns even if the problem has a function-free clause form.
    pub fn suits(problem: &Problem) -> bool {
        let terms = &*problem.terms;
        let mut quantified = problem.assertions.iter().filter(|assertion| terms.has_quantifier(assertion.formula));
        quantified.any(|assertion| problem.has_opaque_sort() || terms.has_function(assertion.formula))
    }

    pub fn new(
        problem: &'a Problem,
        settings: &'a Settings,
        proof: &'a Arc<Proof>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Ok(Instantiation { problem, settings, proof, strata: Strata::of(problem, budget)? })
    }

    /// Whether the methods for clauses would need axioms for functions, or for equality without their edge in arithmetic.
    fn leads(&self) -> bool {
        self.strata.has_functions || (self.strata.has_equations && !self.strata.has_numbers)
    }

    /// The tactics beside the methods for clauses, of which the first choice has this share.
    pub fn beside<T: Send + From<Named>>(&self, rival: Share, is_horn: bool) -> Vec<Entrant<'_, T, Obstacle>> {
        let after = |wait: u64, weight: u64| Share { weight, delay: wait / rival.weight };
        self.entrants(match self.strata {
            _ if self.leads() => after(0, LEAD * rival.weight),
            Strata { has_numbers: true, .. } => after(HEAD_START_OVER_NUMBERS, rival.weight.div_ceil(2)),
            _ if is_horn => after(HEAD_START, HORN_LEAD * rival.weight),
            _ => after(HEAD_START, LEAD * rival.weight),
        })
    }

    /// The tactics, of which the first has this share.
    pub fn entrants<T: Send + From<Named>>(&self, first: Share) -> Vec<Entrant<'_, T, Obstacle>> {
        let later = |wait: u64, eighths: u64| Share {
            weight: (first.weight * eighths).div_ceil(8),
            delay: first.delay + wait / first.weight,
        };
        let is_decidable = self.strata.is_decidable();
        let mut tactics = vec![(Tactic::Falsified, first)];
        tactics.extend((!is_decidable).then(|| (Tactic::Patterns, later(SOON, 8))));
        if self.problem.has_opaque_sort() {
            tactics.push((Tactic::Finite, later(SOON, if is_decidable { 1 } else { 4 })));
            tactics.extend((!is_decidable).then(|| (Tactic::Named, later(LATE, 2))));
        }
        let entrant = |(tactic, share)| {
            let work = move |budget: &Budget, on_focus: &dyn Fn()| {
                let answer = guarded(name(tactic), || self.answer(tactic, on_focus, budget))?;
                Ok((answer, name(tactic).to_owned()).into())
            };
            Entrant { team: None, share, work: Box::new(work) }
        };
        tactics.into_iter().map(entrant).collect()
    }

    fn answer(&self, tactic: Tactic, on_focus: &dyn Fn(), budget: &Budget) -> Result<Answer, Obstacle> {
        let Settings { proof, explain, .. } = *self.settings;
        let finding = instances::run(self.problem, tactic, self.proof, proof || explain, budget);
        match finding {
            Ok(Ending::Model(model)) if !tactic.is_bounded() && self.leads() => {
                on_focus();
                Ok(Answer::Sat(instances::shrunk(self.problem, model, budget)))
            }
            Ok(Ending::Model(model)) => Ok(Answer::Sat(model)),
            Ok(Ending::Refuted { root, instances, witnesses }) => {
                let mut refuted = Refuted { proof: root.map(|root| (self.proof.clone(), root)), ..Refuted::default() };
                if let Some(root) = root.filter(|_| explain) {
                    refuted.uses = super::ground::uses(self.problem, self.proof, root);
                    refuted.is_cut_short =
                        uses(self.problem, &instances, &witnesses, &mut refuted.uses, budget).is_err();
                }
                Ok(Answer::Unsat(refuted))
            }
            Err(Stop::Exhausted(exhausted)) => Err(exhausted.into()),
            Err(deep @ Stop::TooDeep(_)) => Err(Obstacle::Unsupported(deep.to_string())),
            Err(stuck @ Stop::Stuck) => Err(Obstacle::GaveUp(stuck.to_string())),
        }
    }
}

fn name(tactic: Tactic) -> &'static str {
    match tactic {
        Tactic::Falsified => "instances",
        Tactic::Patterns => "patterns",
        Tactic::Finite => "finite models",
        Tactic::Named => "named elements",
    }
}

//! The methods that join the regions of the clauses as given. Parameters stay symbolic.

use super::accelerate::Accelerator;
use super::consequences::{Consequences, ProofLog};
use super::derivation::Derivation;
use super::saturate::{GoalCover, Guide, RegionId, Saturation, Stepwise};
use super::story::Story;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::StepId;
use crate::logic::{Assignment, ClauseSystem, Definitions, GroundInstance, Symbol};
use crate::verify::{define, violations};

/// What is learned on the way.
#[derive(Clone, Copy)]
pub(crate) enum Learning {
    Nothing,
    Closures,
    ShortCuts,
}

pub(crate) struct RegionTask<'a> {
    pub system: &'a ClauseSystem,
    /// What `ClauseSystem::acyclic_predicates` gives.
    pub acyclic: &'a [Symbol],
    pub log: Option<ProofLog<'a>>,
    pub explain: bool,
    pub budget: &'a Budget,
    /// Called once an answer is in sight.
    pub focus: &'a dyn Fn(),
}

/// A refutation has its story if that was asked for.
pub(crate) enum Saturated {
    /// The least model at these values. It has passed the verifier.
    Model(Definitions, Assignment),
    /// There are no parameters, and the derivation that was replayed is the refutation.
    Derived(Option<Story>),
    /// The regions of the goal cover all allowed values. With a proof, the step derives the empty clause.
    Covered(Option<StepId>, Option<Story>),
    GaveUp(&'static str),
}

impl RegionTask<'_> {
    /// `replay` gets a derivation of `false` for some values, if there is one. It is called before the story
    /// is told, so that the story cannot use up the budget of the verdict.
    pub fn run(
        &self,
        learning: Learning,
        replay: impl FnOnce(&Assignment, &Derivation),
    ) -> Result<Saturated, Exhausted> {
        match learning {
            Learning::Nothing => self.saturate(Stepwise, replay),
            Learning::Closures => self.saturate(Accelerator::by_closures(), replay),
            Learning::ShortCuts => self.saturate(Accelerator::by_short_cuts(), replay),
        }
    }

    fn saturate(
        &self,
        mut guide: impl Guide,
        replay: impl FnOnce(&Assignment, &Derivation),
    ) -> Result<Saturated, Exhausted> {
        let RegionTask { system, budget, .. } = *self;
        let mut saturation = Saturation::new(Consequences::new(system, self.log), self.acyclic, budget)?;
        let mut conjecture = GoalCover::new(system);
        // Parameter values that no goal region has, and the regions that they were tested against.
        let mut values = Assignment::new();
        let mut tested = None;
        loop {
            let is_complete = saturation.advance(&mut guide, budget)?;
            let goals = saturation.goals();
            if saturation.is_refuted() {
                return self.derived(saturation, goals[0], replay);
            }
            if tested.as_ref() != Some(&goals) {
                let Some(open) = conjecture.open_values(&mut saturation, &goals, budget)? else {
                    return self.covered(&mut saturation, &conjecture, replay);
                };
                values = open;
                tested = Some(goals);
            }
            if is_complete {
                break;
            }
            if guide.has_given_up() {
                return Ok(Saturated::GaveUp("no short cut leads to a goal"));
            }
        }
        (self.focus)();
        let definitions = define(system, saturation.into_extents(&values), budget)?;
        if violations(&system.at(&values), &definitions, 1, budget)?.is_empty() {
            return Ok(Saturated::Model(definitions, values));
        }
        Ok(Saturated::GaveUp("the least model needs integer regions that exact projection does not reach"))
    }

    fn derived(
        &self,
        saturation: Saturation,
        goal: RegionId,
        replay: impl FnOnce(&Assignment, &Derivation),
    ) -> Result<Saturated, Exhausted> {
        (self.focus)();
        let values = Assignment::new();
        let instances = saturation.derivation(goal, &[], self.budget)?;
        let clauses = saturation.into_clauses();
        let derivation = Derivation::with_learned(&clauses, instances);
        replay(&values, &derivation);
        Ok(Saturated::Derived(self.explain.then(|| {
            let mut story = Story::default();
            story.is_cut_short = story.add_case(&clauses, &values, &derivation.instances, self.budget).is_err();
            story
        })))
    }

    fn covered(
        &self,
        saturation: &mut Saturation,
        conjecture: &GoalCover,
        replay: impl FnOnce(&Assignment, &Derivation),
    ) -> Result<Saturated, Exhausted> {
        (self.focus)();
        let units =
            conjecture.used.iter().map(|&id| saturation.unit(id, self.budget)).collect::<Result<Vec<_>, _>>()?;
        if let Some(&region) = conjecture.used.first() {
            let goal = GroundInstance { clause: units[0], values: Vec::new() };
            replay(
                &self.values_at(&saturation.region(region).sample),
                &Derivation::with_learned(&saturation.clauses, vec![goal]),
            );
        }
        Ok(Saturated::Covered(conjecture.refutation(saturation), self.explain.then(|| self.story(saturation, units))))
    }

    fn values_at(&self, point: &[Rational]) -> Assignment {
        self.system.parameters.iter().copied().zip(point.iter().cloned()).collect()
    }

    /// A derivation for one case after another. The units are those of the regions that cover all values.
    fn story(&self, saturation: &Saturation, units: Vec<usize>) -> Story {
        let goals = saturation.goals();
        let mut story = Story::default();
        let is_complete = story.cover(self.system, self.budget, |story, open| {
            let point: Vec<Rational> = self.system.parameters.iter().map(|&parameter| open.value(parameter)).collect();
            let Some(&goal) = goals.iter().find(|&&goal| saturation.region(goal).cube().holds(&point)) else {
                return Ok(None);
            };
            let instances = saturation.derivation(goal, &point, self.budget)?;
            story.add_case(&saturation.clauses, &self.values_at(&point), &instances, self.budget).map(Some)
        });
        if !is_complete {
            story.rest = saturation.clauses.sources(units);
        }
        story
    }
}

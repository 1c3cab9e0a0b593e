//! Runs the stages one after another, until their invariants exclude the goals.

use std::collections::VecDeque;

use super::ascent::{self, Stage};
use super::facts::LocationFacts;
use super::graph::Graph;
use super::mining::Miner;
use super::{stages, support};
use crate::budget::{Budget, Exhausted};
use crate::horn::proposal::{Lemmas, Proposal};
use crate::horn::system::{Finding, Horn};
use crate::logic::{ClauseSystem, Term};

/// The steps that a stage gets at first, for each subterm of the system and at least.
const ALLOWANCE_PER_SUBTERM: u64 = 400;
const LEAST_ALLOWANCE: u64 = 100_000;
/// A stage that runs out is tried again after the others, with so many times its allowance.
const ALLOWANCE_GROWTH: u64 = 8;
const ATTEMPTS: u32 = 3;

/// Does `search` on a Horn system without parameters as it is given, so that the lemmas speak of all its
/// predicates and arguments.
pub(crate) fn propose(system: &ClauseSystem, lemmas: &Lemmas, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    search(&Horn::whole(system, budget)?, lemmas, budget)
}

/// Looks for an invariant that excludes the goals, and publishes the convex ones that it proves on the way.
pub(in crate::horn) fn search(horn: &Horn, lemmas: &Lemmas, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    let graph = Graph::new(horn, budget)?;
    let mut miner = Miner::new(&graph, budget)?;
    let mined = miner.mine(budget)?;
    let size: usize = graph.rules.iter().map(|rule| rule.size + 8).sum();
    let allowance = LEAST_ALLOWANCE.max(ALLOWANCE_PER_SUBTERM * size as u64);
    let known = LocationFacts::new(&graph);
    // Program counters take only the values of their locations, which the other lemmas rely on.
    let selected = horn.predicates().zip(known.model(horn, &graph));
    lemmas.publish(horn.export(selected.filter(|lemma| lemma.1 != Term::TRUE)));

    let mut search =
        Analyses { horn, graph: &graph, mined: &mined.formulas, lemmas, known, allowance, postponed: VecDeque::new() };
    let mut found = search.try_each(stages::convex(&graph), budget)?;
    if found.is_none() {
        found = search.try_each(stages::disjunctive(&graph, &mut miner, &mined, budget)?, budget)?;
    }
    while found.is_none() {
        let Some((stage, attempt)) = search.postponed.pop_front() else { break };
        found = search.attempt(stage, attempt, budget)?;
    }
    let Some(facts) = found else { return Ok(None) };
    let needed = budget.within(ALLOWANCE_GROWTH * allowance, || support::needed(&graph, &facts, budget))?;
    horn.restore(&Finding::Model(needed.unwrap_or(facts).model(horn, &graph)), &horn.invariants, budget)
}

struct Analyses<'a> {
    horn: &'a Horn,
    graph: &'a Graph<'a>,
    mined: &'a [Vec<Term>],
    lemmas: &'a Lemmas,
    /// The results of the convex stages. Those with cases are too large to carry along.
    known: LocationFacts,
    allowance: u64,
    /// Stages that ran out of steps, with the number of attempts so far.
    postponed: VecDeque<(Stage, u32)>,
}

impl Analyses<'_> {
    fn try_each(&mut self, stages: Vec<Stage>, budget: &Budget) -> Result<Option<LocationFacts>, Exhausted> {
        stages.into_iter().find_map(|stage| self.attempt(stage, 0, budget).transpose()).transpose()
    }

    /// Runs a stage, and returns all facts if they exclude the goals.
    fn attempt(&mut self, stage: Stage, attempts: u32, budget: &Budget) -> Result<Option<LocationFacts>, Exhausted> {
        let allowance = self.allowance * stage.effort(self.graph) * ALLOWANCE_GROWTH.pow(attempts);
        let outcome = budget.within(allowance, || self.run(&stage, budget))?;
        if outcome.is_none() && attempts + 1 < ATTEMPTS {
            self.postponed.push_back((stage, attempts + 1));
        }
        Ok(outcome.flatten())
    }

    fn run(&mut self, stage: &Stage, budget: &Budget) -> Result<Option<LocationFacts>, Exhausted> {
        let Some(fresh) = ascent::ascend(self.graph, stage, self.mined, &self.known, budget)? else { return Ok(None) };
        let mut facts = self.known.clone();
        facts.extend(&fresh);
        let excluded = support::excludes_goals(self.graph, &facts, budget);
        // Lemmas that settle the question are kept back, or another method would answer with them all.
        if stage.splitters.is_empty() && excluded != Ok(true) {
            self.lemmas.publish(self.horn.export(fresh.lemmas(self.graph, &self.known)));
            self.known = facts.clone();
        }
        Ok(excluded?.then_some(facts))
    }
}

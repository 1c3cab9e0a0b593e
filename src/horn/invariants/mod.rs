//! Larger candidate models for Horn systems whose regions do not converge.
//!
//! The system is read as a program (`graph`), and analysed in `stages` from cheap to expensive. Each
//! stage computes an inductive invariant of certain shapes (`domain`) relative to the earlier ones
//! (`ascent`), with hints from the clauses (`mining`). The first that excludes the goals is cut down
//! to what the proof needs (`support`) and proposed.

mod ascent;
mod domain;
mod facts;
mod graph;
mod image;
mod mining;
mod queries;
mod stages;
mod support;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use self::{ascent::Stage, facts::Facts, graph::Graph, mining::Miner};
use super::{Lemmas, Proposal};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Symbol, Term};

/// The steps that a stage gets at first, for each subterm of the system and at least.
const ALLOWANCE_PER_SUBTERM: u64 = 400;
const LEAST_ALLOWANCE: u64 = 100_000;
/// A stage that runs out is tried again after the others, with so many times its allowance.
const ALLOWANCE_GROWTH: u64 = 8;
const ATTEMPTS: u32 = 3;

/// Looks for an invariant that excludes the goals of a Horn system without parameters, and publishes
/// the convex invariants that it proves on the way.
pub(crate) fn propose(system: &ClauseSystem, lemmas: &Lemmas, budget: &Budget) -> Result<Option<Proposal>, Exhausted> {
    let graph = Graph::new(system, budget)?;
    let mut miner = Miner::new(&graph, budget)?;
    let mined = miner.mine(budget)?;
    let size: usize = graph.rules.iter().map(|rule| rule.size + 8).sum();
    let allowance = LEAST_ALLOWANCE.max(ALLOWANCE_PER_SUBTERM * size as u64);
    let known = Facts::new(&graph);
    // Program counters take only the values of their locations, which the other lemmas rely on.
    let selected = known.definitions(&graph);
    let selection = |predicate: &Symbol| (*predicate, selected.get(predicate).copied().unwrap_or(Term::FALSE));
    lemmas.publish(system.predicates.keys().map(selection).filter(|lemma| lemma.1 != Term::TRUE));

    let mut search =
        Search { graph: &graph, mined: &mined.formulas, lemmas, known, allowance, postponed: VecDeque::new() };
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
    Ok(Some(Proposal::Model(needed.unwrap_or(facts).definitions(&graph))))
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    mined: &'a [Vec<Term>],
    lemmas: &'a Lemmas,
    /// The results of the convex stages. Those with cases are too large to carry along.
    known: Facts,
    allowance: u64,
    /// Stages that ran out of steps, with the number of attempts so far.
    postponed: VecDeque<(Stage, u32)>,
}

impl Search<'_> {
    fn try_each(&mut self, stages: Vec<Stage>, budget: &Budget) -> Result<Option<Facts>, Exhausted> {
        stages.into_iter().find_map(|stage| self.attempt(stage, 0, budget).transpose()).transpose()
    }

    /// Runs a stage, and returns all facts if they exclude the goals.
    fn attempt(&mut self, stage: Stage, attempts: u32, budget: &Budget) -> Result<Option<Facts>, Exhausted> {
        let allowance = self.allowance * stage.effort(self.graph) * ALLOWANCE_GROWTH.pow(attempts);
        let outcome = budget.within(allowance, || self.run(&stage, budget))?;
        if outcome.is_none() && attempts + 1 < ATTEMPTS {
            self.postponed.push_back((stage, attempts + 1));
        }
        Ok(outcome.flatten())
    }

    fn run(&mut self, stage: &Stage, budget: &Budget) -> Result<Option<Facts>, Exhausted> {
        let Some(fresh) = ascent::ascend(self.graph, stage, self.mined, &self.known, budget)? else { return Ok(None) };
        let mut facts = self.known.clone();
        facts.extend(&fresh);
        let excluded = support::excludes_goals(self.graph, &facts, budget);
        // Lemmas that settle the question are kept back, or another method would answer with them all.
        if stage.splitters.is_empty() && excluded != Ok(true) {
            self.lemmas.publish(fresh.lemmas(self.graph, &self.known));
            self.known = facts.clone();
        }
        Ok(excluded?.then_some(facts))
    }
}

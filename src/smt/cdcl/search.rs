//! The CDCL loop, under assumptions and beside a theory.
//!
//! Invariant: the assumption at position `i` owns level `i + 1`, which is empty if it was true already.

use super::arena::Header;
use super::engine::{Cdcl, FailedCheck};
use super::trail::{Antecedent, BooleanTrail, Explainer};
use crate::budget::{Budget, Exhausted};
use crate::sat::{Lit, Proposition};

/// About this many visits make a step of the budget.
const VISITS_PER_STEP: u64 = 128;
/// What one turn of the loop costs by itself.
const VISITS_PER_ROUND: u64 = 8;

pub(crate) trait Theory: Explainer {
    /// Catches up with the trail, and may add implied literals to it. `complete` says that nothing is
    /// left to decide. Returns a lemma that is false.
    fn propagate(
        &mut self,
        trail: &mut BooleanTrail,
        complete: bool,
        budget: &Budget,
    ) -> Result<Option<Antecedent>, Exhausted>;

    /// The literal of a proposition that suits the theory's present solution.
    fn phase(&self, proposition: Proposition) -> Option<Lit>;
}

impl Cdcl<'_> {
    /// Sets the assumptions, and keeps as much of the trail as they allow.
    pub fn assume(&mut self, assumptions: Vec<Lit>) {
        if assumptions != self.assumptions {
            let shared = assumptions.iter().zip(&self.assumptions).take_while(|(new, old)| new == old).count();
            self.backtrack(shared as u32);
            self.assumptions = assumptions;
        }
    }

    /// Goes on until every goal is met by an assignment that the theory accepts, or that fails.
    pub fn search(&mut self, theory: &mut impl Theory, budget: &Budget) -> Result<Option<FailedCheck>, Exhausted> {
        let mut complete = false;
        while self.contradiction.is_none() {
            self.charge(budget)?;
            let conflict = match self.trail.propagate(&mut self.clauses) {
                Some(clause) => Some(Antecedent::Clause(clause)),
                None => theory.propagate(&mut self.trail, complete, budget)?,
            };
            if let Some(conflict) = conflict {
                self.resolve(conflict, theory);
            } else if !self.trail.is_propagated() {
                // The theory has implied something.
            } else if complete {
                return Ok(None);
            } else if self.tidy(budget) {
                // Back at level 0.
            } else if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
                if self.trail.is_true(!assumption) {
                    return Ok(Some(self.blame(assumption, theory)));
                }
                self.decide(assumption);
            } else if let Some(decision) = self.choose(theory) {
                self.decide(decision);
            } else {
                complete = true;
                continue;
            }
            complete = false;
        }
        Ok(self.contradiction.clone())
    }

    fn charge(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.clauses.visits += VISITS_PER_ROUND;
        let steps = self.work() / VISITS_PER_STEP;
        budget.spend(steps - std::mem::replace(&mut self.steps_charged, steps))
    }

    fn decide(&mut self, literal: Lit) {
        self.trail.open_level();
        if !self.trail.is_true(literal) {
            self.trail.assign(literal, Antecedent::None);
        }
    }

    fn choose(&mut self, theory: &impl Theory) -> Option<Lit> {
        if let Some(suggestion) = self.suggestion.take().filter(|&literal| !self.trail.is_assigned(literal)) {
            return Some(suggestion);
        }
        self.goals.wake(&self.trail, &mut self.order);
        loop {
            let proposition = self.order.pop()?;
            let saved = self.order.phase(proposition);
            let relevant = self.trail.is_relevant(saved) || self.trail.is_relevant(!saved);
            if relevant && !self.trail.is_assigned(saved) && self.goals.need(proposition, &self.trail) {
                return Some(theory.phase(proposition).unwrap_or(saved));
            }
        }
    }

    /// Restarts and deletes clauses as scheduled; true if that changed the trail.
    fn tidy(&mut self, budget: &Budget) -> bool {
        let level = self.trail.level();
        if level == 0 {
            let reduce = self.cadence.reduction_due();
            if reduce {
                self.reduce();
                self.cadence.note_reduction();
            }
            if reduce || self.collection_due() {
                self.collect_garbage();
            }
        } else if self.cadence.reduction_due() {
            self.backtrack(0);
        } else if self.cadence.take_luby_restart() {
            self.backtrack(self.assumptions.len() as u32);
            if self.shuffles.as_mut().is_some_and(|shuffles| shuffles.take(budget.spent())) {
                self.order.shuffle(&mut self.random);
            }
        }
        self.trail.level() < level
    }

    /// Learns from a false clause and jumps back.
    fn resolve(&mut self, conflict: Antecedent, theory: &mut impl Theory) {
        let levels = self.trail.clause(&conflict, &self.clauses).iter().map(|&literal| self.trail.level_of(literal));
        let Some(level) = levels.max().filter(|&level| level > 0) else {
            return self.refute(conflict);
        };
        let glue = self.analysis.learn(conflict, level, &mut self.trail, theory, &mut self.clauses, &mut self.order);
        let learned = &self.analysis.learned;
        let step = self.log.derive(learned, &conflict, &self.trail, &self.clauses);
        let clause = self.clauses.add(learned, Header::learned(glue), step);
        let implied = learned[0];
        self.backtrack(learned.get(1).map_or(0, |&second| self.trail.level_of(second)));
        self.trail.assign(implied, Antecedent::Clause(clause));
        self.order.decay();
        self.cadence.note_conflict(glue);
    }

    /// Finds the earlier assumptions that make this one false.
    fn blame(&mut self, assumption: Lit, theory: &mut impl Theory) -> FailedCheck {
        let mut core = self.analysis.decisions_behind(!assumption, &mut self.trail, theory, &self.clauses);
        core.push(assumption);
        let clause: Vec<Lit> = core.iter().map(|&literal| !literal).collect();
        let step = if self.trail.is_fact(!assumption) {
            self.log.log_facts(&self.trail, &self.clauses);
            self.log.unit(!assumption)
        } else {
            self.log.derive(&clause, self.trail.reason(assumption), &self.trail, &self.clauses)
        };
        FailedCheck { core, step }
    }
}

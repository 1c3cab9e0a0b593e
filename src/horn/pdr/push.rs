//! Moves lemmas to higher levels, and finds the level at which two frames are equal.

use super::cube::FormalValues;
use super::trace::{Frames, Lemma, Level, QueryReply};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::PredicateId;

impl Frames<'_> {
    /// Pushes the lemmas of the levels up to `top`. Returns whether the invariants exclude the goal.
    pub fn push(&mut self, top: Level, budget: &Budget) -> Result<bool, Exhausted> {
        let mut level = Level::FACTS;
        while level <= top && !self.is_safe() {
            for predicate in self.horn.predicates() {
                self.push_frame(predicate, level, budget)?;
            }
            if self.lemmas.iter().flatten().all(|lemma| lemma.level != level) {
                self.promote(level, budget)?;
                break;
            }
            level = level.next();
        }
        Ok(self.is_safe())
    }

    fn is_safe(&self) -> bool {
        self.frame(PredicateId::GOAL, Level::INVARIANT).next().is_some()
    }

    fn push_frame(&mut self, predicate: PredicateId, level: Level, budget: &Budget) -> Result<(), Exhausted> {
        let here = self.frame(predicate, level).filter(|lemma| lemma.level == level);
        for time in here.map(|lemma| lemma.time).collect::<Vec<_>>() {
            let lemmas = &self.lemmas[predicate.index()];
            let Ok(position) = lemmas.binary_search_by_key(&time, |lemma| lemma.time) else { continue };
            if self.is_stuck(&lemmas[position], budget)? {
                if let Some((since, _)) = &mut self.lemmas[predicate.index()][position].obstacle {
                    *since = self.clock;
                }
                continue;
            }
            let cube = lemmas[position].cube.clone();
            match self.query(predicate, &cube, &cube, level.next(), budget)? {
                QueryReply::Blocked(core, reach) => self.add(predicate, core, reach, budget)?,
                QueryReply::Open(rule) => {
                    let solver = &self.solvers[rule.0];
                    let premises = solver.rule.body.iter().map(|atom| {
                        (
                            atom.predicate,
                            FormalValues::read(&solver.solver, self.horn.formals(atom.predicate), &atom.arguments),
                        )
                    });
                    self.lemmas[predicate.index()][position].obstacle = Some((self.clock, premises.collect()));
                }
            }
        }
        Ok(())
    }

    /// Whether the premises that last stopped the lemma are still in its frame, which saves a query.
    fn is_stuck(&self, lemma: &Lemma, budget: &Budget) -> Result<bool, Exhausted> {
        let Some((since, premises)) = &lemma.obstacle else { return Ok(false) };
        for (predicate, point) in premises {
            let newer = self.lemmas[predicate.index()].iter().rev().take_while(|other| other.time > *since);
            budget.spend(1 + (self.clock - since) / 8)?;
            let mut cubes = newer.filter(|other| other.level >= lemma.level).flat_map(Lemma::cubes);
            if cubes.any(|cube| point.is_in(self.horn.terms(), cube)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// No lemma has this level, so its frames equal the next ones and are inductive.
    fn promote(&mut self, level: Level, budget: &Budget) -> Result<(), Exhausted> {
        for predicate in self.horn.predicates() {
            let bounded = self.frame(predicate, level).filter(|lemma| lemma.level != Level::INVARIANT);
            for cube in bounded.map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                self.add(predicate, cube, Level::INVARIANT, budget)?;
            }
        }
        Ok(())
    }
}

//! Blocks a cube by blocking its predecessors, lowest level first.
//!
//! Invariant: every tuple in the cube of an obligation leads into its parent's cube, given the reach
//! facts that the parent has and any tuples that the frames allow for its other premises.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::cube::{self, LiteralCube};
use super::generalize::Generalizer;
use super::reach::{FactId, Reached};
use super::trace::{Blocked, Frames, Level, QueryReply, RuleId};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Horn, PredicateId};

pub(in crate::horn) enum Blocking {
    /// The cube of a lemma that covers it.
    Blocked(LiteralCube),
    /// A fact that meets it.
    Reached(FactId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BlockingTaskId(usize);

struct BlockingTask {
    predicate: PredicateId,
    cube: LiteralCube,
    parent: Option<ParentLink>,
    reached: bool,
}

/// How an obligation serves its parent: as the premise at `place` of the rule.
#[derive(Clone)]
struct ParentLink {
    parent: BlockingTaskId,
    level: Level,
    rule: RuleId,
    place: usize,
    /// The premises that are known to be derivable.
    facts: Vec<Option<FactId>>,
}

#[derive(Default)]
struct Agenda {
    obligations: Vec<BlockingTask>,
    /// The newest comes first within a level.
    queue: BTreeSet<(Level, Reverse<BlockingTaskId>)>,
}

impl Agenda {
    fn add(&mut self, obligation: BlockingTask, level: Level) {
        self.queue.insert((level, Reverse(BlockingTaskId(self.obligations.len()))));
        self.obligations.push(obligation);
    }
}

pub(in crate::horn) struct Blocker<'a> {
    pub trace: Frames<'a>,
    pub reached: Reached<'a>,
    generalizer: Generalizer,
    agenda: Agenda,
}

impl<'a> Blocker<'a> {
    pub fn new(horn: &'a Horn) -> Self {
        let (trace, reached) = (Frames::new(horn), Reached::new(horn));
        Blocker { trace, reached, generalizer: Generalizer::new(horn), agenda: Agenda::default() }
    }

    /// Shows that the cube has no derivation up to level `top`, or finds one, which may be higher.
    /// At `Level::INVARIANT` this ends only if every chain of predecessors does.
    pub fn block(
        &mut self,
        predicate: PredicateId,
        cube: LiteralCube,
        top: Level,
        budget: &Budget,
    ) -> Result<Blocking, Exhausted> {
        let cube = self.generalizer.magnitudes.split_equations(self.trace.horn.terms(), &cube);
        self.agenda = Agenda::default();
        self.agenda.add(BlockingTask { predicate, cube, parent: None, reached: false }, top);
        loop {
            let (level, Reverse(id)) = self.agenda.queue.pop_first().expect("the root is open");
            let BlockingTask { predicate, ref cube, ref parent, reached } = self.agenda.obligations[id.0];
            if reached {
                continue;
            }
            budget.spend(1 + self.trace.lemmas[predicate.index()].len() as u64 / 8)?;
            // The root may be a lemma that was assumed and has yet to be shown inductive.
            let covering = self.trace.covering(predicate, cube, level).filter(|_| parent.is_some());
            let Blocked { cube: lemma, reach } = match covering {
                Some(lemma) => Blocked { cube: lemma.cube.clone(), reach: lemma.level },
                None => match self.trace.query(predicate, cube, cube, level, budget)? {
                    QueryReply::Blocked(cube, reach) => self.generalizer.learn(
                        &mut self.trace,
                        predicate,
                        Blocked { cube, reach },
                        level,
                        top,
                        budget,
                    )?,
                    QueryReply::Open(rule) => match self.expand(id, level, rule, budget)? {
                        Some(fact) => return Ok(Blocking::Reached(fact)),
                        None => continue,
                    },
                },
            };
            if parent.is_none() {
                return Ok(Blocking::Blocked(lemma));
            }
            // The same cube would soon come up at the next level.
            if reach < top {
                self.agenda.queue.insert((reach.next(), Reverse(id)));
            }
        }
    }

    /// Follows the model in the rule's solver: down to a premise that is not known to be derivable,
    /// or else up with a new fact. Returns the fact that meets the root, if it gets that far.
    fn expand(
        &mut self,
        mut id: BlockingTaskId,
        mut level: Level,
        mut rule: RuleId,
        budget: &Budget,
    ) -> Result<Option<FactId>, Exhausted> {
        loop {
            let facts = self.reached.cover(&self.trace.solvers[rule.0], budget)?;
            if let Some(place) = facts.iter().position(Option::is_none) {
                self.descend(ParentLink { parent: id, level, rule, place, facts }, budget)?;
                return Ok(None);
            }
            let premises = facts.into_iter().flatten().collect();
            let fact = self.reached.add(rule, &mut self.trace.solvers[rule.0], premises, budget)?;
            let obligation = &mut self.agenda.obligations[id.0];
            obligation.reached = true;
            let Some(mut link) = obligation.parent.clone() else { return Ok(Some(fact)) };
            link.facts[link.place] = Some(fact);
            if self.agenda.obligations[link.parent.0].reached || !self.resume(&link, budget)? {
                return Ok(None);
            }
            (id, level, rule) = (link.parent, link.level, link.rule);
        }
    }

    /// Whether the parent's cube can still be met with the premises that have facts inside them.
    fn resume(&mut self, link: &ParentLink, budget: &Budget) -> Result<bool, Exhausted> {
        let mut assumptions = Vec::new();
        for (place, fact) in link.facts.iter().enumerate() {
            match *fact {
                Some(fact) => {
                    assumptions.extend(self.trace.solvers[link.rule.0].body[place].apply_all(self.reached.cube(fact)))
                }
                None => assumptions.push(self.trace.frame_at(link.rule, place, link.level.previous())),
            }
        }
        let cube = &self.agenda.obligations[link.parent.0].cube;
        Ok(self.trace.solvers[link.rule.0].refute(assumptions, cube, budget)?.is_none())
    }

    /// Queues the premise at the link's place, and its parent to come after it.
    fn descend(&mut self, link: ParentLink, budget: &Budget) -> Result<(), Exhausted> {
        let (horn, below) = (self.trace.horn, link.level.previous());
        let mut formulas = self.trace.solvers[link.rule.0].head.apply_all(&self.agenda.obligations[link.parent.0].cube);
        for (place, fact) in link.facts.iter().enumerate().filter(|&(place, _)| place != link.place) {
            match *fact {
                Some(fact) => {
                    formulas.extend(self.trace.solvers[link.rule.0].body[place].apply_all(self.reached.cube(fact)))
                }
                None => formulas.push(self.trace.frame_at(link.rule, place, below)),
            }
        }
        let solver = &self.trace.solvers[link.rule.0];
        formulas.push(solver.rule.constraint);
        let atom = &solver.rule.body[link.place];
        let cube =
            cube::project(horn.terms(), &formulas, &atom.arguments, &mut |term| solver.solver.value(term), budget)?;
        let cube = horn.onto_formals(atom).apply_all(&cube);
        let cube = self.generalizer.magnitudes.split_equations(horn.terms(), &cube);
        self.agenda.queue.insert((link.level, Reverse(link.parent)));
        self.agenda.add(BlockingTask { predicate: atom.predicate, cube, parent: Some(link), reached: false }, below);
        Ok(())
    }
}

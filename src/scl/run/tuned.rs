//! The tuned run over pinned constants.
//!
//! Each instance that has been found stays as a watched ground clause, so the search between two Grow
//! steps is that of a SAT solver, spelt out in the rules. An atom that no instance has counts as false.

use rustc_hash::FxHashSet;

use super::grounder::Grounder;
use super::runner::RuleRunner;
use super::watches::WatchedClosures;
use crate::arith::Rational;
use crate::budget::Budget;
use crate::logic::{Assignment, GroundInstance};
use crate::sat::{Cadence, Marks, Order, Proposition, is_lasting, worse_half};
use crate::scl::state::{AtomId, ClosureId, FirstOrderForms, Flat, GroundLiteral, Origin};
use crate::scl::{ClauseId, Growth, Halt, Job, Keep, Note, State};

/// Other groundings are sought for learned clauses with at most so many literals, from short
/// derivations, and for only so many of them.
const SHORT_CLAUSE: usize = 2;
const SHORT_DERIVATION: usize = 4;
const MAX_LIFTED: usize = 16;

/// Where the clause instances come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instances {
    /// From joins over B, and from counterexamples.
    Joined,
    Counterexamples,
}

pub(super) struct Tuned {
    instances: Instances,
    state: State,
    grounder: Grounder,
    watches: WatchedClosures,
    order: Order,
    /// The atoms that `order` knows.
    ordered: usize,
    schedule: Cadence,
    marks: Marks,
    /// The closures that may be forgotten, with their number of levels.
    learned: Vec<(ClosureId, u16)>,
    /// The first-order clauses of U, and how far the other runs' have been read.
    lifted: FxHashSet<ClauseId>,
    cursor: usize,
    forms: FirstOrderForms,
}

fn proposition(atom: AtomId) -> Proposition {
    Proposition::new(atom.index())
}

impl Tuned {
    pub fn new(job: &Job, parameters: &Assignment, instances: Instances) -> Tuned {
        let state: State = State::pinned(job.shared, parameters, job.name);
        let mut grounder = Grounder::new();
        if instances == Instances::Joined {
            state.clauses.iter().for_each(|&clause| grounder.add_clause(&state, clause));
        }
        Tuned {
            instances,
            state,
            grounder,
            watches: WatchedClosures::default(),
            order: Order::default(),
            ordered: 0,
            schedule: Cadence::default(),
            marks: Marks::default(),
            learned: Vec::new(),
            lifted: FxHashSet::default(),
            cursor: 0,
            forms: FirstOrderForms::default(),
        }
    }

    /// Takes back into the order what has left the trail. Its first `kept` literals are as they were.
    fn release(&mut self, kept: usize) {
        for literal in self.state.trail.released.drain(..) {
            self.order.save_phase(proposition(literal.atom()).literal(literal.is_positive()));
            self.order.insert(proposition(literal.atom()));
        }
        self.watches.rewind(kept);
    }

    fn restart(&mut self) -> Result<(), Halt> {
        if self.state.trail.level() > 0 {
            self.state.restart(Keep::LevelZero)?;
        }
        self.release(self.state.trail.len());
        Ok(())
    }

    /// Watches the instances that the grounder has found. Returns one that is false on level 0.
    fn take_instances(&mut self, job: &Job) -> Result<Option<ClosureId>, Halt> {
        self.restart()?;
        let mut rng = fastrand::Rng::with_seed(job.seed ^ self.ordered as u64);
        for (clause, grounding) in std::mem::take(&mut self.grounder.found) {
            job.budget.spend(1)?;
            let closure = self.state.closure(clause, &grounding)?;
            for index in std::mem::replace(&mut self.ordered, self.state.atoms.len())..self.ordered {
                // Without a seed, older atoms come first.
                self.order.add_proposition((job.seed != 0).then_some(&mut rng));
                self.order.insert(Proposition::new(index));
            }
            let (literals, trail) = (self.state.closures.literals_mut(closure), &self.state.trail);
            if literals.windows(2).any(|pair| pair[0] == !pair[1])
                || literals.iter().any(|&l| trail.value(l) == Some(true))
            {
                continue;
            }
            literals.sort_by_key(|&literal| trail.value(literal).is_some());
            match literals.partition_point(|&literal| trail.value(literal).is_none()) {
                0 => return Ok(Some(closure)),
                1 => self.state.propagate(closure, job.budget)?,
                _ => self.watches.attach(&self.state, closure),
            }
        }
        Ok(None)
    }

    fn learn_from(&mut self, closure: ClosureId, budget: &Budget) -> Result<(), Halt> {
        self.state.conflict(closure, budget)?;
        self.state.analyse(budget)?;
        let Some(conflict) = self.state.conflict.as_ref().filter(|conflict| conflict.size > 0) else { return Ok(()) };
        let involved = conflict.chain.links.iter().map(|link| link.1).chain(conflict.literals.iter().copied());
        let mut bumped: Vec<AtomId> = involved.map(GroundLiteral::atom).collect();
        bumped.sort_unstable();
        bumped.dedup();
        bumped.into_iter().for_each(|atom| self.order.bump(proposition(atom)));
        self.order.decay();
        self.state.shorten(&mut self.marks);
        let learned = self.state.backtrack(budget)?;
        self.show_learned(learned);
        self.release(self.state.trail.len() - 1);
        self.watches.attach(&self.state, learned);
        // The literals are sorted by level, and those that are false still know theirs.
        let level = |literal: &GroundLiteral| self.state.trail.place(literal.atom()).level;
        let glue = 1 + self.state.closures.literals(learned)[1..].chunk_by(|a, b| level(a) == level(b)).count();
        let glue = u16::try_from(glue).unwrap_or(u16::MAX);
        self.schedule.note_conflict(glue);
        if !is_lasting(glue) {
            self.learned.push((learned, glue));
        }
        self.lift_if_short(learned, budget)
    }

    fn lift_if_short(&mut self, learned: ClosureId, budget: &Budget) -> Result<(), Halt> {
        let closures = &self.state.closures;
        let is_first_order = |closure: ClosureId| matches!(closures.origin(closure), Origin::Instance { .. });
        if let Origin::Resolvent(chain) = closures.origin(learned)
            && self.lifted.len() < MAX_LIFTED
            && closures.literals(learned).len() <= SHORT_CLAUSE
            && chain.links.len() <= SHORT_DERIVATION
            && chain.closures().all(is_first_order)
        {
            let (clause, grounding) = self.state.lift(&chain.clone(), budget)?.store(&self.state.shared);
            self.state.closures.set_origin(learned, Origin::Instance { clause, grounding });
            self.state.shared.publish(clause);
            // Backtrack has learned it, as a ground clause.
            if self.adopt(clause) {
                self.state.clauses.push(clause);
                self.grounder.add_clause(&self.state, clause);
            }
        }
        Ok(())
    }

    /// Whether the other groundings of a first-order learned clause are worth looking for from here on.
    fn adopt(&mut self, clause: ClauseId) -> bool {
        let shared = &self.state.shared;
        let is_known = self.lifted.iter().any(|&other| shared.clause(other) == shared.clause(clause));
        let has_room = self.instances == Instances::Joined && self.lifted.len() < MAX_LIFTED;
        has_room && !is_known && !shared.clause(clause).sorts.is_empty() && self.lifted.insert(clause)
    }

    fn show_learned(&mut self, learned: ClosureId) {
        if self.state.shared.monitor.shows_learned_clauses {
            let form = self.state.first_order_form(learned, &mut self.forms);
            let shown = |id| self.state.show_clause(self.state.shared.clause(id));
            self.state
                .note(Note::Learned, || form.map_or("a clause too large to show in first-order form".into(), shown));
        }
    }

    /// Forgets the half of the learned closures that have the most levels, the older ones first.
    fn reduce(&mut self) -> Result<(), Halt> {
        self.schedule.note_reduction();
        let mut worse = worse_half(&mut self.learned, |&(closure, glue)| (glue, std::cmp::Reverse(closure)));
        self.learned.extend(worse.extract_if(.., |entry| self.state.justifies(entry.0)));
        let gone: Vec<ClosureId> = worse.into_iter().map(|entry| entry.0).collect();
        gone.iter().try_for_each(|&closure| self.state.forget(closure))?;
        let gone: FxHashSet<ClosureId> = gone.into_iter().collect();
        self.watches.detach(|closure| gone.contains(&closure));
        Ok(())
    }

    fn next_decision(&mut self) -> Option<GroundLiteral> {
        loop {
            let chosen = self.order.pop()?;
            let literal = AtomId::from_index(chosen.index()).literal(!self.order.phase(chosen).is_negated());
            if self.state.trail.value(literal).is_none() {
                return Some(literal);
            }
        }
    }
}

impl RuleRunner for Tuned {
    type Storage = Flat;

    fn state(&mut self) -> &mut State {
        &mut self.state
    }

    fn run(&mut self, job: &Job) -> Result<(), Halt> {
        let budget = job.budget;
        let mut is_settled = false;
        while !self.state.is_refuted() {
            let mut conflict = if self.grounder.found.is_empty() { None } else { self.take_instances(job)? };
            if conflict.is_none() {
                conflict = self.watches.propagate(&mut self.state, budget)?;
            }
            if let Some(closure) = conflict {
                self.learn_from(closure, budget)?;
            } else if !is_settled && self.state.trail.level() == 0 {
                // What follows without a decision comes first.
                self.grounder.ground(&self.state, budget)?;
                is_settled = self.grounder.found.is_empty();
            } else if self.schedule.take_restart() {
                self.restart()?;
            } else if self.schedule.reduction_due() {
                self.reduce()?;
            } else if let Some(literal) = self.next_decision() {
                self.state.decide(literal, budget)?;
            } else {
                self.grounder.ground(&self.state, budget)?;
                if self.grounder.found.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn catch_up(&mut self, job: &Job) -> Result<(), Halt> {
        if !self.grounder.found.is_empty()
            && let Some(closure) = self.take_instances(job)?
        {
            self.learn_from(closure, job.budget)?;
        }
        Ok(())
    }

    fn prefer(&mut self, labels: &[bool]) -> Result<(), Halt> {
        self.restart()?;
        for (index, &label) in labels.iter().enumerate() {
            self.order.save_phase(Proposition::new(index).literal(label));
        }
        Ok(())
    }

    fn demanded(&mut self) -> Vec<Rational> {
        std::mem::take(&mut self.grounder.demanded)
    }

    fn extend(&mut self, growth: &Growth, violated: &[GroundInstance], budget: &Budget) -> Result<bool, Halt> {
        self.state.grow_if_new(growth, Keep::LevelZero, budget)?;
        self.restart()?;
        for clause in self.state.shared.clone().published_since(&mut self.cursor) {
            if self.adopt(clause) {
                self.state.learn(&[clause], budget)?;
                self.grounder.add_clause(&self.state, clause);
            }
        }
        for instance in violated {
            let grounding: Option<Box<[_]>> =
                instance.values.iter().map(|value| self.state.constants.pinned(value)).collect();
            grounding
                .into_iter()
                .for_each(|grounding| self.grounder.offer(ClauseId::input(instance.clause), grounding));
        }
        Ok(self.grounder.refresh(&self.state) || !self.grounder.found.is_empty())
    }
}

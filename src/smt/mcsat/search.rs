//! The main loop: propagate, then learn from a conflict or decide a literal or a number.

use super::analyze::Analysis;
use super::clauses::{Clause, ClauseId, Clauses};
use super::explain::Eliminator;
use super::log::Log;
use super::numbers::Numbers;
use super::trail::{Reason, Trail};
use super::vocabulary::{Kind, Vocabulary};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Proof, StepId};
use crate::logic::{Term, Terms};
use crate::smt::sat::{Literal, Order, Proposition, luby};

const RESTART_UNIT: u64 = 50;
const FIRST_REDUCTION: u64 = 1000;
/// Each interval between reductions is longer than the last by this many conflicts.
const REDUCTION_GROWTH: u64 = 100;

/// A clause that is false on the trail.
struct Conflict {
    literals: Vec<Literal>,
    step: Option<StepId>,
}

pub(super) enum Outcome {
    Satisfied,
    /// With a proof, the step of the empty clause.
    Refuted(Option<StepId>),
}

pub(super) struct Search<'a> {
    vocabulary: Vocabulary<'a>,
    trail: Trail,
    clauses: Clauses,
    numbers: Numbers,
    order: Order,
    analysis: Analysis,
    log: Log<'a>,
    /// Orders variables at random; without it the oldest come first.
    shuffle: Option<fastrand::Rng>,
    /// The literal that a semantic split decides next.
    split: Option<Literal>,
    conflicts: u64,
}

impl<'a> Search<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>, seed: u64) -> Search<'a> {
        Search {
            vocabulary: Vocabulary::new(terms),
            trail: Trail::default(),
            clauses: Clauses::default(),
            numbers: Numbers::default(),
            order: Order::default(),
            analysis: Analysis::default(),
            log: Log::new(proof),
            shuffle: (seed != 0).then(|| fastrand::Rng::with_seed(seed)),
            split: None,
            conflicts: 0,
        }
    }

    /// Adds a clause of the problem, before the search. It is not empty.
    pub fn add_clause(&mut self, formulas: &[Term], step: Option<StepId>) {
        let mut literals: Vec<Literal> = formulas.iter().map(|&formula| self.literal(formula)).collect();
        literals.sort_unstable();
        literals.dedup();
        self.clauses.add(Clause { literals: literals.into(), step, glue: 0, last_used: 0 });
    }

    /// After `Satisfied`: the value of a constant, or 0 if no clause has it.
    pub fn value(&self, constant: Term) -> Rational {
        self.vocabulary.find(constant).map_or(Rational::ZERO, |variable| match self.vocabulary.kind(variable) {
            Kind::Number { .. } => self.trail.value(variable).clone(),
            _ => i64::from(self.trail.truth(variable.literal(true)) == Some(true)).into(),
        })
    }

    pub fn run(&mut self, budget: &Budget) -> Result<Outcome, Exhausted> {
        self.numbers.feasible.resize(self.vocabulary.len());
        let mut conflict = self.clauses.assert_units(&mut self.trail).map(|clause| self.falsified(clause));
        let (mut restarts, mut next_restart) = (0, RESTART_UNIT);
        let (mut reductions, mut next_reduction) = (0, FIRST_REDUCTION);
        loop {
            conflict = conflict.or_else(|| self.propagate());
            let work = std::mem::take(&mut self.clauses.visits) + std::mem::take(&mut self.numbers.work);
            budget.spend(1 + work / 16)?;
            if let Some(conflict) = conflict.take() {
                if let Some(outcome) = self.learn(&conflict) {
                    return Ok(outcome);
                }
                budget.spend(2 + self.analysis.involved.len() as u64 / 8)?;
            } else if self.conflicts >= next_restart {
                restarts += 1;
                next_restart = self.conflicts + RESTART_UNIT * luby(restarts);
                self.backtrack(0);
            } else if self.conflicts >= next_reduction && self.trail.level() == 0 {
                reductions += 1;
                next_reduction = self.conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * reductions;
                self.reduce();
                budget.spend(self.vocabulary.len() as u64 / 16)?;
            } else if !self.decide() {
                return Ok(Outcome::Satisfied);
            }
        }
    }

    /// The literal of a formula. An atom whose numbers are all decided gets its truth value.
    fn literal(&mut self, formula: Term) -> Literal {
        let known = self.vocabulary.len();
        let literal = self.vocabulary.literal(formula, |number| self.trail.is_assigned(number));
        self.trail.resize(self.vocabulary.len());
        self.clauses.resize(self.vocabulary.len());
        for index in known..self.vocabulary.len() {
            self.order.add_proposition(self.shuffle.as_mut().map_or(1.0 / (2 + index) as f64, fastrand::Rng::f64));
            self.order.insert(Proposition::new(index));
        }
        let variable = literal.proposition();
        self.order.insert(variable);
        if let Kind::Atom { form, .. } = self.vocabulary.kind(variable)
            && self.vocabulary.open(form) == 0
            && !self.trail.is_assigned(variable)
        {
            let numbers = self.vocabulary.form(form).linear.variables();
            let level = numbers.map(|number| self.trail.origin(number).level).max().unwrap_or(0);
            self.trail.assign_at(self.by_last_values(variable), Reason::Evaluation, level);
        }
        literal
    }

    /// The literal of a formula that agrees with the last values of the variables.
    fn by_last_values(&self, variable: Proposition) -> Literal {
        let Kind::Atom { form, .. } = self.vocabulary.kind(variable) else { return self.order.phase(variable) };
        let value = self.vocabulary.form(form).linear.evaluate(|number| self.trail.value(number).clone());
        self.vocabulary.literal_at(variable, &value)
    }

    fn propagate(&mut self) -> Option<Conflict> {
        while let Some(literal) = self.trail.next_pending() {
            if let Err((number, emptiness)) = self.numbers.propagate(literal, &self.vocabulary, &mut self.trail) {
                let (terms, leaf) = (self.vocabulary.terms, self.vocabulary.meaning(number));
                let lemma = Eliminator { terms, proof: self.log.proof, leaf }.explain(&emptiness, &self.vocabulary);
                let formulas = lemma.literals.into_iter().filter(|&formula| formula != Term::FALSE);
                return Some(Conflict {
                    literals: formulas.map(|formula| self.literal(formula)).collect(),
                    step: lemma.step,
                });
            }
            if let Some(clause) = self.clauses.propagate(!literal, &mut self.trail) {
                return Some(self.falsified(clause));
            }
        }
        None
    }

    fn falsified(&mut self, id: ClauseId) -> Conflict {
        self.clauses.touch(id, self.conflicts);
        Conflict { literals: self.clauses.get(id).literals.to_vec(), step: self.clauses.get(id).step }
    }

    /// Learns a clause and returns to where it has an effect; the outcome if it is empty.
    fn learn(&mut self, conflict: &Conflict) -> Option<Outcome> {
        debug_assert!(conflict.literals.iter().all(|&literal| self.trail.truth(literal) == Some(false)));
        self.conflicts += 1;
        self.analysis.run(&conflict.literals, &self.trail, &self.clauses, self.vocabulary.len());
        self.log.units(&self.trail, &self.clauses, &self.vocabulary);
        let step = self.log.learned(&mut self.analysis, conflict.step, &self.trail, &self.clauses, &self.vocabulary);
        let literals: Box<[Literal]> = self.analysis.learned[..].into();
        let Some(&first) = literals.first() else { return Some(Outcome::Refuted(step)) };
        self.reward_involved();

        let levels: Vec<u32> = literals.iter().map(|literal| self.trail.origin(literal.proposition()).level).collect();
        let glue = levels.chunk_by(PartialEq::eq).count() as u32;
        let clause = self.clauses.add(Clause { literals, step, glue, last_used: self.conflicts });
        let second = levels.get(1).copied().unwrap_or(0);
        if second < levels[0] {
            self.backtrack(second);
            self.trail.assign(first, Reason::Clause(clause));
        } else {
            self.backtrack(second - 1);
            self.split = Some(first);
        }
        None
    }

    /// Makes the variables of the last conflict more urgent, with the numbers in its atoms, and marks
    /// its clauses as used.
    fn reward_involved(&mut self) {
        for &variable in &self.analysis.involved {
            self.order.bump(variable);
            if let Kind::Atom { form, .. } = self.vocabulary.kind(variable) {
                self.vocabulary.form(form).linear.variables().for_each(|number| self.order.bump(number));
            }
            if let Reason::Clause(reason) = self.trail.origin(variable).reason {
                self.clauses.touch(reason, self.conflicts);
            }
        }
        self.order.decay();
    }

    /// Returns false if everything is assigned.
    fn decide(&mut self) -> bool {
        if let Some(literal) = self.split.take().filter(|&literal| self.trail.truth(literal).is_none()) {
            self.trail.decide(literal);
            return true;
        }
        while let Some(variable) = self.numbers.forced.pop().or_else(|| self.order.pop()) {
            match self.vocabulary.kind(variable) {
                _ if self.trail.is_assigned(variable) => continue,
                Kind::Atom { in_use: false, .. } => continue,
                Kind::Number { .. } => self.numbers.decide(variable, &mut self.vocabulary, &mut self.trail),
                Kind::Atom { .. } | Kind::Boolean => self.trail.decide(self.by_last_values(variable)),
            }
            return true;
        }
        false
    }

    fn backtrack(&mut self, level: u32) {
        self.split = None;
        self.numbers.forced.clear();
        self.numbers.feasible.backtrack(level);
        self.trail.backtrack(level, |literal| {
            self.order.save_phase(literal);
            self.order.insert(literal.proposition());
            self.vocabulary.reopen(literal.proposition());
        });
    }

    /// Forgets learned clauses, and the atoms that only they had.
    fn reduce(&mut self) {
        self.log.units(&self.trail, &self.clauses, &self.vocabulary);
        self.split = None;
        self.clauses.reduce(&self.trail);
        let mut needed = vec![false; self.vocabulary.len()];
        for literal in self.clauses.iter().flat_map(|clause| &clause.literals).chain(self.trail.literals()) {
            needed[literal.proposition().index()] = true;
        }
        self.vocabulary.retain_atoms(|atom| needed[atom.index()]);
    }
}

//! The main loop: propagate, then learn from a conflict or decide a literal or a number.

use super::analyze::Resolvent;
use super::clauses::{ClauseStore, StoredClause};
use super::explain::Eliminator;
use super::log::UnitLog;
use super::numbers::NumericPropagation;
use super::trail::{Justification, Slot, ValueTrail};
use super::vocabulary::{Variables, Variety};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Proof, StepId};
use crate::logic::{Term, Terms};
use crate::sat::{Cadence, Lit, Order, Proposition, Tempo};

/// Lemmas bring new atoms, which are dear to keep, so clauses go sooner than in CDCL(T).
const TEMPO: Tempo = Tempo { restart_unit: 50, first_reduction: 1000, reduction_growth: 100 };

/// A clause that is false on the trail.
struct FalseClause {
    literals: Vec<Lit>,
    step: Option<StepId>,
}

pub(super) enum McsatAnswer {
    Satisfied,
    /// With a proof, the step of the empty clause.
    Refuted(Option<StepId>),
}

pub(super) struct Mcsat<'a> {
    vocabulary: Variables<'a>,
    trail: ValueTrail,
    clauses: ClauseStore,
    numbers: NumericPropagation,
    order: Order,
    analysis: Resolvent,
    log: UnitLog<'a>,
    /// Orders variables at random; without it the oldest come first.
    shuffle: Option<fastrand::Rng>,
    /// The literal that a semantic split decides next.
    split: Option<Lit>,
    cadence: Cadence,
}

impl<'a> Mcsat<'a> {
    pub fn new(terms: &'a Terms, proof: Option<&'a Proof>, seed: u64) -> Mcsat<'a> {
        Mcsat {
            vocabulary: Variables::new(terms),
            trail: ValueTrail::default(),
            clauses: ClauseStore::default(),
            numbers: NumericPropagation::default(),
            order: Order::default(),
            analysis: Resolvent::default(),
            log: UnitLog::new(proof),
            shuffle: (seed != 0).then(|| fastrand::Rng::with_seed(seed)),
            split: None,
            cadence: Cadence::new(TEMPO),
        }
    }

    /// Adds a clause of the problem, before the search. It is not empty.
    pub fn add_clause(&mut self, formulas: &[Term], step: Option<StepId>) {
        let mut literals: Vec<Lit> = formulas.iter().map(|&formula| self.literal(formula)).collect();
        literals.sort_unstable();
        literals.dedup();
        self.clauses.add(StoredClause { literals: literals.into(), step, glue: 0, last_used: 0 });
    }

    /// After `Satisfied`: the value of a constant, or 0 if no clause has it.
    pub fn value(&self, constant: Term) -> Rational {
        self.vocabulary.find(constant).map_or(Rational::ZERO, |variable| match self.vocabulary.kind(variable) {
            Variety::Number { .. } => self.trail.value(variable).clone(),
            _ => i64::from(self.trail.truth(variable.literal(true)) == Some(true)).into(),
        })
    }

    pub fn run(&mut self, budget: &Budget) -> Result<McsatAnswer, Exhausted> {
        self.numbers.feasible.resize(self.vocabulary.len());
        let mut conflict = self.clauses.assert_units(&mut self.trail).map(|clause| self.falsified(clause));
        loop {
            conflict = conflict.or_else(|| self.propagate());
            let work = std::mem::take(&mut self.clauses.watches.read) + std::mem::take(&mut self.numbers.work);
            budget.spend(1 + work / 16)?;
            if let Some(conflict) = conflict.take() {
                if let Some(outcome) = self.learn(&conflict) {
                    return Ok(outcome);
                }
                budget.spend(2 + self.analysis.involved.len() as u64 / 8)?;
            } else if self.cadence.take_luby_restart() {
                self.backtrack(0);
            } else if self.cadence.reduction_due() && self.trail.level() == 0 {
                self.cadence.note_reduction();
                self.reduce();
                budget.spend(self.vocabulary.len() as u64 / 16)?;
            } else if !self.decide() {
                return Ok(McsatAnswer::Satisfied);
            }
        }
    }

    /// The literal of a formula. An atom whose numbers are all decided gets its truth value.
    fn literal(&mut self, formula: Term) -> Lit {
        let known = self.vocabulary.len();
        let literal = self.vocabulary.literal(formula, |number| self.trail.is_assigned(number));
        self.trail.resize(self.vocabulary.len());
        self.clauses.watches.make_room(self.vocabulary.len());
        for index in known..self.vocabulary.len() {
            self.order.add_proposition(self.shuffle.as_mut());
            self.order.insert(Proposition::new(index));
        }
        let variable = literal.proposition();
        self.order.insert(variable);
        if let Variety::Atom { form, .. } = self.vocabulary.kind(variable)
            && self.vocabulary.open(form) == 0
            && !self.trail.is_assigned(variable)
        {
            let numbers = self.vocabulary.form(form).linear.variables();
            let level = numbers.map(|number| self.trail.origin(number).level).max().unwrap_or(0);
            self.trail.assign_at(self.by_last_values(variable), Justification::Evaluation, level);
        }
        literal
    }

    /// The literal of a formula that agrees with the last values of the variables.
    fn by_last_values(&self, variable: Proposition) -> Lit {
        let Variety::Atom { form, .. } = self.vocabulary.kind(variable) else { return self.order.phase(variable) };
        let value = self.vocabulary.form(form).linear.evaluate(|number| self.trail.value(number).clone());
        self.vocabulary.literal_at(variable, &value)
    }

    fn propagate(&mut self) -> Option<FalseClause> {
        while let Some(literal) = self.trail.next_pending() {
            if let Err((number, emptiness)) = self.numbers.propagate(literal, &self.vocabulary, &mut self.trail) {
                let (terms, leaf) = (self.vocabulary.terms, self.vocabulary.meaning(number));
                let lemma = Eliminator { terms, proof: self.log.proof, leaf }.explain(&emptiness, &self.vocabulary);
                let formulas = lemma.literals.into_iter().filter(|&formula| formula != Term::FALSE);
                return Some(FalseClause {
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

    fn falsified(&mut self, id: Slot) -> FalseClause {
        self.clauses.touch(id, self.cadence.conflicts());
        FalseClause { literals: self.clauses.get(id).literals.to_vec(), step: self.clauses.get(id).step }
    }

    /// Learns a clause and returns to where it has an effect; the outcome if it is empty.
    fn learn(&mut self, conflict: &FalseClause) -> Option<McsatAnswer> {
        debug_assert!(conflict.literals.iter().all(|&literal| self.trail.truth(literal) == Some(false)));
        self.analysis.run(&conflict.literals, &self.trail, &self.clauses, self.vocabulary.len());
        self.cadence.note_conflict(self.analysis.glue);
        self.log.units(&self.trail, &self.clauses, &self.vocabulary);
        let step = self.log.learned(&mut self.analysis, conflict.step, &self.trail, &self.clauses, &self.vocabulary);
        let literals: Box<[Lit]> = self.analysis.learned[..].into();
        let Some(&first) = literals.first() else { return Some(McsatAnswer::Refuted(step)) };
        self.reward_involved();

        let levels: Vec<u32> = literals.iter().map(|literal| self.trail.origin(literal.proposition()).level).collect();
        let glue = self.analysis.glue;
        let clause = self.clauses.add(StoredClause { literals, step, glue, last_used: self.cadence.conflicts() });
        let second = levels.get(1).copied().unwrap_or(0);
        if second < levels[0] {
            self.backtrack(second);
            self.trail.assign(first, Justification::Clause(clause));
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
            if let Variety::Atom { form, .. } = self.vocabulary.kind(variable) {
                self.vocabulary.form(form).linear.variables().for_each(|number| self.order.bump(number));
            }
            if let Justification::Clause(reason) = self.trail.origin(variable).reason {
                self.clauses.touch(reason, self.cadence.conflicts());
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
                Variety::Atom { in_use: false, .. } => continue,
                Variety::Number { .. } => self.numbers.decide(variable, &mut self.vocabulary, &mut self.trail),
                Variety::Atom { .. } | Variety::Boolean => self.trail.decide(self.by_last_values(variable)),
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

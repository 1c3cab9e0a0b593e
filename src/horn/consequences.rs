//! The given clauses of a Horn system, and those that have been learned from them.
//!
//! Invariant: a learned clause follows from the given ones, and with a proof it has its step. Learned
//! clauses are numbered on after the given ones.

use std::collections::BTreeSet;

use crate::arith::Rational;
use crate::certificate::{Instance, Proof, StepId};
use crate::clausify::ClauseSet;
use crate::logic::{Assignment, Clause, ClauseSystem, Evaluator, GroundInstance, Term, Terms};

/// The variable of a closure that counts its laps.
pub(super) const LAPS: u32 = 0;

/// Where the steps of learned clauses go.
#[derive(Clone, Copy)]
pub(crate) struct ProofLog<'a> {
    pub set: &'a ClauseSet,
    pub proof: &'a Proof,
    /// Whether a refutation is to have its step too, and not only the clauses that are learned.
    pub is_complete: bool,
}

/// A clause by its number, with a term for each of its variables.
pub(super) type Applied = (usize, Vec<Term>);

pub(super) enum Basis {
    /// A region, from these clauses.
    Region(Vec<usize>),
    /// These clauses one after the other, at terms over the variables of the resolvent.
    Resolvent(Vec<Applied>),
    /// Any positive number of laps of this clause.
    Closure { lap: usize },
}

pub(super) struct Consequence {
    pub clause: Clause,
    pub step: Option<StepId>,
    pub basis: Basis,
    /// How many instances of given clauses it stands for, side premises aside; `None` if that is not
    /// linear in its variables.
    pub length: Option<Term>,
}

pub(super) struct Consequences<'a> {
    pub system: &'a ClauseSystem,
    pub log: Option<ProofLog<'a>>,
    learned: Vec<Consequence>,
}

impl<'a> Consequences<'a> {
    pub fn new(system: &'a ClauseSystem, log: Option<ProofLog<'a>>) -> Self {
        Consequences { system, log, learned: Vec::new() }
    }

    pub fn terms(&self) -> &'a Terms {
        &self.system.terms
    }

    /// `None` for a given clause.
    pub fn learned(&self, number: usize) -> Option<&Consequence> {
        number.checked_sub(self.system.clauses.len()).map(|index| &self.learned[index])
    }

    pub fn get(&self, number: usize) -> &Clause {
        self.learned(number).map_or_else(|| &self.system.clauses[number], |learned| &learned.clause)
    }

    pub fn step(&self, number: usize) -> Option<StepId> {
        self.learned(number).map_or_else(|| Some(self.log?.set.sources[number].step), |learned| learned.step)
    }

    pub fn length(&self, number: usize) -> Option<Term> {
        self.learned(number).map_or_else(|| Some(self.terms().number(Rational::ONE)), |learned| learned.length)
    }

    pub fn add(&mut self, consequence: Consequence) -> usize {
        self.learned.push(consequence);
        self.system.clauses.len() + self.learned.len() - 1
    }

    /// `None` without a proof.
    pub fn instance(&self, (number, images): &Applied) -> Option<Instance> {
        Some(self.log?.set.instance(self.step(*number)?, &self.get(*number).sorts, images))
    }

    /// Logs, if there is a proof, that a clause follows from others.
    pub fn justify(&self, clause: &Clause, premises: &[Applied]) -> Option<StepId> {
        let ProofLog { set, proof, .. } = self.log?;
        Some(proof.entailed(set.proof_clause(clause), premises.iter().filter_map(|premise| self.instance(premise))))
    }

    /// The given clauses that these rest on.
    pub fn sources(&self, roots: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        self.given_behind(roots, true)
    }

    /// The given clauses that take the steps of a resolvent or a closure, without its side premises.
    pub fn moves(&self, number: usize) -> BTreeSet<usize> {
        let mut found = self.given_behind([number], false);
        found.retain(|&given| self.get(given).body().next().is_some());
        found
    }

    fn given_behind(&self, roots: impl IntoIterator<Item = usize>, with_regions: bool) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<usize> = roots.into_iter().collect();
        while let Some(number) = pending.pop() {
            match self.learned(number).map(|learned| &learned.basis) {
                _ if !found.insert(number) => {}
                Some(Basis::Region(premises)) => pending.extend(premises.iter().filter(|_| with_regions)),
                Some(Basis::Resolvent(parts)) => pending.extend(parts.iter().map(|part| part.0)),
                Some(Basis::Closure { lap }) => pending.push(*lap),
                None => {}
            }
        }
        found.retain(|&number| self.learned(number).is_none());
        found
    }

    /// The value of a term over the variables of a clause and the parameters.
    pub fn evaluate(&self, term: Term, values: &[Rational], parameters: &Assignment) -> Rational {
        Evaluator::new(self.terms(), |leaf, _| self.evaluate_leaf(leaf, values, parameters)).value(term)
    }

    pub fn evaluate_leaf(&self, leaf: Term, values: &[Rational], parameters: &Assignment) -> Rational {
        match self.terms().as_variable(leaf) {
            Some(index) => values[index as usize].clone(),
            None => parameters.get(&leaf).cloned().unwrap_or_default(),
        }
    }

    /// The first and the last lap of an instance of a closure, if all laps take equal steps.
    pub fn outer_laps(&self, closure: &GroundInstance, lap: usize) -> [GroundInstance; 2] {
        let clause = self.get(closure.clause);
        let [start, end] = [0, 1].map(|side| clause.literals[side].tuple(&closure.values));
        let stride = |i: usize| (&end[i] - &start[i]) / &closure.values[LAPS as usize];
        let second: Vec<Rational> = (0..start.len()).map(|i| &start[i] + stride(i)).collect();
        let last: Vec<Rational> = (0..start.len()).map(|i| &end[i] - stride(i)).collect();
        [[start, second], [last, end]].map(|tuples| self.at_tuples(lap, &tuples))
    }

    /// The instance of a learned clause whose literals have these tuples. It has no other variables.
    pub fn at_tuples(&self, number: usize, tuples: &[Vec<Rational>]) -> GroundInstance {
        let clause = self.get(number);
        let mut values = vec![Rational::ZERO; clause.sorts.len()];
        for (argument, value) in clause.literals.iter().zip(tuples).flat_map(|(l, tuple)| l.arguments.iter().zip(tuple))
        {
            if let Some(variable) = argument.as_variable() {
                values[variable as usize] = value.clone();
            }
        }
        GroundInstance { clause: number, values }
    }

    /// How many instances of given clauses an instance stands for.
    pub fn steps_of(&self, instance: &GroundInstance, parameters: &Assignment) -> Rational {
        match self.learned(instance.clause) {
            None => Rational::ONE,
            Some(Consequence { length: Some(length), .. }) => self.evaluate(*length, &instance.values, parameters),
            // The lengths of the laps form an arithmetic series.
            Some(Consequence { basis: Basis::Closure { lap }, .. }) => {
                let [first, last] = self.outer_laps(instance, *lap).map(|lap| self.steps_of(&lap, parameters));
                (first + last) * &instance.values[LAPS as usize] / Rational::from(2)
            }
            Some(_) => unreachable!("only a closure has no linear length"),
        }
    }
}

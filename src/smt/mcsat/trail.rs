//! The assignment: truth values with their reasons, and values of numbers.
//!
//! Each level starts with the decision of a literal or of a number. An atom that was created after
//! its numbers were decided sits on the trail above its level; backtracking keeps it while that
//! level stands, and has it propagated again.

use crate::arith::Rational;
use crate::sat::{Lit, Proposition};

/// The position of a clause in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Justification {
    Decision,
    Clause(Slot),
    /// The values of its numbers make the atom true or false.
    Evaluation,
}

#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub level: u32,
    pub position: u32,
    pub reason: Justification,
}

#[derive(Default)]
pub(super) struct ValueTrail {
    /// For each literal. A number that is decided counts as true.
    truth: Vec<Option<bool>>,
    origins: Vec<Stamp>,
    /// The last value of each number, which outlives backtracking.
    values: Vec<Rational>,
    literals: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
}

impl ValueTrail {
    pub fn resize(&mut self, variables: usize) {
        self.truth.resize(2 * variables, None);
        self.origins.resize(variables, Stamp { level: 0, position: 0, reason: Justification::Decision });
        self.values.resize(variables, Rational::ZERO);
    }

    #[inline]
    pub fn truth(&self, literal: Lit) -> Option<bool> {
        self.truth[literal.index()]
    }

    /// A variable that the trail has not heard of is unassigned.
    pub fn is_assigned(&self, variable: Proposition) -> bool {
        self.truth.get(variable.literal(true).index()).is_some_and(Option::is_some)
    }

    pub fn origin(&self, variable: Proposition) -> Stamp {
        self.origins[variable.index()]
    }

    pub fn value(&self, variable: Proposition) -> &Rational {
        &self.values[variable.index()]
    }

    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    pub fn assign(&mut self, literal: Lit, reason: Justification) {
        self.assign_at(literal, reason, self.level());
    }

    pub fn assign_at(&mut self, literal: Lit, reason: Justification, level: u32) {
        debug_assert_eq!(self.truth(literal), None);
        self.truth[literal.index()] = Some(true);
        self.truth[(!literal).index()] = Some(false);
        self.origins[literal.proposition().index()] = Stamp { level, position: self.literals.len() as u32, reason };
        self.literals.push(literal);
    }

    pub fn decide(&mut self, literal: Lit) {
        self.level_starts.push(self.literals.len());
        self.assign(literal, Justification::Decision);
    }

    pub fn decide_number(&mut self, number: Proposition, value: Rational) {
        self.decide(number.literal(true));
        self.values[number.index()] = value;
    }

    /// The next literal whose consequences have not been drawn.
    pub fn next_pending(&mut self) -> Option<Lit> {
        let literal = *self.literals.get(self.propagated)?;
        self.propagated += 1;
        Some(literal)
    }

    pub fn backtrack(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        let Some(&start) = self.level_starts.get(level as usize) else { return };
        self.level_starts.truncate(level as usize);
        self.propagated = start;
        let mut kept = start;
        for position in start..self.literals.len() {
            let literal = self.literals[position];
            let origin = &mut self.origins[literal.proposition().index()];
            if origin.level <= level {
                origin.position = kept as u32;
                self.literals[kept] = literal;
                kept += 1;
            } else {
                self.truth[literal.index()] = None;
                self.truth[(!literal).index()] = None;
                unassigned(literal);
            }
        }
        self.literals.truncate(kept);
    }
}

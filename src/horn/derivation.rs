//! A derivation of `false`, ready to be replayed through the rules of the calculus.

use std::collections::BTreeMap;

use super::consequences::Consequences;
use crate::arith::Rational;
use crate::certificate::StepId;
use crate::logic::{Assignment, Clause, GroundInstance};

pub(crate) struct Derivation {
    /// The clauses that have to be learned first, by their numbers, which follow those of the given ones.
    pub learned: BTreeMap<usize, (Clause, Option<StepId>)>,
    /// Each body atom is the head of an earlier instance, and the last instance has no head.
    pub instances: Vec<GroundInstance>,
    /// How many instances of given clauses they stand for.
    pub length: Rational,
}

impl Derivation {
    pub fn of_given(instances: Vec<GroundInstance>) -> Derivation {
        Derivation { learned: BTreeMap::new(), length: Rational::from(instances.len() as i64), instances }
    }

    pub(super) fn with_learned(clauses: &Consequences, instances: Vec<GroundInstance>) -> Derivation {
        let mut learned = BTreeMap::new();
        let mut length = Rational::ZERO;
        for instance in &instances {
            length += clauses.steps_of(instance, &Assignment::new());
            if let Some(own) = clauses.learned(instance.clause) {
                learned.entry(instance.clause).or_insert_with(|| (own.clause.clone(), own.step));
            }
        }
        Derivation { learned, instances, length }
    }
}

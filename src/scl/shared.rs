//! What all runs on one problem share: N, the first-order clauses that any of them derived, and the
//! proof. A `ClauseId` means the same in every run, so sharing a learned clause is passing its id.

use std::sync::Arc;

use super::Monitor;
use crate::certificate::{Instance, Proof, StepId};
use crate::clausify::ClauseSet;
use crate::horn::Feed;
use crate::logic::{Clause, GroundInstance, Symbol, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClauseId(u32);

impl ClauseId {
    /// The clause at this position of N.
    pub fn input(position: usize) -> ClauseId {
        ClauseId(position as u32)
    }
}

/// What a derived clause rests on.
#[derive(Clone, Debug)]
pub(crate) enum Antecedent {
    /// A clause of N, with the values at which it was used.
    Input(GroundInstance),
    Derived(ClauseId),
}

pub(crate) struct Derived {
    pub clause: Clause,
    pub step: Option<StepId>,
    pub premises: Vec<Antecedent>,
}

pub(crate) struct Shared {
    pub set: Arc<ClauseSet>,
    /// Every first-order clause has its step here, since Learn checks that.
    pub log: Arc<Proof>,
    /// The log, if a refutation is to have its step too.
    pub proof: Option<Arc<Proof>>,
    pub monitor: Arc<Monitor>,
    /// Whether refutations are to list their uses of N.
    pub explain: bool,
    derived: boxcar::Vec<Derived>,
    published: Feed<ClauseId>,
    /// Formulas over the formals of a predicate, whose atoms may make good features.
    hints: Feed<(Symbol, Term)>,
}

impl Shared {
    pub fn new(
        set: ClauseSet,
        log: Arc<Proof>,
        wants_proof: bool,
        monitor: Arc<Monitor>,
        explain: bool,
    ) -> Arc<Shared> {
        Arc::new(Shared {
            set: Arc::new(set),
            proof: wants_proof.then(|| log.clone()),
            log,
            monitor,
            explain,
            derived: boxcar::Vec::new(),
            published: Feed::default(),
            hints: Feed::default(),
        })
    }

    pub fn terms(&self) -> &Terms {
        &self.set.system.terms
    }

    pub fn inputs(&self) -> impl Iterator<Item = ClauseId> + use<> {
        (0..self.set.system.clauses.len()).map(ClauseId::input)
    }

    /// The position in N, or the derived clause.
    pub fn look_up(&self, id: ClauseId) -> Result<usize, &Derived> {
        match (id.0 as usize).checked_sub(self.set.system.clauses.len()) {
            None => Ok(id.0 as usize),
            Some(index) => Err(&self.derived[index]),
        }
    }

    pub fn clause(&self, id: ClauseId) -> &Clause {
        self.look_up(id).map_or_else(|derived| &derived.clause, |position| &self.set.system.clauses[position])
    }

    pub fn step(&self, id: ClauseId) -> Option<StepId> {
        self.look_up(id).map_or_else(|derived| derived.step, |position| Some(self.set.sources[position].step))
    }

    pub fn store(&self, derived: Derived) -> ClauseId {
        ClauseId((self.set.system.clauses.len() + self.derived.push(derived)) as u32)
    }

    /// Logs that a clause follows from instances of others.
    pub fn justify(&self, clause: &Clause, premises: impl FnOnce() -> Option<Vec<Instance>>) -> Option<StepId> {
        Some(self.log.entailed(self.set.proof_clause(clause), premises()?))
    }

    /// Offers a learned clause to the other runs.
    pub fn publish(&self, id: ClauseId) {
        self.published.publish([id]);
    }

    /// What was published since the cursor, which is moved to the end.
    pub fn published_since(&self, cursor: &mut usize) -> Vec<ClauseId> {
        self.published.since(cursor)
    }

    pub fn hint(&self, formulas: impl IntoIterator<Item = (Symbol, Term)>) {
        self.hints.publish(formulas);
    }

    /// The hints since the cursor, which is moved to the end.
    pub fn hints_since(&self, cursor: &mut usize) -> Vec<(Symbol, Term)> {
        self.hints.since(cursor)
    }

    /// The instances of N under these premises, those of a derived clause before its first use.
    pub fn uses(&self, mut premises: Vec<Antecedent>) -> Vec<GroundInstance> {
        let (mut seen, mut uses) = (rustc_hash::FxHashSet::default(), Vec::new());
        premises.reverse();
        while let Some(premise) = premises.pop() {
            match premise {
                Antecedent::Input(instance) => uses.push(instance),
                Antecedent::Derived(id) => {
                    let derived = self.look_up(id).err().filter(|_| seen.insert(id));
                    premises.extend(derived.into_iter().flat_map(|derived| derived.premises.iter().rev().cloned()));
                }
            }
        }
        uses
    }
}

//! Proof steps for learned clauses and for the literals of level 0.
//!
//! Invariant: after `units`, each literal of level 0 has a step of its own, so its reason is no longer
//! needed.

use super::analyze::Resolvent;
use super::clauses::ClauseStore;
use super::trail::{Justification, ValueTrail};
use super::vocabulary::Variables;
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::Term;

pub(super) struct UnitLog<'a> {
    pub proof: Option<&'a Proof>,
    /// By position on the trail.
    units: Vec<StepId>,
}

impl<'a> UnitLog<'a> {
    pub fn new(proof: Option<&'a Proof>) -> UnitLog<'a> {
        UnitLog { proof, units: Vec::new() }
    }

    pub fn units(&mut self, trail: &ValueTrail, clauses: &ClauseStore, vocabulary: &Variables) {
        let Some(proof) = self.proof else { return };
        for &literal in &trail.literals()[self.units.len()..] {
            // Level 0 ends at the first decision.
            let Justification::Clause(reason) = trail.origin(literal.proposition()).reason else { break };
            let reason = clauses.get(reason);
            let others = reason.literals[1..]
                .iter()
                .map(|other| self.units[trail.origin(other.proposition()).position as usize]);
            let hints = others.chain(reason.step).collect();
            self.units.push(proof.add([vocabulary.formula(literal)], Inference::Propagation(hints)));
        }
    }

    /// The step of the clause that the analysis learned from a conflict.
    pub fn learned(
        &self,
        analysis: &mut Resolvent,
        conflict: Option<StepId>,
        trail: &ValueTrail,
        clauses: &ClauseStore,
        vocabulary: &Variables,
    ) -> Option<StepId> {
        let proof = self.proof?;
        analysis.resolved.sort_unstable_by_key(|&variable| trail.origin(variable).position);
        let reasons =
            analysis.resolved.iter().map(|&variable| trail.origin(variable)).filter_map(|origin| match origin.reason {
                Justification::Clause(reason) if origin.level > 0 => clauses.get(reason).step,
                _ => Some(self.units[origin.position as usize]),
            });
        let clause: Vec<Term> = analysis.learned.iter().map(|&literal| vocabulary.formula(literal)).collect();
        Some(proof.add(clause, Inference::Propagation(reasons.chain(conflict).collect())))
    }
}

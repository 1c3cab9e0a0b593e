//! The state of the propositional core, and what changes it from outside.
//!
//! Clauses and propositions may be added at any point of the search; the trail is cut back only as
//! far as they require.

use std::cmp::Reverse;

use super::analyze::Analysis;
use super::arena::{Arena, Header, Standing};
use super::goals::Goals;
use super::log::SearchLog;
use super::trail::{Antecedent, BooleanTrail, Relevance};
use crate::certificate::{Proof, StepId};
use crate::logic::Term;
use crate::sat::{Cadence, Lit, Order, Proposition, Shuffles};

/// Why there is no solution.
#[derive(Clone, Default)]
pub(crate) struct FailedCheck {
    /// The assumptions that were used.
    pub core: Vec<Lit>,
    /// Derives the clause of their negations.
    pub step: Option<StepId>,
}

pub(crate) struct Cdcl<'a> {
    pub(super) trail: BooleanTrail,
    pub(super) clauses: Arena,
    pub(super) order: Order,
    pub(super) goals: Goals,
    pub(super) analysis: Analysis,
    pub(super) cadence: Cadence,
    /// The number of facts, and the work, at the last collection of garbage.
    pub(super) facts_collected: usize,
    pub(super) collected_at: u64,
    pub(super) log: SearchLog<'a>,
    pub(super) assumptions: Vec<Lit>,
    /// The next decision, if it is still open by then.
    pub(super) suggestion: Option<Lit>,
    /// Set once the clauses alone are contradictory.
    pub(super) contradiction: Option<FailedCheck>,
    pub(super) steps_charged: u64,
    pub(super) random: fastrand::Rng,
    /// Whether new propositions are ordered at random; otherwise the oldest come first.
    starts_at_random: bool,
    /// They suit one long search, and not many short ones.
    pub shuffles: Option<Shuffles>,
}

impl<'a> Cdcl<'a> {
    pub fn new(proof: Option<&'a Proof>, seed: u64) -> Cdcl<'a> {
        Cdcl {
            trail: BooleanTrail::new(proof.is_some()),
            clauses: Default::default(),
            order: Default::default(),
            goals: Default::default(),
            analysis: Default::default(),
            cadence: Cadence::default(),
            facts_collected: 0,
            collected_at: 0,
            log: SearchLog::new(proof),
            assumptions: Vec::new(),
            suggestion: None,
            contradiction: None,
            steps_charged: 0,
            random: fastrand::Rng::with_seed(seed),
            starts_at_random: seed != 0,
            shuffles: None,
        }
    }

    pub fn trail(&self) -> &BooleanTrail {
        &self.trail
    }

    pub fn formula(&self, literal: Lit) -> Term {
        self.log.formula(literal)
    }

    /// A measure of the work so far, in the unit of `size`.
    pub fn work(&self) -> u64 {
        self.clauses.work()
    }

    /// A measure of the work of one pass over all clauses and propositions.
    pub fn size(&self) -> usize {
        self.clauses.words() + self.trail.relevance.len()
    }

    /// A new proposition for a formula without negation. Neither literal is relevant yet.
    pub fn add_proposition(&mut self, formula: Term) -> Proposition {
        let proposition = self.trail.add_proposition();
        self.clauses.watches.make_room(proposition.index() + 1);
        self.order.add_proposition(self.starts_at_random.then_some(&mut self.random));
        self.goals.add_proposition();
        self.analysis.marks.make_room(proposition.index() + 1);
        self.log.add_proposition(formula);
        proposition
    }

    pub fn set_relevance(&mut self, literal: Lit, relevance: Relevance) {
        let heeded = self.trail.is_heeded(literal);
        self.trail.relevance[literal.index()] = relevance;
        // The theory has to look at a true literal again.
        if self.trail.is_true(literal) && self.trail.is_heeded(literal) != heeded {
            match self.trail.level_of(literal) {
                0 => {
                    self.trail.reset_low_water();
                    self.goals.seen = 0;
                }
                level => self.backtrack(level - 1),
            }
        }
        if relevance == Relevance::Full && !self.trail.is_assigned(literal) {
            self.order.insert(literal.proposition());
        }
    }

    /// Goes to level 0, makes nothing relevant, and returns the literals that must be made so again:
    /// the relevant facts, and those of the required clauses that no such fact satisfies.
    pub fn reset_relevance(&mut self) -> Vec<Lit> {
        self.backtrack(0);
        let Cdcl { trail, clauses, .. } = self;
        let settled = |literal: &Lit| trail.is_true(*literal) && trail.is_relevant(*literal);
        let mut roots: Vec<Lit> = trail.facts().iter().copied().filter(settled).collect();
        for id in clauses.ids().filter(|&id| clauses.header(id).role == Standing::Required) {
            if !clauses.literals(id).iter().any(settled) {
                roots.extend(clauses.literals(id));
            }
        }
        trail.relevance.fill(Relevance::None);
        trail.reset_low_water();
        roots
    }

    /// The value that a decision gives a proposition, unless the theory or a later value overrides it.
    pub fn set_phase(&mut self, literal: Lit) {
        self.order.save_phase(literal);
    }

    /// Has search give the literal a value, by preference true, until `forget_wishes`.
    pub fn wish(&mut self, literal: Lit) {
        self.goals.wished.insert(literal.proposition().index());
        self.order.insert(literal.proposition());
        self.order.save_phase(literal);
    }

    pub fn forget_wishes(&mut self) {
        self.goals.wished.clear();
    }

    pub fn suggest(&mut self, decision: Lit) {
        self.suggestion = Some(decision);
    }

    /// Has search go on until one of the literals is true, whenever the owner is or if there is none.
    pub fn add_goal(&mut self, owner: Option<Lit>, literals: &[Lit]) {
        self.goals.add(owner, literals, &mut self.order);
    }

    /// Adds a clause, which it is free to rearrange. With a proof, `step` derives it.
    pub fn add_clause(&mut self, literals: &mut Vec<Lit>, role: Standing, step: Option<StepId>) {
        debug_assert_eq!(step.is_some(), self.log.proof.is_some());
        literals.sort_unstable();
        literals.dedup();
        let trail = &self.trail;
        let valid = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        if valid || self.contradiction.is_some() || literals.iter().any(|&literal| trail.is_fact(literal)) {
            return;
        }
        let false_since = |literal: Lit| trail.is_true(!literal).then(|| trail.level_of(literal));
        literals.sort_by_key(|&literal| false_since(literal).map(Reverse));
        let id = self.clauses.add(literals, Header { role, glue: 0, grace: 0 }, step);
        let Some(level) = literals.get(1).map_or(Some(0), |&second| false_since(second)) else { return };
        match literals.first() {
            Some(&first) if trail.is_true(first) && trail.level_of(first) <= level => {}
            Some(&first) if false_since(first) != Some(level) => {
                self.backtrack(level);
                self.trail.assign(first, Antecedent::Clause(id));
            }
            _ if level > 0 => self.backtrack(level - 1),
            _ => self.refute(Antecedent::Clause(id)),
        }
    }

    /// The clause is false at level 0.
    pub(super) fn refute(&mut self, conflict: Antecedent) {
        let step = self.log.derive(&[], &conflict, &self.trail, &self.clauses);
        self.contradiction = Some(FailedCheck { core: Vec::new(), step });
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let from = self.trail.level();
        self.trail.backtrack(level, |literal| {
            self.order.save_phase(literal);
            self.order.insert(literal.proposition());
        });
        self.goals.backtrack(from, &self.trail, &mut self.order);
    }
}

//! The assignment, in order, with the reason for each literal.
//!
//! Invariant: the other literals of a reason are false and come earlier. A theory lemma lives as long
//! as the decision level at which it was made.

use super::arena::{Arena, ClauseRef, Reorderable};
use crate::arith::Rational;
use crate::certificate::StepId;
use crate::sat::{ClauseView, Lit, Propagator, Proposition};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Antecedent {
    /// A decision, or a literal of level 0 whose reason is of no more use.
    None,
    Clause(ClauseRef),
    /// This false literal is the negation of a tighter bound on the same form.
    Bound(Lit),
    /// A position among the theory lemmas.
    Lemma(u32),
    /// The theory gives the clause when it is asked, which makes it `Explained`.
    Deferred,
    /// A position among the explanations.
    Explained(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relevance {
    /// No model needs the literal, whatever value propagation gives it.
    None,
    /// A split or a cut: it counts when it is true, but may stay unassigned.
    Transient,
    /// It may be what satisfies a clause that matters, so its proposition may be decided.
    Full,
}

#[derive(Clone, Copy)]
struct Provenance {
    level: u32,
    reason: Antecedent,
}

#[derive(Clone, Copy)]
struct LevelStart {
    literals: usize,
    lemmas: usize,
}

/// Clauses of inequalities, end to end, with their Farkas factors if a proof is kept.
#[derive(Default)]
struct TheoryLemmas {
    starts: Vec<usize>,
    literals: Vec<Lit>,
    factors: Option<Vec<Rational>>,
}

impl TheoryLemmas {
    #[inline]
    fn range(&self, lemma: u32) -> std::ops::Range<usize> {
        self.starts[lemma as usize]..self.starts.get(lemma as usize + 1).copied().unwrap_or(self.literals.len())
    }
}

/// A valid clause from the theory, with its step if a proof is kept.
#[derive(Default)]
pub(crate) struct Explanation {
    pub literals: Vec<Lit>,
    pub step: Option<StepId>,
}

/// Gives the reasons that were deferred.
pub(crate) trait Explainer {
    /// Fills in a clause whose other literals were false when the proposition was assigned.
    fn explain(&mut self, proposition: Proposition, explanation: &mut Explanation);
}

#[derive(Default)]
pub(crate) struct BooleanTrail {
    /// By literal, whether it is true.
    truth: Vec<bool>,
    /// By literal.
    pub(super) relevance: Vec<Relevance>,
    origins: Vec<Provenance>,
    literals: Vec<Lit>,
    levels: Vec<LevelStart>,
    lemmas: TheoryLemmas,
    /// That of the latest conflict, and then by proposition.
    explanations: Vec<Explanation>,
    propagated: usize,
    /// The shortest that the trail has been since the theory last asked.
    low_water: usize,
    /// The lowest level that it has been at since the e-graph last asked.
    lowest_level: u32,
}

impl BooleanTrail {
    pub(super) fn new(keep_factors: bool) -> BooleanTrail {
        BooleanTrail {
            lemmas: TheoryLemmas { factors: keep_factors.then(Vec::new), ..TheoryLemmas::default() },
            ..BooleanTrail::default()
        }
    }

    pub(super) fn add_proposition(&mut self) -> Proposition {
        self.truth.extend([false; 2]);
        self.relevance.extend([Relevance::None; 2]);
        self.origins.push(Provenance { level: 0, reason: Antecedent::None });
        Proposition::new(self.origins.len() - 1)
    }

    pub fn propositions(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.truth[literal.index()]
    }

    #[inline]
    pub fn is_assigned(&self, literal: Lit) -> bool {
        self.is_true(literal) || self.is_true(!literal)
    }

    /// True at level 0.
    pub fn is_fact(&self, literal: Lit) -> bool {
        self.is_true(literal) && self.level_of(literal) == 0
    }

    #[inline]
    pub fn is_relevant(&self, literal: Lit) -> bool {
        self.relevance[literal.index()] == Relevance::Full
    }

    /// Whether the theory must see to it that the literal holds when it is true.
    #[inline]
    pub fn is_heeded(&self, literal: Lit) -> bool {
        self.relevance[literal.index()] != Relevance::None
    }

    #[inline]
    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    /// The literals of level 0.
    pub fn facts(&self) -> &[Lit] {
        &self.literals[..self.levels.first().map_or(self.literals.len(), |level| level.literals)]
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub fn level_of(&self, literal: Lit) -> u32 {
        self.origins[literal.proposition().index()].level
    }

    #[inline]
    pub fn reason(&self, literal: Lit) -> &Antecedent {
        &self.origins[literal.proposition().index()].reason
    }

    pub(super) fn forget_reasons(&mut self) {
        debug_assert_eq!(self.level(), 0);
        self.literals.iter().for_each(|literal| self.origins[literal.proposition().index()].reason = Antecedent::None);
    }

    /// The literals of a reason; the one that it implies may be among them.
    #[inline]
    pub(super) fn clause<'a>(&'a self, reason: &'a Antecedent, clauses: &'a Arena) -> &'a [Lit] {
        match reason {
            Antecedent::None => &[],
            Antecedent::Deferred => unreachable!("a reason is explained before it is read"),
            Antecedent::Explained(slot) => &self.explanations[*slot as usize].literals,
            Antecedent::Clause(id) => clauses.literals(*id),
            Antecedent::Bound(literal) => std::slice::from_ref(literal),
            Antecedent::Lemma(lemma) => &self.lemmas.literals[self.lemmas.range(*lemma)],
        }
    }

    pub(super) fn explained_step(&self, slot: u32) -> Option<StepId> {
        self.explanations[slot as usize].step
    }

    /// Sees to it that the reason of an assigned proposition can be read.
    #[inline]
    pub fn explain(&mut self, proposition: Proposition, theory: &mut impl Explainer) {
        if self.origins[proposition.index()].reason == Antecedent::Deferred {
            let reason = self.fill(proposition.index() + 1, |explanation| theory.explain(proposition, explanation));
            self.origins[proposition.index()].reason = reason;
        }
    }

    /// Stores a false clause that `explain` fills in.
    pub fn conflict(&mut self, explain: impl FnOnce(&mut Explanation)) -> Antecedent {
        self.fill(0, explain)
    }

    fn fill(&mut self, slot: usize, explain: impl FnOnce(&mut Explanation)) -> Antecedent {
        if self.explanations.len() <= slot {
            self.explanations.resize_with(slot + 1, Explanation::default);
        }
        self.explanations[slot].literals.clear();
        explain(&mut self.explanations[slot]);
        Antecedent::Explained(slot as u32)
    }

    pub(super) fn factors(&self, lemma: u32) -> &[Rational] {
        self.lemmas.factors.as_ref().map_or(&[], |factors| &factors[self.lemmas.range(lemma)])
    }

    /// Stores a clause of inequalities with its Farkas factors, to serve as a reason or a conflict.
    pub fn lemma(&mut self, parts: impl IntoIterator<Item = (Lit, Rational)>) -> Antecedent {
        self.lemmas.starts.push(self.lemmas.literals.len());
        for (literal, factor) in parts {
            self.lemmas.literals.push(literal);
            if let Some(factors) = &mut self.lemmas.factors {
                factors.push(factor);
            }
        }
        Antecedent::Lemma(self.lemmas.starts.len() as u32 - 1)
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit, reason: Antecedent) {
        debug_assert!(!self.is_assigned(literal));
        self.truth[literal.index()] = true;
        self.origins[literal.proposition().index()] = Provenance { level: self.level(), reason };
        self.literals.push(literal);
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(LevelStart { literals: self.literals.len(), lemmas: self.lemmas.starts.len() });
    }

    /// Propagates the new literals, up to the first clause that is false.
    pub(super) fn propagate(&mut self, arena: &mut Arena) -> Option<ClauseRef> {
        let (watches, clauses) = arena.split();
        let mut units = Units { trail: self, clauses };
        while let Some(&literal) = units.trail.literals.get(units.trail.propagated) {
            units.trail.propagated += 1;
            if let Some(conflict) = watches.visit(!literal, &mut units) {
                return Some(ClauseRef(conflict));
            }
        }
        None
    }

    pub(super) fn is_propagated(&self) -> bool {
        self.propagated == self.literals.len()
    }

    /// Undoes the levels above `level`, if there are any.
    pub(super) fn backtrack(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        let Some(&LevelStart { literals, lemmas }) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for literal in self.literals.drain(literals..) {
            self.truth[literal.index()] = false;
            unassigned(literal);
        }
        if let Some(&start) = self.lemmas.starts.get(lemmas) {
            self.lemmas.starts.truncate(lemmas);
            self.lemmas.literals.truncate(start);
            self.lemmas.factors.iter_mut().for_each(|factors| factors.truncate(start));
        }
        self.propagated = self.propagated.min(literals);
        self.low_water = self.low_water.min(literals);
        self.lowest_level = self.lowest_level.min(level);
    }

    /// Has the theory read the trail again from the start.
    pub(super) fn reset_low_water(&mut self) {
        self.low_water = 0;
    }

    /// This level and those below it have stood since the last call.
    pub fn take_lowest_level(&mut self) -> u32 {
        std::mem::replace(&mut self.lowest_level, u32::MAX)
    }

    /// No literal before this position has been unassigned since the last call.
    pub fn take_low_water(&mut self) -> usize {
        std::mem::replace(&mut self.low_water, usize::MAX)
    }
}

struct Units<'a> {
    trail: &'a mut BooleanTrail,
    clauses: Reorderable<'a>,
}

impl Propagator<Lit> for Units<'_> {
    #[inline]
    fn is_true(&self, literal: Lit) -> bool {
        self.trail.is_true(literal)
    }

    #[inline]
    fn open(&mut self, clause: u32) -> (ClauseView<'_, Lit>, impl Fn(Lit) -> bool) {
        let truth = &self.trail.truth[..];
        (self.clauses.view(ClauseRef(clause)), move |literal: Lit| truth[literal.index()])
    }

    #[inline]
    fn imply(&mut self, literal: Lit, clause: u32) -> bool {
        self.trail.assign(literal, Antecedent::Clause(ClauseRef(clause)));
        true
    }
}

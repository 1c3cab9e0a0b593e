//! Property-directed k-induction (Jovanović and Dutertre, FMCAD 2016).
//!
//! Invariant: every claim holds for the first `level` steps. A round tries to show each claim from
//! all of them over `depth ≤ level + 1` steps, and learns new claims from the unreachable states that
//! get in the way. When a round keeps every claim, their conjunction is k-inductive.

use std::collections::VecDeque;

use super::pdr::cube::{self, LiteralCube};
use super::pdr::{Blocker, Blocking, Imports, Level, postconditions};
use super::transitions::{Transitions, Unrolling};
use super::unroll;
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{Finding, Substitution, pairs};
use crate::logic::Term;

/// A formula that is to become an invariant, with the states that it is there to exclude.
#[derive(Clone, Copy, PartialEq, Eq)]
struct InductionClaim {
    lemma: Term,
    /// Each of them leads to the goal.
    excluded: Term,
}

enum RoundResult {
    /// The claims that hold one step further, and whether all did as they were.
    Pushed(Vec<InductionClaim>, bool),
    Unsafe,
}

pub(super) fn decide(
    transitions: &Transitions,
    imports: &mut Imports,
    budget: &Budget,
) -> Result<Option<Finding>, Exhausted> {
    let mut induction = KInduction { transitions, search: Blocker::new(transitions.horn), level: Level::FACTS };
    let (mut claims, mut depth) = (Vec::new(), 1);
    postconditions::assume(transitions, &mut induction.search.trace, budget)?;
    loop {
        imports.update(&mut induction.search.trace, budget)?;
        let round = match induction.cover_goal(&mut claims, budget)? {
            true => induction.round(claims, depth, budget)?,
            false => RoundResult::Unsafe,
        };
        let RoundResult::Pushed(pushed, complete) = round else { return unroll::counterexample(transitions, budget) };
        claims = pushed;
        if complete {
            return induction.close(&claims, depth, budget);
        }
        induction.level = induction.level.next();
        depth += 1;
        for claim in &claims {
            induction.search.trace.assume(transitions.predicate, claim.lemma, induction.level, budget)?;
        }
    }
}

struct KInduction<'a> {
    transitions: &'a Transitions<'a>,
    /// It answers which states are reachable within `level` steps.
    search: Blocker<'a>,
    level: Level,
}

/// A path from any state, on which the claims hold everywhere but at the end.
struct Window<'a> {
    path: Unrolling<'a>,
    /// From the formals to each state.
    states: Vec<Substitution<'a>>,
}

impl<'a> Window<'a> {
    fn new(transitions: &Transitions<'a>, depth: usize) -> Self {
        let formals = transitions.formals();
        let mut path = Unrolling::new(transitions, formals.to_vec());
        (0..depth).for_each(|_| path.extend(transitions));
        let states = path.states.iter().map(|state| Substitution::new(transitions.horn.terms(), pairs(formals, state)));
        Window { states: states.collect(), path }
    }

    fn assume(&mut self, lemma: Term) {
        for state in &mut self.states[..self.path.steps.len()] {
            self.path.solver.assert(state.apply(lemma));
        }
    }

    /// Some states from which the path ends in the target, if there are any.
    fn sources(
        &mut self,
        transitions: &Transitions,
        target: Term,
        budget: &Budget,
    ) -> Result<Option<LiteralCube>, Exhausted> {
        let terms = transitions.horn.terms();
        let mut formulas = terms.conjuncts(self.states[self.path.steps.len()].apply(target));
        if !self.path.solver.check(&formulas, budget)? {
            return Ok(None);
        }
        formulas.extend(&self.path.steps);
        let cube =
            cube::project(terms, &formulas, transitions.formals(), &mut |term| self.path.solver.value(term), budget)?;
        Ok(Some(cube))
    }
}

impl KInduction<'_> {
    /// Adds claims until they exclude every bad state; `false` if one of those is reachable.
    fn cover_goal(&mut self, claims: &mut Vec<InductionClaim>, budget: &Budget) -> Result<bool, Exhausted> {
        let (transitions, terms) = (self.transitions, self.transitions.horn.terms());
        let (bad, _) = transitions.instance(transitions.bad, transitions.formals());
        if transitions.bad.locals(terms).is_empty() {
            if claims.is_empty() {
                claims.push(InductionClaim { lemma: !bad, excluded: bad });
                let (initial, start) = transitions.instance(transitions.initial, &[]);
                let violation = [initial, transitions.instance(transitions.bad, &start).0];
                return Ok(!Unrolling::new(transitions, start).solver.check(&violation, budget)?);
            }
            return Ok(true);
        }
        let mut window = Window::new(transitions, 0);
        claims.iter().for_each(|claim| window.path.solver.assert(claim.lemma));
        while let Some(cube) = window.sources(transitions, bad, budget)? {
            let excluded = terms.and(cube.iter().copied());
            let Some(lemma) = self.separate(cube, budget)? else { return Ok(false) };
            window.path.solver.assert(lemma);
            claims.push(InductionClaim { lemma, excluded });
        }
        Ok(true)
    }

    /// A formula that excludes the cube and holds up to the level; `None` if the cube is reachable.
    fn separate(&mut self, cube: LiteralCube, budget: &Budget) -> Result<Option<Term>, Exhausted> {
        Ok(match self.search.block(self.transitions.predicate, cube, self.level, budget)? {
            Blocking::Blocked(wider) => Some(!self.transitions.horn.terms().and(wider)),
            Blocking::Reached(_) => None,
        })
    }

    fn round(&mut self, claims: Vec<InductionClaim>, depth: usize, budget: &Budget) -> Result<RoundResult, Exhausted> {
        let (transitions, terms) = (self.transitions, self.transitions.horn.terms());
        budget.spend(depth as u64 * (transitions.step_cost() + 4 * claims.len() as u64))?;
        let mut window = Window::new(transitions, depth);
        window.assume(self.search.trace.invariants()[transitions.predicate.index()]);
        claims.iter().for_each(|claim| window.assume(claim.lemma));
        let mut queue = VecDeque::from(claims);
        let mut pushed = Vec::new();
        let mut complete = true;
        while let Some(claim) = queue.pop_front() {
            let Some(against_lemma) = window.sources(transitions, !claim.lemma, budget)? else {
                pushed.push(claim);
                continue;
            };
            let against_goal = match claim.lemma == !claim.excluded {
                true => Some(against_lemma.clone()),
                false => window.sources(transitions, claim.excluded, budget)?,
            };
            if let Some(cube) = against_goal {
                let excluded = terms.and(cube.iter().copied());
                let Some(lemma) = self.separate(cube, budget)? else { return Ok(RoundResult::Unsafe) };
                window.assume(lemma);
                queue.extend([InductionClaim { lemma, excluded }, claim]);
            } else if let Some(support) = self.separate(against_lemma, budget)? {
                window.assume(support);
                queue.push_back(InductionClaim { lemma: terms.and([claim.lemma, support]), ..claim });
            } else {
                // The lemma is false in a reachable state, but what it was there for still holds.
                pushed.push(InductionClaim { lemma: !claim.excluded, ..claim });
                window.assume(!claim.excluded);
                complete = false;
            }
        }
        Ok(RoundResult::Pushed(pushed, complete))
    }

    /// Strengthens k-inductive claims to an ordinary inductive invariant. They are assumed, and the
    /// predecessors of their violations are blocked; no chain of those is longer than k.
    fn close(mut self, claims: &[InductionClaim], depth: usize, budget: &Budget) -> Result<Option<Finding>, Exhausted> {
        let (predicate, terms) = (self.transitions.predicate, self.transitions.horn.terms());
        let lemmas = terms.conjuncts(terms.and(claims.iter().map(|claim| claim.lemma)));
        for &lemma in &lemmas {
            self.search.trace.assume(predicate, lemma, Level::INVARIANT, budget)?;
        }
        for cube in lemmas.iter().filter(|_| depth > 1).map(|&lemma| terms.conjuncts(!lemma)) {
            if let Blocking::Reached(_) = self.search.block(predicate, cube, Level::INVARIANT, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(Finding::Model(self.search.trace.invariants())))
    }
}

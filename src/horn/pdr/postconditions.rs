//! Guesses at what the cases of a transition relation leave behind.
//!
//! A case that sets `x' = y` and keeps `y` ends in a state with `x = y`. So each conjunct of a case is
//! read over one state, under each value of the control variables. Protocols that work in rounds have
//! invariants of this kind, which say in few clauses what k-induction would see along a path.

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{Frames, Level};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{HornRule, Substitution, pairs};
use crate::horn::transitions::Transitions;
use crate::logic::{Comparison, Node, Term, Terms};

/// A conjunct with more `ite`s is a computation, and checking it would compare two copies of that.
const MAX_CHOICES: usize = 16;
/// Past so many guarded candidates, the remaining values of the control variables are skipped.
const MAX_CANDIDATES: usize = 8_000;
/// The steps that sorting out the candidates may take.
const ALLOWANCE: u64 = 1_500_000;

/// Adds the guesses that are inductive to the trace.
pub(in crate::horn) fn assume(transitions: &Transitions, trace: &mut Frames, budget: &Budget) -> Result<(), Exhausted> {
    let (horn, predicate) = (transitions.horn, transitions.predicate);
    let mut guesses: Vec<Vec<Term>> = horn.predicates().map(|_| Vec::new()).collect();
    budget.spend(transitions.step_cost())?;
    guesses[predicate.index()] = candidates(transitions);
    let kept = budget.within(ALLOWANCE, || horn.inductive_subset(guesses, budget))?;
    kept.into_iter()
        .flatten()
        .flatten()
        .try_for_each(|invariant| trace.assume(predicate, invariant, Level::INVARIANT, budget))
}

/// Candidate invariants over the formals.
fn candidates(transitions: &Transitions) -> Vec<Term> {
    let (terms, step) = (transitions.horn.terms(), transitions.step);
    let conjuncts = terms.conjuncts(step.constraint);
    let cases: Vec<Vec<Term>> =
        conjuncts.iter().flat_map(|&part| terms.disjuncts(part)).map(|case| terms.conjuncts(case)).collect();
    let initial = over_one_state(transitions, transitions.initial, terms.conjuncts(transitions.initial.constraint));
    let parts = cases.iter().filter(|case| case.len() > 1).flatten().chain(&conjuncts);
    let mut facts = over_one_state(transitions, step, parts.copied().collect());
    facts.extend(initial);
    facts.sort_unstable();
    facts.dedup();
    let mut guards = controls(transitions, &cases);
    guards.truncate(MAX_CANDIDATES / facts.len().max(1));
    let guarded = guards.iter().flat_map(|&guard| facts.iter().map(move |&fact| terms.implies(guard, fact)));
    guarded.chain(facts.iter().copied()).filter(|&candidate| candidate != Term::TRUE).collect()
}

/// The formulas and the equations of the head, with the state before and after as the formals.
fn over_one_state(transitions: &Transitions, rule: &HornRule, mut formulas: Vec<Term>) -> Vec<Term> {
    let (terms, formals) = (transitions.horn.terms(), transitions.formals());
    let outputs = pairs(&rule.head.arguments, formals).filter(|(argument, _)| terms.as_variable(*argument).is_some());
    let inputs = rule.body.iter().flat_map(|atom| pairs(&atom.arguments, formals));
    let mut renaming = Substitution::new(terms, outputs.chain(inputs).filter(|&(a, b)| terms.sort(a) == terms.sort(b)));
    formulas.extend(pairs(formals, &rule.head.arguments).map(|(formal, argument)| terms.equal(formal, argument)));
    formulas.retain(|&formula| is_plain(terms, formula));
    let state: FxHashSet<Term> = formals.iter().copied().collect();
    let mut facts = renaming.apply_all(&formulas);
    facts.retain(|&fact| terms.free_variables(fact).iter().all(|variable| state.contains(variable)));
    facts
}

fn is_plain(terms: &Terms, formula: Term) -> bool {
    let mut choices = 0;
    terms.subterms([formula], |term| {
        choices += usize::from(matches!(terms.node(term), Node::Ite(..)));
        choices <= MAX_CHOICES
    });
    choices <= MAX_CHOICES
}

/// The values, before and after each case, of the variables that it takes from one value to another.
fn controls(transitions: &Transitions, cases: &[Vec<Term>]) -> Vec<Term> {
    let (terms, formals, step) = (transitions.horn.terms(), transitions.formals(), transitions.step);
    let sides = [&step.body[0].arguments, &step.head.arguments];
    let mut guards = Vec::new();
    for case in cases.iter().filter(|case| case.len() > 1) {
        let values: FxHashMap<Term, Term> = case.iter().filter_map(|&literal| pinned(terms, literal)).collect();
        let moves = |&place: &usize| sides.iter().all(|side| values.contains_key(&side[place]));
        let places: Vec<usize> = (0..formals.len()).filter(moves).collect();
        guards.extend(
            sides.map(|side| terms.and(places.iter().map(|&place| terms.equal(formals[place], values[&side[place]])))),
        );
    }
    guards.sort_unstable();
    guards.dedup();
    guards
}

/// The leaf to which a literal gives one value, with that number.
fn pinned(terms: &Terms, literal: Term) -> Option<(Term, Term)> {
    match terms.node(literal) {
        Node::Holds(leaf) => Some((*leaf, terms.number(i64::from(!literal.is_negated()).into()))),
        Node::Compare { form, comparison: Comparison::Equal, bound } if !literal.is_negated() => {
            Some((*form, terms.number(bound.clone())))
        }
        _ => None,
    }
}

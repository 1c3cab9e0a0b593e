//! Reads explicit definitions as definitions, and unfolds them.
//!
//! Some clauses give a condition under which `P(x̄)` holds, and others one under which it fails, both
//! without P and in terms of x̄ alone. If at every x̄ one condition is met, they define P. Resolving
//! every occurrence of P with them leaves an equisatisfiable set without P.
//!
//! Only definitions that keep a set from being Horn are sought, and only over numbers: the Horn solver
//! inlines for itself, and over finite sorts a name saves instances.

use std::collections::BTreeSet;

use super::way_back::WayBack;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Instance, Proof};
use crate::clausify::{ClauseSet, Provenance};
use crate::logic::{Argument, Clause, Literal, Sort, Symbol, Term, Terms};
use crate::smt::Solver;

/// A predicate stays if unfolding it would multiply its clauses by more than this.
const MAX_GROWTH: usize = 4;
/// The steps for showing that the conditions of one predicate leave no gap.
const COVER_STEPS: u64 = 20_000;

/// One clause that decides P(x̄), written over the formals x̄.
#[derive(Clone)]
struct DefiningCase {
    constraint: Term,
    /// The other literals: sign, predicate and arguments.
    literals: Vec<(bool, Symbol, Vec<Term>)>,
    /// The clauses behind it, by position, each with a term for every variable.
    origins: Vec<(usize, Vec<Term>)>,
}

/// The cases that make the predicate false, and those that make it true.
type Sides = [Vec<DefiningCase>; 2];

/// `None` if there is nothing to unfold.
pub(super) fn unfold_definitions(
    set: &ClauseSet,
    proof: &Proof,
    way_back: &mut WayBack,
    budget: &Budget,
) -> Result<Option<ClauseSet>, Exhausted> {
    let mut unfolded: Option<ClauseSet> = None;
    for predicate in suspects(set) {
        let current = unfolded.as_ref().unwrap_or(set);
        let Some(sides) = definition(current, predicate, budget)? else { continue };
        if is_worth_unfolding(current, predicate, &sides) {
            let next = unfold(current, predicate, &sides, proof, budget)?;
            way_back.record(predicate, condition(&set.system.terms, &sides[1]));
            unfolded = Some(next);
        }
    }
    Ok(unfolded)
}

/// The predicates over numbers in clauses that are not Horn.
fn suspects(set: &ClauseSet) -> BTreeSet<Symbol> {
    let is_numeric = |predicate: &Symbol| set.system.predicates[predicate].iter().any(|sort| sort.size().is_none());
    let others = set.system.clauses.iter().filter(|clause| !clause.is_horn());
    others.flat_map(|clause| &clause.literals).map(|literal| literal.predicate).filter(is_numeric).collect()
}

fn occurrences(clause: &Clause, predicate: Symbol) -> impl Iterator<Item = &Literal> {
    clause.literals.iter().filter(move |literal| literal.predicate == predicate)
}

fn definition(set: &ClauseSet, predicate: Symbol, budget: &Budget) -> Result<Option<Sides>, Exhausted> {
    let terms = &*set.system.terms;
    let mut sides = Sides::default();
    budget.spend(set.system.clauses.len() as u64 / 8)?;
    for (position, clause) in set.system.clauses.iter().enumerate() {
        let own: Vec<&Literal> = occurrences(clause, predicate).collect();
        if let [literal] = own[..] {
            budget.spend(clause.sorts.len() as u64)?;
            sides[usize::from(literal.positive)].extend(case_of(set, position, literal));
        }
    }
    if sides.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let mut sides = sides.map(|side| with_arithmetic_joined(terms, side));
    if !covers(terms, &sides, budget)? {
        return Ok(None);
    }
    // A use of P may look like a case too. It is left out, so that unfolding stays small.
    for side in 0..2 {
        for position in (0..sides[side].len()).rev() {
            let case = sides[side].remove(position);
            if !covers(terms, &sides, budget)? {
                sides[side].insert(position, case);
            }
        }
    }
    Ok(Some(sides))
}

/// `None` unless the arguments of the literal determine every variable of its clause.
fn case_of(set: &ClauseSet, position: usize, literal: &Literal) -> Option<DefiningCase> {
    let (terms, clause) = (&*set.system.terms, &set.system.clauses[position]);
    let formals = set.system.formals(literal.predicate);
    let is_opaque = |sort: &Sort| set.proof_variable(0, *sort) != terms.variable(0, *sort);
    if clause.sorts.iter().chain(&set.system.predicates[&literal.predicate]).any(is_opaque) {
        return None;
    }
    let images = clause.variables_from(terms, literal, &formals)?;
    let image = |argument: &Argument| match argument {
        Argument::Variable(variable) => images[*variable as usize],
        Argument::Value(value) => terms.number(value.clone()),
    };
    let substitution: Vec<_> = terms.formals(&clause.sorts).into_iter().zip(images.iter().copied()).collect();
    let ties = literal.arguments.iter().zip(&formals).map(|(argument, &formal)| terms.equal(formal, image(argument)));
    let constraint = terms.and(terms.substitute_all(&clause.constraint, &substitution)?.into_iter().chain(ties));
    let others = clause.literals.iter().filter(|other| other.predicate != literal.predicate);
    let literals =
        others.map(|other| (other.positive, other.predicate, other.arguments.iter().map(image).collect())).collect();
    let stays_numeric = |other: &Literal| !set.system.predicates[&other.predicate].iter().any(is_opaque);
    clause.literals.iter().all(stays_numeric).then(|| DefiningCase {
        constraint,
        literals,
        origins: vec![(position, images)],
    })
}

/// Makes one case of all those without literals.
fn with_arithmetic_joined(terms: &Terms, side: Vec<DefiningCase>) -> Vec<DefiningCase> {
    let (plain, mut cases): (Vec<DefiningCase>, Vec<DefiningCase>) =
        side.into_iter().partition(|case| case.literals.is_empty());
    if !plain.is_empty() {
        let constraint = terms.or(plain.iter().map(|case| case.constraint));
        let origins = plain.into_iter().flat_map(|case| case.origins).collect();
        cases.insert(0, DefiningCase { constraint, literals: Vec::new(), origins });
    }
    cases
}

/// Where one of the cases applies.
fn condition(terms: &Terms, side: &[DefiningCase]) -> Term {
    let falsified = |(positive, predicate, arguments): &(bool, Symbol, Vec<Term>)| {
        terms.apply(*predicate, arguments.iter().copied()).negated_if(*positive)
    };
    terms.or(side.iter().map(|case| terms.and(case.literals.iter().map(falsified).chain([case.constraint]))))
}

fn covers(terms: &Terms, sides: &Sides, budget: &Budget) -> Result<bool, Exhausted> {
    let mut solver = Solver::new(terms, None);
    sides.iter().for_each(|side| solver.assert(!condition(terms, side)));
    Ok(budget.within(COVER_STEPS, || solver.check(&[], budget))? == Some(false))
}

fn is_worth_unfolding(set: &ClauseSet, predicate: Symbol, sides: &Sides) -> bool {
    let users = || set.system.clauses.iter().filter(|clause| occurrences(clause, predicate).next().is_some());
    let resolvents = |clause: &Clause| {
        let partners = occurrences(clause, predicate).map(|literal| sides[usize::from(!literal.positive)].len());
        partners.fold(1, usize::saturating_mul)
    };
    users().map(resolvents).fold(0, usize::saturating_add) <= MAX_GROWTH * users().count()
}

fn unfold(
    set: &ClauseSet,
    predicate: Symbol,
    sides: &Sides,
    proof: &Proof,
    budget: &Budget,
) -> Result<ClauseSet, Exhausted> {
    // The clauses that make P true hold by its definition.
    let defining: BTreeSet<usize> = sides[1].iter().flat_map(|case| &case.origins).map(|origin| origin.0).collect();
    let entries = set.system.clauses.iter().cloned().zip(set.sources.iter().cloned()).enumerate();
    let mut pending: Vec<_> = entries.filter(|entry| !defining.contains(&entry.0)).map(|entry| entry.1).rev().collect();
    let mut done = Vec::new();
    while let Some((clause, source)) = pending.pop() {
        let Some(position) = clause.literals.iter().position(|literal| literal.predicate == predicate) else {
            done.push((clause, source));
            continue;
        };
        for case in &sides[usize::from(!clause.literals[position].positive)] {
            let resolvent = resolve(set, proof, (&clause, &source), position, case);
            if !is_valid(set, &resolvent.0, budget)? {
                pending.push(resolvent);
            }
        }
    }
    Ok(set.with_clauses(done))
}

/// The clause with a case in the place of its literal at a position.
fn resolve(
    set: &ClauseSet,
    proof: &Proof,
    (clause, source): (&Clause, &Provenance),
    position: usize,
    case: &DefiningCase,
) -> (Clause, Provenance) {
    let terms = &*set.system.terms;
    let mut resolvent = clause.clone();
    let mut source = source.clone();
    let pivot = resolvent.literals.remove(position);
    let arguments = pivot.arguments.iter().map(|argument| clause.argument_term(terms, argument));
    let actuals: Vec<(Term, Term)> = set.system.formals(pivot.predicate).into_iter().zip(arguments).collect();
    resolvent.constraint.extend(terms.conjuncts(terms.substitute(case.constraint, &actuals)));
    for (positive, predicate, arguments) in &case.literals {
        let places = arguments.iter().zip(&set.system.predicates[predicate]);
        let arguments =
            places.map(|(&term, &sort)| resolvent.abstracted(terms, terms.substitute(term, &actuals), sort)).collect();
        let literal = Literal { positive: *positive, predicate: *predicate, arguments };
        if !resolvent.literals.contains(&literal) {
            resolvent.literals.push(literal);
        }
    }
    let mut premises = vec![Instance::from(source.step)];
    for (origin, images) in &case.origins {
        let images: Vec<Term> = images.iter().map(|&image| terms.substitute(image, &actuals)).collect();
        let partner = &set.sources[*origin];
        premises.push(set.instance(partner.step, &set.system.clauses[*origin].sorts, &images));
        source.unfolded.extend(partner.assertion.iter().chain(&partner.unfolded));
    }
    source.unfolded.sort_unstable();
    source.unfolded.dedup();
    source.names.resize(resolvent.sorts.len(), None);
    source.step = proof.entailed(set.proof_clause(&resolvent), premises);
    (resolvent, source)
}

fn is_valid(set: &ClauseSet, clause: &Clause, budget: &Budget) -> Result<bool, Exhausted> {
    let mut solver = Solver::new(&set.system.terms, None);
    set.proof_clause(clause).into_iter().for_each(|literal| solver.assert(!literal));
    Ok(budget.within(COVER_STEPS, || solver.check(&[], budget))? == Some(false))
}

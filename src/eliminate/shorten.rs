//! Makes a formula short by its meaning, not by its form.
//!
//! First the atoms that are no border of the formula go: an atom is not needed if any two points that agree
//! on the other atoms agree on the formula. Then the formula and its negation are each covered with cubes
//! of those atoms, from which no literal and no cube can be dropped. The shortest of the three wins.

use rustc_hash::FxHashMap;

use super::Standins;
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Node, Term, Terms};
use crate::smt::Solver;

/// Up to this modulus, every remainder is tried as an atom.
const SMALL_MODULUS: i64 = 12;

/// A formula that agrees with the given one wherever `domain` holds. Neither has a quantifier. Each of the
/// three parts of the work gets `steps`, and is left out if they do not suffice.
pub(crate) fn shorten(
    terms: &Terms,
    formula: Term,
    domain: Term,
    steps: u64,
    budget: &Budget,
) -> Result<Term, Exhausted> {
    let all = atoms(terms, formula);
    let borders = budget.within(steps, || borders(terms, formula, domain, &all, budget))?.unwrap_or(all);
    let mut candidates = Vec::new();
    for is_negated in [false, true] {
        let cubes = budget.within(steps, || cover(terms, formula.negated_if(is_negated), domain, &borders, budget))?;
        candidates.extend(cubes.flatten().map(|cubes| factored(terms, cubes).negated_if(is_negated)));
    }
    Ok(candidates.into_iter().chain([formula]).min_by_key(|&candidate| length(terms, candidate)).unwrap_or(formula))
}

/// The candidates that the solver needs to be unsatisfiable; the earlier ones are dropped first. `None` if it
/// is satisfiable with all.
pub(super) fn needed(
    solver: &mut Solver,
    candidates: &[Term],
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Exhausted> {
    if solver.check(candidates, budget)? {
        return Ok(None);
    }
    let mut kept = candidates.to_vec();
    let mut core = solver.core().to_vec();
    for candidate in candidates {
        budget.spend(1 + kept.len() as u64 / 8)?;
        let others: Vec<Term> = kept.iter().copied().filter(|other| other != candidate).collect();
        if !core.contains(candidate) {
            kept = others;
        } else if !solver.check(&others, budget)? {
            core = solver.core().to_vec();
            kept = others;
        }
    }
    Ok(Some(kept))
}

/// The two bounds that make up an equation that is not negated; any other literal as it is.
pub(super) fn halves(terms: &Terms, literal: Term) -> Vec<Term> {
    match terms.node(literal) {
        Node::Compare { form, comparison: Comparison::Equal, bound } if !literal.is_negated() => {
            terms.both_bounds(*form, bound).into()
        }
        _ => vec![literal],
    }
}

fn is_connective(terms: &Terms, formula: Term) -> bool {
    matches!(terms.node(formula), Node::True | Node::And(_) | Node::Xor(..) | Node::Branch(..))
}

/// The atoms, the hardest to read first. An equation counts as its two bounds, unless it states a divisibility.
/// Projection writes those in many ways, so the plain remainders are offered too.
fn atoms(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut atoms = Vec::new();
    let mut plain = Vec::new();
    terms.subterms([formula], |part| {
        if !is_connective(terms, part) {
            let mut floors = terms.subterms([part], |_| true);
            floors.retain(|&term| matches!(terms.node(term), Node::Floor(_)));
            atoms.extend(
                if floors.is_empty() { halves(terms, part) } else { vec![part] }.into_iter().map(Term::positive),
            );
            plain.extend(floors.into_iter().flat_map(|floor| remainders(terms, floor)));
        }
        is_connective(terms, part)
    });
    atoms.extend(&plain);
    let difficulty = |&atom: &Term| {
        let factors = terms.as_atom(atom).map_or(Vec::new(), |atom| atom.lhs.monomials().to_vec());
        let weight = factors.into_iter().fold(Rational::ZERO, |sum, (_, factor)| sum + factor.abs());
        let has_floor = terms.subterms([atom], |_| true).iter().any(|&term| matches!(terms.node(term), Node::Floor(_)));
        std::cmp::Reverse((has_floor, !plain.contains(&atom), terms.size(atom), weight, atom))
    };
    atoms.sort_by_cached_key(difficulty);
    atoms.dedup();
    atoms
}

/// For `floor((t + c) / k)` with a whole t, the atoms `t mod k = r`: all of them for a small k, and else the one
/// that makes the division exact. Over Real it is that the quotient, with its least offset, is whole.
fn remainders(terms: &Terms, floor: Term) -> Vec<Term> {
    let Node::Floor(argument) = terms.node(floor) else { return Vec::new() };
    let mut quotient = terms.linear(*argument);
    if quotient.monomials().first().is_some_and(|(_, factor)| factor.is_negative()) {
        quotient = quotient.negated();
    }
    if !quotient.variables().all(|leaf| terms.is_integral(leaf)) {
        quotient.constant = &quotient.constant - quotient.constant.floor();
        return vec![terms.atom(quotient, Relation::Whole)];
    }
    let modulus =
        quotient.monomials().iter().fold(Rational::ONE, |modulus, (_, factor)| modulus.lcm(&factor.denominator()));
    let offset = -std::mem::take(&mut quotient.constant);
    let remainder = terms.modulo(terms.sum(quotient.scaled(&modulus)), &modulus);
    let values = match modulus.to_i64() {
        Some(small @ ..=SMALL_MODULUS) => (0..small).map(Rational::from).collect(),
        _ => vec![(&offset - offset.floor()) * &modulus],
    };
    let atoms = values.into_iter().map(|value| terms.equal(remainder, terms.number(value)));
    atoms.filter(|atom| atom.positive() != Term::TRUE).collect()
}

/// Some of the atoms that decide the formula, none of which the others can replace.
fn borders(
    terms: &Terms,
    formula: Term,
    domain: Term,
    atoms: &[Term],
    budget: &Budget,
) -> Result<Vec<Term>, Exhausted> {
    budget.spend(8 * atoms.len() as u64)?;
    let mut standins = Standins::default();
    let is_leaf = |term| matches!(terms.node(term), Node::Apply(..) | Node::Variable(..) | Node::Witness { .. });
    let mut twin = |formula| standins.hide(terms, formula, is_leaf);
    let mut solver = Solver::new(terms, None);
    solver.assert(terms.and([formula, domain, !twin(formula), twin(domain)]));
    let agreements: Vec<Term> = atoms.iter().map(|&atom| terms.iff(atom, twin(atom))).collect();
    let Some(needed) = needed(&mut solver, &agreements, budget)? else { return Ok(atoms.to_vec()) };
    Ok(atoms.iter().zip(&agreements).filter(|pair| needed.contains(pair.1)).map(|pair| *pair.0).collect())
}

/// Cubes of the atoms whose union is the formula; `None` if the atoms do not decide it.
fn cover(
    terms: &Terms,
    formula: Term,
    domain: Term,
    atoms: &[Term],
    budget: &Budget,
) -> Result<Option<Vec<Vec<Term>>>, Exhausted> {
    let solver_of = |formula| {
        let mut solver = Solver::new(terms, None);
        solver.assert(terms.and([formula, domain]));
        solver
    };
    let mut inside = solver_of(formula);
    let mut outside = solver_of(!formula);
    let mut cubes: Vec<Vec<Term>> = Vec::new();
    let mut exclusions = Vec::new();
    while inside.check(&exclusions, budget)? {
        let cell: Vec<Term> = atoms.iter().map(|&atom| atom.negated_if(!inside.holds(atom))).collect();
        let Some(cube) = needed(&mut outside, &cell, budget)? else { return Ok(None) };
        exclusions.push(!terms.and(cube.iter().copied()));
        cubes.push(cube);
    }
    let Some(needed) = needed(&mut inside, &exclusions, budget)? else { return Ok(None) };
    Ok(Some(cubes.into_iter().zip(&exclusions).filter(|pair| needed.contains(pair.1)).map(|pair| pair.0).collect()))
}

/// The union of the cubes, with the literals that all have in front.
fn factored(terms: &Terms, cubes: Vec<Vec<Term>>) -> Term {
    let cubes: Vec<Vec<Term>> = cubes.into_iter().map(|cube| with_equations(terms, cube)).collect();
    let mut common = cubes.first().cloned().unwrap_or_default();
    common.retain(|literal| cubes.iter().all(|cube| cube.contains(literal)));
    let rest = |cube: &Vec<Term>| terms.and(cube.iter().copied().filter(|literal| !common.contains(literal)));
    terms.and(common.iter().copied().chain([terms.or(cubes.iter().map(rest))]))
}

/// Two bounds that meet become an equation, and so does "not even".
fn with_equations(terms: &Terms, mut cube: Vec<Term>) -> Vec<Term> {
    for literal in cube.clone() {
        if let Node::Compare { form, comparison: Comparison::AtMost, bound } = terms.node(literal)
            && !literal.is_negated()
            && let other = terms.bound(*form, Comparison::AtLeast, bound.clone())
            && cube.contains(&other)
        {
            cube.retain(|&kept| kept != literal && kept != other);
            cube.push(terms.bound(*form, Comparison::Equal, bound.clone()));
        }
    }
    let parity = |literal: Term| {
        let mut pairs = terms.subterms([literal], |_| true).into_iter().map(|term| remainders(terms, term));
        pairs.find_map(|pair| match pair[..] {
            [even, odd] | [odd, even] if literal == !even => Some(odd),
            _ => None,
        })
    };
    cube.into_iter().map(|literal| parity(literal).unwrap_or(literal)).collect()
}

/// How many atoms it has when it is written out.
fn length(terms: &Terms, formula: Term) -> u64 {
    let mut lengths: FxHashMap<Term, u64> = FxHashMap::default();
    for part in terms.subterms([formula], |part| is_connective(terms, part)) {
        let mut sum = 0u64;
        terms
            .node(part)
            .for_each_child(|child| sum = sum.saturating_add(*lengths.get(&child.positive()).unwrap_or(&1)));
        lengths.insert(part, sum);
    }
    *lengths.get(&formula.positive()).unwrap_or(&1)
}

//! Equations that follow from every case of a disjunction.
//!
//! In `(a = b ∧ b = d) ∨ (a = c ∧ c = d)` both cases give `a = d`, but no atom says so. Clause learning
//! can only speak of atoms, so a chain of such *diamonds* would have each of its paths refuted.

use rustc_hash::FxHashMap;

use super::solver::Solver;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Proof, Rule};
use crate::logic::{Comparison, Node, Sort, Term, Terms};

/// The sides of a true equation between two terms of an uninterpreted sort.
pub(super) fn opaque_sides(terms: &Terms, literal: Term) -> Option<[Term; 2]> {
    let Node::Compare { form, comparison: Comparison::Equal, bound } = terms.node(literal) else { return None };
    let Node::Sum(sum) = terms.node(*form) else { return None };
    let [(a, p), (b, q)] = sum.monomials() else { return None };
    let is_plain = !literal.is_negated() && bound.is_zero() && (p + q).is_zero();
    (is_plain && matches!(terms.sort(*a), Some(Sort::Opaque(_)))).then_some([*a, *b])
}

/// For each term in an equation among the conjuncts, one term of its class.
fn classes(terms: &Terms, conjunction: Term) -> FxHashMap<Term, Term> {
    let mut neighbours: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    for [a, b] in terms.conjuncts(conjunction).into_iter().filter_map(|part| opaque_sides(terms, part)) {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut classes = FxHashMap::default();
    for &first in neighbours.keys() {
        let mut pending = vec![first];
        while let Some(term) = pending.pop() {
            classes.entry(term).or_insert_with(|| {
                pending.extend(&neighbours[&term]);
                first
            });
        }
    }
    classes
}

/// Equations that together say which terms are equal in every case.
fn common_equations(terms: &Terms, cases: &[Term]) -> Vec<Term> {
    let mut groups: Option<Vec<Vec<Term>>> = None;
    for &case in cases {
        let classes = classes(terms, case);
        let mut finer = Vec::new();
        for mut group in groups.unwrap_or_else(|| vec![classes.keys().copied().collect()]) {
            group.retain(|term| classes.contains_key(term));
            group.sort_unstable_by_key(|term| (classes[term], *term));
            finer.extend(group.chunk_by(|a, b| classes[a] == classes[b]).filter(|part| part.len() > 1).map(Vec::from));
        }
        if finer.is_empty() {
            return Vec::new();
        }
        groups = Some(finer);
    }
    groups.iter().flatten().flat_map(|group| group.windows(2)).map(|pair| terms.equal(pair[0], pair[1])).collect()
}

/// Adds the lemmas by which the disjunctions among an assertion's conjuncts imply their common equations.
pub(super) fn add_lemmas(
    solver: &mut Solver,
    terms: &Terms,
    proof: Option<&Proof>,
    assertion: Term,
    budget: &Budget,
) -> Result<(), Exhausted> {
    for disjunction in terms.conjuncts(assertion) {
        let Node::And(negated_cases) = terms.node(disjunction) else { continue };
        // A plain equation among the cases makes a diamond too, but only beside a conjunction.
        if !negated_cases.iter().any(|&case| case.is_negated() && matches!(terms.node(case), Node::And(_))) {
            continue;
        }
        let cases = terms.disjuncts(disjunction);
        budget.spend(cases.len() as u64)?;
        let mut prover = Solver::new(terms, proof);
        for equation in common_equations(terms, &cases) {
            let is_proved = proof.is_some() && !prover.check(&[disjunction, !equation], budget)?;
            let lemma = [!disjunction, equation];
            let step = proof
                .filter(|_| is_proved)
                .map(|proof| proof.add(lemma, Rule::Propagation([prover.refutation()].into())));
            solver.add_clause(&lemma, step);
        }
    }
    Ok(())
}

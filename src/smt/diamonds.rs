//! Equations that follow from every case of a disjunction.
//!
//! In `(a = b ∧ b = d) ∨ (a = c ∧ c = d)` both cases give `a = d`, but no atom says so. Clause learning
//! can only speak of atoms, so a chain of such *diamonds* would have each of its paths refuted.

use rustc_hash::FxHashMap;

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

/// The disjunctions among an assertion's conjuncts, each with the equations that all its cases imply.
pub(super) fn diamonds(terms: &Terms, assertion: Term) -> Vec<(Term, Vec<Term>)> {
    let is_conjunction = |formula: Term| !formula.is_negated() && matches!(terms.node(formula), Node::And(_));
    let has_conjunction = |&disjunction: &Term| match terms.node(disjunction) {
        Node::And(negated_cases) => negated_cases.iter().any(|&case| is_conjunction(!case)),
        _ => false,
    };
    let disjunctions = terms.conjuncts(assertion).into_iter().filter(has_conjunction);
    let found = disjunctions.map(|disjunction| (disjunction, common_equations(terms, &terms.disjuncts(disjunction))));
    found.filter(|(_, equations)| !equations.is_empty()).collect()
}

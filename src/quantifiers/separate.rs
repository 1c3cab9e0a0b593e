//! A literal that parts a point from a branch of solutions which does not reach it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Evaluator, Node, Term, Terms};
use crate::lra::{Simplex, project};
use crate::smt::Solver;

/// Values for the unknowns of a quantifier.
pub(super) struct OuterPoint(BTreeMap<Term, Rational>);

impl OuterPoint {
    pub fn new(values: impl Iterator<Item = (Term, Rational)>) -> OuterPoint {
        OuterPoint(values.collect())
    }

    pub fn equations(&self, terms: &Terms) -> Vec<Term> {
        let equation = |(&unknown, value): (&Term, &Rational)| match terms.is_formula(unknown) {
            true => unknown.negated_if(value.is_zero()),
            false => terms.equal(unknown, terms.number(value.clone())),
        };
        self.0.iter().map(equation).collect()
    }

    /// `None` for a term that has other leaves.
    fn value(&self, terms: &Terms, term: Term) -> Option<Rational> {
        if matches!(terms.node(term), Node::Variable(..)) {
            return self.0.get(&term).cloned();
        }
        let mut is_known = true;
        let leaf = |leaf, _: &[Rational]| {
            let value = self.0.get(&leaf).cloned();
            is_known &= value.is_some();
            value.unwrap_or_default()
        };
        let value = Evaluator::new(terms, leaf).value(term);
        is_known.then_some(value)
    }
}

/// A literal without the variables that is true at the point and false in the solver's solution.
/// The solution satisfies the branch, and at the point no values of the variables do.
pub(super) fn separate(
    terms: &Terms,
    branch: &[Term],
    variables: &[Term],
    point: &OuterPoint,
    solver: &Solver,
    budget: &Budget,
) -> Result<Option<Term>, Exhausted> {
    budget.spend(2 * branch.len() as u64)?;
    let fails = |literal: &Term| point.value(terms, *literal).is_some_and(|value| value.is_zero());
    let mut found = branch.iter().copied().find(fails);
    if found.is_none() {
        found = consequence(terms, branch, point, solver, budget)?.filter(fails);
    }
    if found.is_none() {
        found = project(terms, branch, variables, &mut |term| solver.value(term)).literals.into_iter().find(fails);
    }
    Ok(found.map(|literal| !literal))
}

/// If the branch has no rational solution at the point, the Farkas sum that shows it. That excludes
/// the whole branch, where a projection would exclude one of its cases.
fn consequence(
    terms: &Terms,
    branch: &[Term],
    point: &OuterPoint,
    solver: &Solver,
    budget: &Budget,
) -> Result<Option<Term>, Exhausted> {
    let side_taken = |atom: Atom<Term>| match atom.relation {
        Relation::Ne if atom.lhs.evaluate(|leaf| solver.value(leaf)).is_negative() => Atom::new(atom.lhs, Relation::Lt),
        Relation::Ne => Atom::new(atom.lhs.negated(), Relation::Lt),
        _ => atom,
    };
    let atoms: Vec<_> = branch.iter().filter_map(|&literal| terms.as_atom(literal)).map(side_taken).collect();
    let (mut simplex, mut columns) = (Simplex::default(), FxHashMap::default());
    for (tag, atom) in (0..).zip(&atoms) {
        let (mut monomials, mut constant) = (Vec::new(), atom.lhs.constant.clone());
        for (leaf, c) in atom.lhs.monomials() {
            match point.value(terms, *leaf) {
                Some(value) => constant += c * value,
                None => {
                    monomials.push((*columns.entry(*leaf).or_insert_with(|| simplex.add_variable(false)), c.clone()))
                }
            }
        }
        simplex.assert(&Atom::new(Linear::new(monomials, constant), atom.relation), tag);
    }
    if simplex.check(budget)? {
        return Ok(None);
    }
    let (mut sum, mut relation) = (Linear::constant(Rational::ZERO), Relation::Le);
    for (tag, factor) in simplex.explanation() {
        let atom = &atoms[*tag as usize];
        sum = sum.plus_scaled(factor, &atom.lhs);
        if atom.relation == Relation::Lt {
            relation = Relation::Lt;
        }
    }
    Ok(Some(terms.atom(sum, relation)).filter(|&literal| solver.holds(literal)))
}

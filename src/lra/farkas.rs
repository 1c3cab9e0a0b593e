//! The interpolant of two conjunctions: the sum of the first one's bounds that the simplex uses against the second.

use rustc_hash::FxHashMap;

use super::Simplex;
use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Term, Terms};

/// A sum of the bounds, which are inequalities, that contradicts the case over the rationals. Each of its
/// leaves occurs on both sides.
pub(crate) fn farkas_combination(
    terms: &Terms,
    case: &[Term],
    bounds: &[Term],
    budget: &Budget,
) -> Result<Option<Term>, Exhausted> {
    let (mut simplex, mut columns) = (Simplex::default(), FxHashMap::default());
    let atoms: Vec<_> = bounds.iter().chain(case).filter_map(|&literal| terms.as_atom(literal)).collect();
    budget.spend(2 * atoms.len() as u64)?;
    for (tag, atom) in (0..).zip(&atoms).filter(|(_, atom)| atom.relation != Relation::Ne) {
        let atom = atom.renamed(|leaf| *columns.entry(leaf).or_insert_with(|| simplex.add_variable(false)));
        simplex.assert(&atom, tag);
    }
    if simplex.check(budget)? {
        return Ok(None);
    }
    let (mut sum, mut relation) = (Linear::constant(Rational::ZERO), Relation::Le);
    for (tag, factor) in simplex.explanation().iter().filter(|(tag, _)| (*tag as usize) < bounds.len()) {
        let bound = &atoms[*tag as usize];
        sum = sum.plus_scaled(&factor.abs(), &bound.lhs);
        relation = relation.max(bound.relation);
    }
    Ok(Some(terms.atom(sum, relation)))
}

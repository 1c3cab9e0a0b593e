//! Where a conjecture fails, so that the pictures can mark the place.

use rustc_hash::FxHashMap;

use crate::arith::Rational;
use crate::logic::{Node, Symbol};
use crate::solve::Model;

/// For each symbol, the points at which the failed conjecture mentions it.
pub(super) fn failing_points(model: &Model) -> FxHashMap<Symbol, Vec<Vec<Rational>>> {
    let terms = &model.declarations.terms;
    let mut points: FxHashMap<Symbol, Vec<Vec<Rational>>> = FxHashMap::default();
    // Of several conjectures, only those that fail.
    let failed = model.negated_conjecture.into_iter().flat_map(|negation| terms.disjuncts(negation));
    let failed = failed.filter(|&part| terms.has_quantifier(part) || model.evaluate(part).is_one());
    for atom in terms.subterms(failed, |term| terms.has_predicate(term)) {
        if let (Node::Apply(symbol, arguments), false) = (terms.node(atom), terms.has_variable(atom)) {
            let point = arguments.iter().map(|&argument| model.evaluate(argument));
            points.entry(*symbol).or_default().push(point.collect());
        }
    }
    points
}

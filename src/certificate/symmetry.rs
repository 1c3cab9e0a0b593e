//! Exchanging two constants. The checker trusts it.
//!
//! If the exchange leaves the assertions as they are, then a model with the two values exchanged is a
//! model too. So whatever follows from the assertions still does after the exchange.

use rustc_hash::FxHashMap;

use crate::logic::{Node, Sort, Term, Terms};

/// The formula with two constants of one uninterpreted sort exchanged. `None` for other terms, and
/// for a formula with a witness or a defined symbol, whose meaning could hide the constants.
pub(crate) fn exchanged(terms: &Terms, formula: Term, a: Term, b: Term) -> Option<Term> {
    let hides = |term: Term| match terms.node(term) {
        Node::Apply(symbol, _) => terms.symbol(*symbol).definition.is_some(),
        node => matches!(node, Node::Witness { .. }),
    };
    let is_constant = |term: Term| matches!(terms.node(term), Node::Apply(_, arguments) if arguments.is_empty());
    let are_peers = matches!(terms.sort(a), Some(Sort::Opaque(_))) && terms.sort(a) == terms.sort(b);
    let mut is_plain = are_peers && [a, b].into_iter().all(|term| is_constant(term) && !hides(term));
    let mut images = FxHashMap::from_iter([(a, b), (b, a)]);
    let image = is_plain.then(|| {
        terms.rewrite(formula, &mut images, |term| {
            is_plain &= !hides(term);
            None
        })
    });
    image.filter(|_| is_plain)
}

/// The conjunction of the formulas, with no conjunction directly inside another at any depth. That
/// way brackets hide no symmetry.
pub(crate) fn flattened(terms: &Terms, formulas: impl IntoIterator<Item = Term>) -> Term {
    let root = terms.and(formulas);
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    let image = |images: &FxHashMap<Term, Term>, term: Term| images[&term.positive()].negated_if(term.is_negated());
    let mut pending: Vec<(Term, Option<Vec<Term>>)> = vec![(root.positive(), None)];
    while let Some((term, parts)) = pending.pop() {
        let is_conjunction = matches!(terms.node(term), Node::And(_));
        if let Some(parts) = parts {
            let result = match is_conjunction {
                true => terms.and(parts.into_iter().map(|part| image(&images, part))),
                false => terms.rebuild(term, |child| image(&images, child)),
            };
            images.insert(term, result);
        } else if !images.contains_key(&term) {
            let mut parts = Vec::new();
            match is_conjunction {
                true => parts = terms.conjuncts(term),
                false => terms.node(term).for_each_child(|child| parts.push(child)),
            }
            pending.push((term, Some(parts.clone())));
            pending.extend(parts.into_iter().map(|part| (part.positive(), None)));
        }
    }
    image(&images, root)
}

//! The points that one path through a rule derives, as a polyhedron.

use super::domain::Polyhedron;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Node, Sort, Term, Terms};
use crate::lra::implicant;

const MAX_DIMENSION: usize = 32;

/// The values that the arguments take on a path, given by literals, and on the branches that the
/// valuation takes through the premises, relaxed to the reals. A Boolean argument is given as 0.
/// `None` if that is too large to describe.
pub(super) fn path_image(
    terms: &Terms,
    path: &[Term],
    premises: &[Term],
    arguments: &[Term],
    value: &mut dyn FnMut(Term) -> Rational,
    budget: &Budget,
) -> Result<Option<Polyhedron>, Exhausted> {
    budget.spend((path.len() + 3 * premises.len()) as u64)?;
    let mut atoms: Vec<Atom<Term>> = Vec::new();
    // Congruences and disequalities of the premises would only cut the path into slivers.
    let is_plain = |atom: &Atom<Term>| {
        atom.relation != Relation::Ne && atom.lhs.variables().all(|v| terms.as_variable(v).is_some())
    };
    atoms.extend(
        implicant(terms, premises, value).into_iter().filter_map(|literal| terms.as_atom(literal)).filter(is_plain),
    );
    for mut atom in path.iter().filter_map(|&literal| terms.as_atom(literal)) {
        if atom.relation == Relation::Ne {
            let below = if atom.lhs.evaluate(&mut *value).is_negative() { atom.lhs } else { atom.lhs.negated() };
            let Some(side) = terms.as_atom(terms.atom(below, Relation::Lt)) else { continue };
            atom = side;
        }
        atoms.push(atom);
    }
    let numeric = |&argument: &Term| match terms.sort(argument) {
        Some(Sort::Bool) => Linear::constant(Rational::ZERO),
        _ => terms.linear(argument),
    };
    let functions: Vec<Linear<Term>> = arguments.iter().map(numeric).collect();
    let occurring = atoms.iter().map(|atom| &atom.lhs).chain(&functions).flat_map(Linear::variables);
    let mut leaves = terms.subterms(occurring, |_| true);
    leaves.retain(|&leaf| !matches!(terms.node(leaf), Node::Sum(_) | Node::Number(_)) && !terms.is_formula(leaf));
    if leaves.len() > MAX_DIMENSION {
        return Ok(None);
    }
    for &leaf in &leaves {
        if let Node::Floor(argument) = *terms.node(leaf) {
            let excess = terms.combine([(argument, Rational::ONE), (leaf, -Rational::ONE)], -Rational::ONE);
            let bounds = [terms.compare(leaf, Relation::Le, argument), terms.atom(excess, Relation::Lt)];
            atoms.extend(bounds.into_iter().filter_map(|bound| terms.as_atom(bound)));
        }
    }
    let coordinate = |leaf: Term| leaves.partition_point(|&other| other < leaf);
    let atoms: Vec<Atom<usize>> = atoms.iter().map(|atom| atom.renamed(coordinate)).collect();
    let functions: Vec<Linear<usize>> = functions.iter().map(|function| function.renamed(coordinate)).collect();
    Ok(Polyhedron::from_atoms(leaves.len(), &atoms, budget)?.map(|solutions| solutions.image(&functions)))
}

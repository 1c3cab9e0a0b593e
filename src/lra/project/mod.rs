//! Model-based projection: of the cases into which the exact projection of a conjunction falls, the
//! one that holds under a given valuation.
//!
//! Finite variables take their values, equations are solved, Real variables are resolved against
//! their tightest bound, and Int variables come last. A `Floor` over eliminated variables is one more
//! Int variable between its two bounds.

mod eliminate;
mod implicant;
mod rows;
#[cfg(test)]
mod tests;
mod witness;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use implicant::implicant;
use implicant::is_simple;
use rows::Rows;
use witness::WitnessRule;

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Comparison, Node, Term, Terms};

pub(crate) struct Projection {
    /// True under the valuation and free of the variables. They imply the input at the witnesses.
    pub literals: Vec<Term>,
    variables: Vec<Term>,
    /// In the order of elimination; each may mention the variables of those that follow.
    choices: Vec<(Term, WitnessRule)>,
}

impl Projection {
    /// A simultaneous substitution for the variables. Each image fits its variable's sort.
    pub fn witnesses(&self, terms: &Terms) -> Vec<(Term, Term)> {
        let mut images = FxHashMap::default();
        for (variable, choice) in self.choices.iter().rev() {
            let image = choice.term(terms, &images);
            images.insert(*variable, if terms.is_integral(*variable) { terms.floor(image) } else { image });
        }
        self.variables.iter().map(|variable| (*variable, images[variable])).collect()
    }
}

/// Eliminates `variables`, which are any leaves without parts, from literals that are true under the
/// valuation, such as those of `implicant`. `value` evaluates any term.
///
/// All valuations together give finitely many results, unless an infinite variable occurs in the
/// argument of a symbol: that one is replaced by its value.
pub(crate) fn project(
    terms: &Terms,
    literals: &[Term],
    variables: &[Term],
    value: &mut dyn FnMut(Term) -> Rational,
) -> Projection {
    let mut rows = Rows::new(terms, variables, value);
    let mut kept = Vec::new();
    let mut pending = literals.to_vec();
    loop {
        let hidden = read(&mut rows, &mut pending, &mut kept);
        if hidden.is_empty() {
            break;
        }
        let mut images: FxHashMap<Term, Term> =
            hidden.into_iter().map(|variable| (variable, terms.number(rows.pin(variable)))).collect();
        pending.iter_mut().for_each(|literal| *literal = terms.rewrite(*literal, &mut images, |_| None));
    }
    eliminate::all(&mut rows);
    let (atoms, choices) = rows.finish();
    kept.extend(atoms.into_iter().map(|atom| terms.atom(atom.lhs, atom.relation)));
    Projection { literals: strongest(terms, kept), variables: variables.to_vec(), choices }
}

/// Moves each literal to the rows or to `kept`. One that hides variables from linear reasoning stays
/// pending, and those variables are returned.
fn read(rows: &mut Rows, pending: &mut Vec<Term>, kept: &mut Vec<Term>) -> Vec<Term> {
    let terms = rows.terms;
    let mut hidden = Vec::new();
    pending.retain(|&literal| {
        let before = hidden.len();
        match terms.node(literal) {
            Node::Holds(leaf) if rows.is_variable(*leaf) => {}
            Node::Holds(leaf) if is_simple(terms, *leaf) => kept.push(literal),
            Node::Compare { form, .. } => {
                let mut involved = false;
                let mut visit = |leaf| involved |= purify(rows, leaf, &mut hidden);
                match terms.node(*form) {
                    Node::Sum(sum) => sum.variables().for_each(visit),
                    _ => visit(*form),
                }
                match terms.as_atom(literal) {
                    _ if hidden.len() > before => {}
                    Some(atom) if involved => rows.add(atom),
                    _ => kept.push(literal),
                }
            }
            _ => {
                hidden.extend(terms.subterms([literal], |_| true).into_iter().filter(|&term| rows.is_input(term)));
                kept.extend((hidden.len() == before).then_some(literal));
            }
        }
        hidden.len() > before
    });
    hidden.sort_unstable();
    hidden.dedup();
    hidden
}

/// Whether the leaf is to be eliminated. A `Floor` over variables becomes a variable here.
fn purify(rows: &mut Rows, leaf: Term, hidden: &mut Vec<Term>) -> bool {
    let terms = rows.terms;
    if rows.is_variable(leaf) || is_simple(terms, leaf) {
        return rows.is_variable(leaf);
    }
    let is_linear = |term| matches!(terms.node(term), Node::Floor(_) | Node::Sum(_));
    let mut opaque = Vec::new();
    let linear = terms.subterms([leaf], |term| {
        opaque.extend((!is_linear(term) && !is_simple(terms, term)).then_some(term));
        is_linear(term) && !rows.is_variable(term)
    });
    let before = hidden.len();
    hidden.extend(terms.subterms(opaque, |_| true).into_iter().filter(|&term| rows.is_input(term)));
    if hidden.len() > before {
        return false;
    }
    for floor in linear {
        let Node::Floor(argument) = terms.node(floor) else { continue };
        let argument = terms.linear(*argument);
        if argument.variables().any(|leaf| rows.is_variable(leaf)) {
            rows.declare(floor);
            let mut excess = argument.minus(&Linear::variable(floor));
            rows.add(Atom::new(excess.clone().negated(), Relation::Le));
            excess.constant -= Rational::ONE;
            rows.add(Atom::new(excess, Relation::Lt));
        }
    }
    rows.is_variable(leaf)
}

/// Drops repeated literals, and bounds that a tighter bound or an equation on the same form implies.
fn strongest(terms: &Terms, mut literals: Vec<Term>) -> Vec<Term> {
    // A form, whether it is bounded from above, and a key that is least for the tightest bound.
    let as_bound = |literal: Term| match terms.node(literal) {
        Node::Compare { form, comparison, bound } if *comparison != Comparison::Equal => {
            let upper = (*comparison == Comparison::AtMost) != literal.is_negated();
            Some(((*form, upper), (if upper { bound.clone() } else { -bound }, !literal.is_negated())))
        }
        _ => None,
    };
    let mut tightest = FxHashMap::default();
    let mut fixed = FxHashSet::default();
    for &literal in &literals {
        if let Some((side, key)) = as_bound(literal) {
            let best = tightest.entry(side).or_insert_with(|| (key.clone(), literal));
            if key < best.0 {
                *best = (key, literal);
            }
        } else if let (Node::Compare { form, .. }, false) = (terms.node(literal), literal.is_negated()) {
            fixed.insert(*form);
        }
    }
    let mut seen = FxHashSet::default();
    literals.retain(|&literal| {
        let needed = match (as_bound(literal), terms.node(literal)) {
            (Some((side, _)), _) => !fixed.contains(&side.0) && tightest[&side].1 == literal,
            (None, Node::Compare { form, .. }) => !literal.is_negated() || !fixed.contains(form),
            _ => literal != Term::TRUE,
        };
        needed && seen.insert(literal)
    });
    literals
}

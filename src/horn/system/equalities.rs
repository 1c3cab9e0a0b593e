//! Removes the local variables of a rule that its constraint defines.
//!
//! An equation counts when every case of the constraint has it, so an argument that all transitions
//! leave alone becomes the same variable in body and head.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::HornRule;
use super::substitution::Substitution;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Node, Term, Terms};

/// A subformula passes on no more implied literals than this, which keeps deep nesting linear.
const MAX_IMPLIED: usize = 1024;

/// A long equation offers only so many of its variables, since each image is as long.
const MAX_OFFERED: usize = 8;

pub(in crate::horn) fn solve_equalities(terms: &Terms, rule: &mut HornRule, budget: &Budget) -> Result<(), Exhausted> {
    let inputs: FxHashSet<Term> = rule.inputs().collect();
    solve_for(terms, rule, |variable, _| !inputs.contains(&variable), budget)
}

/// Removes the variables that are wanted at their images. Arguments of the body need not stay variables.
pub(in crate::horn) fn solve_for(
    terms: &Terms,
    rule: &mut HornRule,
    is_wanted: impl Fn(Term, Term) -> bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    loop {
        let outputs: FxHashSet<Term> = rule.head.arguments.iter().copied().collect();
        // One simultaneous substitution a round: no image mentions a variable that is replaced.
        let (mut images, mut mentioned) = (FxHashMap::default(), FxHashSet::default());
        for literal in implied_literals(terms, rule.constraint, budget)? {
            let mut solutions = solutions(terms, literal);
            solutions.retain(|&(variable, image)| is_wanted(variable, image));
            solutions.sort_by_key(|(variable, _)| outputs.contains(variable));
            for (variable, image) in solutions {
                let variables = terms.free_variables(image);
                budget.spend(1 + variables.len() as u64)?;
                let clashes = |other: &Term| *other == variable || images.contains_key(other);
                if !mentioned.contains(&variable) && !images.contains_key(&variable) && !variables.iter().any(clashes) {
                    mentioned.extend(variables);
                    images.insert(variable, image);
                    break;
                }
            }
        }
        if images.is_empty() {
            return Ok(());
        }
        let mut substitution = Substitution::new(terms, images);
        rule.substitute(&mut substitution);
        for atom in &mut rule.body {
            atom.arguments = substitution.apply_all(&atom.arguments);
        }
        budget.spend(substitution.cost())?;
    }
}

/// The ways to read a literal as `variable = image`, where the image fits the variable's sort.
fn solutions(terms: &Terms, literal: Term) -> Vec<(Term, Term)> {
    let boolean = |formula: Term, meaning: Term| match terms.node(formula) {
        Node::Holds(variable) => Some((*variable, terms.truth(meaning))),
        _ => None,
    };
    let mut found: Vec<(Term, Term)> = match terms.node(literal) {
        Node::Holds(_) => boolean(literal, Term::from_bool(!literal.is_negated())).into_iter().collect(),
        Node::Xor(a, b) => {
            let sides = [(*a, *b), (*b, *a)].into_iter();
            sides.filter_map(|(side, other)| boolean(side, other.negated_if(!literal.is_negated()))).collect()
        }
        Node::Compare { form, comparison: Comparison::Equal, bound } if !literal.is_negated() => {
            let mut lhs = terms.linear(*form);
            lhs.constant = -bound;
            let variables = lhs.variables().filter(|&leaf| terms.as_variable(leaf).is_some());
            variables.take(MAX_OFFERED).filter_map(|leaf| Some((leaf, terms.sum(lhs.solved_for(leaf)?)))).collect()
        }
        _ => Vec::new(),
    };
    found.retain(|&(variable, image)| terms.sort(variable).is_some_and(|sort| terms.fits(image, sort)));
    found
}

/// Literals that hold in every case of the formula.
fn implied_literals(terms: &Terms, formula: Term, budget: &Budget) -> Result<Vec<Term>, Exhausted> {
    let mut implied: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    let conjuncts = terms.conjuncts(formula);
    for term in junctions(terms, &conjuncts) {
        let mut parts = operands(terms, term).map(|child| implied.get(&child).cloned().unwrap_or_else(|| vec![child]));
        let mut literals = parts.next().unwrap_or_default();
        for part in parts {
            budget.spend(1 + part.len() as u64 / 32)?;
            if term.is_negated() {
                literals.retain(|literal| part.binary_search(literal).is_ok());
            } else {
                literals.extend(part);
            }
        }
        literals.sort_unstable();
        literals.dedup();
        literals.truncate(MAX_IMPLIED);
        implied.insert(term, literals);
    }
    Ok(conjuncts.into_iter().flat_map(|part| implied.remove(&part).unwrap_or_else(|| vec![part])).collect())
}

/// The conjuncts of a conjunction or the disjuncts of a disjunction; none for another formula.
pub(super) fn operands(terms: &Terms, formula: Term) -> impl Iterator<Item = Term> + '_ {
    let children: &[Term] = if let Node::And(children) = terms.node(formula) { children } else { &[] };
    children.iter().map(move |child| child.negated_if(formula.is_negated()))
}

/// The conjunctions and disjunctions at the top of the formulas, with their signs, operands first.
pub(super) fn junctions(terms: &Terms, formulas: &[Term]) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    let mut pending = formulas.to_vec();
    while let Some(formula) = pending.pop() {
        if matches!(terms.node(formula), Node::And(_)) && seen.insert(formula) {
            found.push(formula);
            pending.extend(operands(terms, formula));
        }
    }
    found.sort_unstable();
    found
}

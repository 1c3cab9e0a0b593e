//! Drops the literals that an existential variable of their own can always satisfy.
//!
//! Such a variable occurs in at most one literal of each case of the formula, and as a plain summand
//! there. `x' = x` in one transition and `x' = 0` in another both go once nothing else reads `x'`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equalities::{junctions, operands};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Node, Sort, Term, Terms};

/// A formula that is equivalent once all variables but the `visible` ones are quantified.
pub(super) fn relax(
    terms: &Terms,
    mut formula: Term,
    visible: &FxHashSet<Term>,
    budget: &Budget,
) -> Result<Term, Exhausted> {
    loop {
        let junctions = junctions(terms, &[formula]);
        let (owners, entangled) = survey(terms, formula, &junctions, visible, budget)?;
        let mut images: FxHashMap<Term, Term> = FxHashMap::default();
        let image = |images: &FxHashMap<Term, Term>, part: Term| match images.get(&part) {
            Some(image) => *image,
            None if owners.get(&part).is_some_and(|own| own.iter().any(|v| !entangled.contains(v))) => Term::TRUE,
            None => part,
        };
        for junction in junctions {
            let parts = operands(terms, junction).map(|part| image(&images, part));
            let rebuilt = if junction.is_negated() { terms.or(parts) } else { terms.and(parts) };
            images.insert(junction, rebuilt);
        }
        let relaxed = image(&images, formula);
        if relaxed == formula {
            return Ok(formula);
        }
        formula = relaxed;
    }
}

type HiddenVariables = FxHashMap<Term, Vec<Term>>;

/// The hidden variables of each operand, and those of them that are not free to satisfy a literal.
fn survey(
    terms: &Terms,
    formula: Term,
    junctions: &[Term],
    visible: &FxHashSet<Term>,
    budget: &Budget,
) -> Result<(HiddenVariables, FxHashSet<Term>), Exhausted> {
    let (mut owners, mut entangled) = (HiddenVariables::default(), FxHashSet::default());
    let parts = junctions.iter().flat_map(|&junction| operands(terms, junction)).chain([formula]);
    for literal in parts.filter(|&part| !matches!(terms.node(part), Node::And(_))) {
        if owners.contains_key(&literal) {
            continue;
        }
        let (mut own, rest) = split(terms, literal);
        let inner = terms.subterms(rest, |term| terms.has_variable(term));
        budget.spend(1 + inner.len() as u64 / 8)?;
        entangled.extend(inner.into_iter().filter(|&term| terms.as_variable(term).is_some()));
        own.retain(|variable| !visible.contains(variable));
        owners.insert(literal, own);
    }
    for &junction in junctions {
        let mut variables: Vec<Term> = operands(terms, junction).flat_map(|part| &owners[&part]).copied().collect();
        budget.spend(1 + variables.len() as u64 / 16)?;
        variables.sort_unstable();
        if !junction.is_negated() {
            entangled.extend(variables.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
        }
        variables.dedup();
        variables.retain(|variable| !entangled.contains(variable));
        owners.insert(junction, variables);
    }
    Ok((owners, entangled))
}

/// The variables that can each satisfy the literal whatever the rest is, and that rest.
fn split(terms: &Terms, literal: Term) -> (Vec<Term>, Vec<Term>) {
    let (mut own, mut rest) = (Vec::new(), Vec::new());
    let mut side = |formula: Term| match terms.node(formula) {
        Node::Holds(variable) => own.push(*variable),
        _ => rest.push(formula),
    };
    match terms.node(literal) {
        Node::Xor(a, b) => [*a, *b].into_iter().for_each(side),
        Node::Compare { form, .. } => {
            for (leaf, coefficient) in terms.linear(*form).monomials() {
                let free = match terms.node(*leaf) {
                    Node::Variable(_, Sort::Real) => true,
                    Node::Variable(_, Sort::Int) => terms.is_integral(*form) && coefficient.abs().is_one(),
                    _ => false,
                };
                if free { own.push(*leaf) } else { rest.push(*leaf) }
            }
        }
        _ => side(literal),
    }
    (own, rest)
}

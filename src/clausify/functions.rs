//! Ackermann's reduction: a function with closed arguments only is one unknown per application.

use std::collections::BTreeMap;

use super::draft::Draft;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, congruence_clause};
use crate::logic::{Node, Symbol, Term, Terms};

/// The applications of each function.
pub(super) type Applications = BTreeMap<Symbol, Vec<Term>>;

pub(super) fn applications(terms: &Terms, drafts: &[Draft]) -> Applications {
    let literals = drafts.iter().flat_map(|draft| &draft.literals).copied();
    let mut found = Applications::new();
    for term in terms.subterms(literals.filter(|&literal| terms.has_function(literal)), |term| terms.has_function(term))
    {
        if let (Node::Apply(symbol, _), false) = (terms.node(term), terms.is_formula(term)) {
            found.entry(*symbol).or_default().push(term);
        }
    }
    found
}

/// For each two applications of a function: equal arguments give equal values.
pub(super) fn ackermann(
    terms: &Terms,
    proof: &Proof,
    applications: &Applications,
    budget: &Budget,
) -> Result<Vec<Draft>, Exhausted> {
    let at_numerals = |&application: &Term| {
        let mut all = true;
        terms.node(application).for_each_child(|argument| all &= terms.as_number(argument).is_some());
        all
    };
    let mut drafts = Vec::new();
    for group in applications.values() {
        // Two rows of a table never have equal arguments.
        let (table, others): (Vec<Term>, Vec<Term>) = group.iter().copied().partition(at_numerals);
        for (position, &a) in others.iter().enumerate() {
            for &b in others[..position].iter().chain(&table) {
                budget.spend(4)?;
                if let Some(clause) = congruence_clause(terms, a, b).filter(|clause| !clause.contains(&Term::TRUE)) {
                    let step = proof.add(&clause[..], Inference::Congruence(a, b));
                    drafts.push(Draft::new(clause, step, None));
                }
            }
        }
    }
    Ok(drafts)
}

//! Model-constructing search (MCSAT) for linear arithmetic.
//!
//! There is no simplex: numbers are decided on the trail like literals. When one has no value left,
//! it is eliminated from the literals to blame, which gives a lemma over new atoms.

mod analyze;
mod clauses;
mod explain;
mod feasible;
mod log;
mod numbers;
mod search;
#[cfg(test)]
mod tests;
mod trail;
mod vocabulary;

use std::collections::BTreeMap;

use self::search::{Mcsat, McsatAnswer};
use super::decide::Decision;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Interpretation, Proof, defining_clauses};
use crate::logic::{Comparison, Node, Problem, Sort, Term, Terms};

/// Why MCSAT gave no decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Undecided {
    #[error("the mcsat engine does not support {0}")]
    Unsupported(&'static str),
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Decides a quantifier-free problem over constants. A refutation may rest on `Entailed` steps.
pub(crate) fn decide(
    problem: &Problem,
    proof: Option<&Proof>,
    seed: u64,
    budget: &Budget,
) -> Result<Decision, Undecided> {
    let terms = &*problem.terms;
    let inputs = || problem.assertions.iter().map(|assertion| assertion.formula);
    let subterms = terms.subterms(inputs(), |_| true);
    if let Some(construct) = subterms.iter().find_map(|&term| unsupported(terms, term)) {
        return Err(Undecided::Unsupported(construct));
    }
    let mut search = Mcsat::new(terms, proof, seed);
    let mut add = |clause: &[Term], rule| {
        search.add_clause(clause, proof.map(|proof| proof.add(clause, rule)));
        budget.spend(clause.len() as u64)
    };
    add(&[Term::TRUE], Inference::Definition(Term::TRUE))?;
    for input in inputs() {
        add(&[input], Inference::Input)?;
    }
    // An equation is an atom of its own here, and is not split into two bounds.
    for &term in subterms.iter().filter(|&&term| !matches!(terms.node(term), Node::Compare { .. })) {
        for clause in defining_clauses(terms, term) {
            add(&clause, Inference::Definition(term))?;
        }
    }
    for clause in bound_axioms(terms, &subterms) {
        search.add_clause(&clause, None);
    }
    Ok(match search.run(budget)? {
        McsatAnswer::Refuted(step) => Decision::Unsat(step),
        McsatAnswer::Satisfied => Decision::Sat(interpretation(problem, &search)),
    })
}

fn unsupported(terms: &Terms, term: Term) -> Option<&'static str> {
    let is_boolean = |leaf| terms.sort(leaf) == Some(Sort::Bool);
    match terms.node(term) {
        Node::Forall(..) => Some("quantifiers"),
        _ if terms.has_array(term) => Some("arrays"),
        Node::Apply(_, arguments) if !arguments.is_empty() => Some("uninterpreted functions and predicates"),
        Node::Sum(sum) if sum.variables().any(is_boolean) => Some("Booleans as numbers"),
        _ if matches!(terms.sort(term), Some(Sort::Opaque(_))) => Some("uninterpreted sorts"),
        _ => None,
    }
}

/// The implications between neighbouring comparisons of one form, which save a lemma each.
fn bound_axioms(terms: &Terms, subterms: &[Term]) -> Vec<[Term; 2]> {
    // For each form, `< c`, `= c` and `≤ c` in the order of c, and for one c in this order.
    let mut forms: BTreeMap<Term, Vec<(&Rational, u8, Term)>> = BTreeMap::new();
    for &atom in subterms {
        if let Node::Compare { form, comparison, bound } = terms.node(atom) {
            forms.entry(*form).or_default().push(match comparison {
                Comparison::AtLeast => (bound, 0, !atom),
                Comparison::Equal => (bound, 1, atom),
                Comparison::AtMost => (bound, 2, atom),
            });
        }
    }
    let mut axioms = Vec::new();
    for mut literals in forms.into_values() {
        literals.sort_unstable();
        let (mut below, mut equations) = (None, Vec::new());
        for (_, rank, literal) in literals {
            if rank == 1 {
                axioms.extend(below.into_iter().chain(equations.last().copied()).map(|other: Term| [!other, !literal]));
                equations.push(literal);
            } else {
                axioms.extend(equations.drain(..).chain(below.replace(literal)).map(|tighter| [!tighter, literal]));
            }
        }
    }
    axioms
}

fn interpretation(problem: &Problem, search: &Mcsat) -> Interpretation {
    let terms = &problem.terms;
    let constants = problem.symbols.iter().filter(|&&symbol| terms.symbol(symbol).arguments.is_empty());
    let definitions = constants.map(|&symbol| {
        let constant = terms.apply(symbol, []);
        let value = search.value(constant);
        (symbol, if terms.is_formula(constant) { Term::from_bool(value.is_one()) } else { terms.number(value) })
    });
    Interpretation { definitions: definitions.collect(), ..Interpretation::default() }
}

//! Symbols that stand for a term, and the steps that say so.

use crate::certificate::{Inference, Proof, StepId, defining_clauses};
use crate::logic::{Sort, SymbolInfo, Term, Terms};

/// A new predicate applied to the free variables of the formula, which it unfolds to. `None` if
/// writing the formula over formals would capture one of them.
pub(super) fn predicate_for(terms: &Terms, name: String, formula: Term) -> Option<Term> {
    let variables = terms.free_variables(formula);
    let arguments: Vec<Sort> = variables.iter().filter_map(|&variable| terms.sort(variable)).collect();
    let to_formals: Vec<_> = variables.iter().copied().zip(terms.formals(&arguments)).collect();
    let body = terms.substitute_all(&[formula], &to_formals)?[0];
    let back: Vec<_> = to_formals.iter().map(|&(variable, formal)| (formal, variable)).collect();
    (terms.substitute_all(&[body], &back)?[0] == formula).then(|| {
        terms.apply(terms.add_symbol(SymbolInfo { name, arguments, result: None, definition: Some(body) }), variables)
    })
}

/// A new constant that equals the closed term.
pub(super) fn constant_for(terms: &Terms, name: String, sort: Sort, term: Term) -> Term {
    let info = SymbolInfo { name, arguments: Vec::new(), result: Some(sort), definition: Some(term) };
    terms.apply(terms.add_symbol(info), [])
}

/// A step for each clause that defines the term.
pub(super) fn unfolding(terms: &Terms, proof: &Proof, term: Term) -> Vec<StepId> {
    let clauses = defining_clauses(terms, term).into_iter();
    clauses.map(|clause| proof.add(clause, Inference::Definition(term.positive()))).collect()
}

/// The step `¬formula ∨ parts`, which must be one of the formula's defining clauses.
pub(super) fn expansion(proof: &Proof, formula: Term, parts: &[Term]) -> StepId {
    let clause: Box<[Term]> = [!formula].into_iter().chain(parts.iter().copied()).collect();
    proof.add(clause, Inference::Definition(formula.positive()))
}

//! Quantifiers over arithmetic, Booleans and finite sorts, in any alternation.
//!
//! To the solver of a formula its outermost quantifiers are atoms. Each one that a solution relies on
//! is put to the test at the solution's values, by a solver of its own for the negated body. The
//! `Ruling` holds in a whole region around those values, and if it contradicts the solution it
//! becomes a lemma. Regions come from model-based projection, so they are finitely many and the
//! search ends.

mod dialogue;
mod level;
#[cfg(test)]
pub(crate) mod oracle;
mod search;
mod separate;
#[cfg(test)]
mod tests;

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Inference, Proof, StepId};
use crate::logic::{Node, Problem, Sort, Term, Terms};
use crate::lra::{Projection, implicant, project};
use crate::smt::{Decision, Solver};
pub(crate) use dialogue::Dialogue;
use level::Tier;
use search::{Descent, Records};

/// Whether `decide_quantified` applies: no uninterpreted sort, and no symbol with arguments, occurs
/// under a quantifier.
pub(crate) fn is_decidable(problem: &Problem) -> bool {
    let terms = &*problem.terms;
    let is_uninterpreted = |term: Term| {
        matches!(terms.sort(term), Some(Sort::Opaque(_)))
            || matches!(terms.node(term), Node::Apply(_, arguments) if !arguments.is_empty())
    };
    problem.assertions.iter().all(|assertion| {
        let mut found = false;
        terms.subterms(outermost_quantifiers(terms, assertion.formula), |term| {
            found |= is_uninterpreted(term);
            !found
        });
        !found
    })
}

/// Decides a problem that `is_decidable`.
pub(crate) fn decide_quantified(
    problem: &Problem,
    proof: Option<&Proof>,
    budget: &Budget,
) -> Result<Decision, Exhausted> {
    let mut root = Tier::new(&problem.terms, proof);
    for assertion in &problem.assertions {
        root.assert(assertion.formula, proof.map(|proof| proof.add([assertion.formula], Inference::Input)), budget)?;
    }
    let is_satisfiable = Descent::new(&problem.terms, proof, &mut Records::default(), budget).solve(&mut root, &[])?;
    Ok(match is_satisfiable {
        true => Decision::Sat(root.solver.interpretation(problem)),
        false => Decision::Unsat(proof.map(|_| root.solver.refutation())),
    })
}

/// If the clause is valid, a step that derives part of it from no input. Predicates that are defined
/// by their arguments alone may occur anywhere; apart from those the clause is as `is_decidable` asks.
pub(crate) fn prove(
    terms: &Terms,
    clause: &[Term],
    proof: &Proof,
    budget: &Budget,
) -> Result<Option<StepId>, Exhausted> {
    let mut root = Tier::new(terms, Some(proof));
    let assumptions: Vec<Term> = clause.iter().map(|&literal| !literal).collect();
    for &assumption in &assumptions {
        root.admit(assumption, budget)?;
    }
    let falsifiable =
        Descent::new(terms, Some(proof), &mut Records::default(), budget).solve(&mut root, &assumptions)?;
    Ok((!falsifiable).then(|| root.solver.refutation()))
}

/// Values of the variables at which a formula as `is_decidable` asks is true, if there are any.
pub(crate) fn solution(
    terms: &Terms,
    formula: Term,
    variables: &[Term],
    budget: &Budget,
) -> Result<Option<Vec<Rational>>, Exhausted> {
    let mut root = Tier::new(terms, None);
    root.assert(formula, None, budget)?;
    let is_satisfiable = Descent::new(terms, None, &mut Records::default(), budget).solve(&mut root, &[])?;
    Ok(is_satisfiable.then(|| variables.iter().map(|&variable| root.solver.value(variable)).collect()))
}

/// Projections whose disjunction is `∃ variables. formula`. The variables occur in arithmetic only.
pub(crate) fn cells(
    terms: &Terms,
    formula: Term,
    variables: &[Term],
    budget: &Budget,
) -> Result<Vec<Projection>, Exhausted> {
    let mut solver = Solver::new(terms, None);
    solver.assert(formula);
    let mut cells = Vec::new();
    while solver.check(&[], budget)? {
        let mut value = |term| solver.value(term);
        let literals = implicant(terms, &[formula], &mut value);
        budget.spend(2 * literals.len() as u64)?;
        let cell = project(terms, &literals, variables, &mut value);
        solver.assert(!terms.and(cell.literals.iter().copied()));
        cells.push(cell);
    }
    Ok(cells)
}

/// The quantified subformulas that lie under no other one, without their negations.
pub(crate) fn outermost_quantifiers(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut found = Vec::new();
    if terms.has_quantifier(formula) {
        terms.subterms([formula], |term| {
            let is_quantifier = matches!(terms.node(term), Node::Forall(..));
            found.extend(is_quantifier.then_some(term));
            !is_quantifier && terms.has_quantifier(term)
        });
    }
    found
}

//! The commands that are answered with formulas: `get-qe`, `(apply qe)` and `get-interpolants`.

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::eliminate::{NoFormula, interpolants, verified_quantifier_free};
use crate::logic::{Problem, Term, Terms};
use crate::print;
use crate::read::Format;

fn text(terms: &Terms, formula: Term) -> String {
    print::formula(terms, formula, Format::SmtLib, &[])
}

pub(super) fn get_qe(problem: &Problem, formula: Term, budget: &Budget) -> Result<String, NoFormula> {
    Ok(text(&problem.terms, verified_quantifier_free(&problem.terms, formula, budget)?))
}

/// The assertions without their quantifiers, as z3 prints a goal.
pub(super) fn apply_qe(problem: &Problem, budget: &Budget) -> Result<String, NoFormula> {
    let terms = &*problem.terms;
    let mut formulas = Vec::new();
    for assertion in &problem.assertions {
        formulas.extend(terms.conjuncts(verified_quantifier_free(terms, assertion.formula, budget)?));
    }
    if formulas.contains(&Term::FALSE) {
        formulas = vec![Term::FALSE];
    }
    let mut seen = FxHashSet::default();
    formulas.retain(|&formula| seen.insert(formula));
    let lines: String = formulas.into_iter().map(|formula| format!("  {}\n", text(terms, formula))).collect();
    Ok(format!("(goals\n(goal\n{lines}  :precision precise :depth 1)\n)"))
}

/// Each group is a list of named formulas. If they need the other assertions or the assumptions to contradict
/// each other, those are the background.
pub(super) fn get_interpolants(problem: &Problem, groups: &[Vec<Term>], budget: &Budget) -> Result<String, NoFormula> {
    let terms = &*problem.terms;
    let parts: Vec<Term> = groups.iter().map(|group| terms.and(group.iter().copied())).collect();
    let named: FxHashSet<Term> = groups.iter().flatten().copied().collect();
    let others =
        problem.assertions.iter().map(|assertion| assertion.formula).filter(|formula| !named.contains(formula));
    let background = terms.and(others);
    let found = match interpolants(terms, &parts, Term::TRUE, budget) {
        Err(NoFormula::Satisfiable) if background != Term::TRUE => interpolants(terms, &parts, background, budget),
        alone => alone,
    }?;
    Ok(format!("({})", found.into_iter().map(|formula| text(terms, formula)).collect::<Vec<_>>().join("\n ")))
}

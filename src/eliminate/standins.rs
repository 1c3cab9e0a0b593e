//! Puts fresh variables in the place of subterms that arithmetic cannot look into.
//!
//! Equal subterms get one variable, so whatever satisfies a formula also satisfies its image.

use rustc_hash::FxHashMap;

use crate::logic::{Sort, Term, Terms};

#[derive(Default)]
pub(crate) struct Standins {
    images: FxHashMap<Term, Term>,
    /// Each variable with the term that it stands for; a formula as its `Truth`.
    pairs: Vec<(Term, Term)>,
}

impl Standins {
    /// Replaces the outermost subterms that are hidden.
    pub fn hide(&mut self, terms: &Terms, root: Term, is_hidden: impl Fn(Term) -> bool) -> Term {
        terms.rewrite(root, &mut self.images, |term| {
            if !is_hidden(term) {
                return None;
            }
            let variable = terms.fresh_variable(match terms.sort(term) {
                None => Sort::Bool,
                Some(Sort::Opaque(_)) => Sort::Real,
                Some(sort) => sort,
            });
            let is_formula = terms.is_formula(term);
            self.pairs.push((variable, if is_formula { terms.truth(term) } else { term }));
            Some(if is_formula { terms.holds(variable) } else { variable })
        })
    }

    /// Puts the hidden subterms back into a formula without quantifiers.
    pub fn restore(&self, terms: &Terms, formula: Term) -> Term {
        terms.substitute(formula, &self.pairs)
    }
}

//! A problem as it was written: declarations and closed formulas, before any preprocessing.

use std::sync::Arc;

use super::{Sort, Symbol, Term, Terms};

/// A set of formulas whose satisfiability is in question.
#[derive(Clone, Default)]
pub struct Problem {
    pub(crate) terms: Arc<Terms>,
    /// The declared enumerations and uninterpreted sorts, with distinct names.
    pub(crate) sorts: Vec<Sort>,
    /// The declared symbols, with distinct names. A model defines each of them.
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) assertions: Vec<Assertion>,
    pub(crate) conjecture: Option<Conjecture>,
    /// For a counter machine, the names of its start variables. The first assertion binds them.
    pub(crate) start_variables: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    /// Closed. Its bound variables are numbered from 0 in the order of their binders, so that the
    /// formula does not depend on the rest of the file.
    pub formula: Term,
    /// The user's name of each variable, by index. Variables from macros are fresh and have none.
    pub variable_names: Vec<String>,
    /// Where it starts, counting from 1.
    pub line: usize,
    /// In characters, counting from 1.
    pub column: usize,
    /// The statement as written, on one line, cut short if it is long.
    pub text: String,
}

/// Marks that one assertion is a negated conjecture.
#[derive(Clone, Debug)]
pub(crate) struct Conjecture {
    /// The position of the negation among the assertions.
    pub assertion: usize,
    /// The declared constants that stand for its universal variables; their values show a failure.
    pub constants: Vec<Symbol>,
}

impl Problem {
    /// Whether some assertion has a term of an array sort.
    pub(crate) fn has_array(&self) -> bool {
        self.assertions.iter().any(|assertion| self.terms.has_array(assertion.formula))
    }

    /// The declared sorts that are no enumerations.
    pub(crate) fn opaque_sorts(&self) -> impl Iterator<Item = Sort> {
        self.sorts.iter().copied().filter(|sort| matches!(sort, Sort::Opaque(_)))
    }

    pub(crate) fn has_opaque_sort(&self) -> bool {
        self.opaque_sorts().next().is_some()
    }

    /// What an answer needs of a problem. A model names its arguments after the variables of the assertions.
    pub(crate) fn declarations(&self) -> Problem {
        let Problem { terms, sorts, symbols, assertions, conjecture, start_variables } = self;
        Problem {
            terms: terms.clone(),
            sorts: sorts.clone(),
            symbols: symbols.clone(),
            assertions: assertions.iter().filter(|assertion| !assertion.variable_names.is_empty()).cloned().collect(),
            conjecture: conjecture.clone(),
            start_variables: start_variables.clone(),
        }
    }
}

//! The local names of one statement: quantified variables and `let` bindings.
//!
//! Invariant: each binder gets a variable of its own, so moving a term under a binder captures nothing.

use rustc_hash::FxHashMap;

use super::value::Typed;
use crate::logic::{Sort, Term, Terms};

#[derive(Default)]
pub(super) struct LocalNames<'t> {
    bindings: FxHashMap<&'t str, Typed>,
    /// Each bound name with what it hides.
    trail: Vec<(&'t str, Option<Typed>)>,
    /// The names of the variables so far, by index.
    names: Vec<String>,
    /// The variables that the statement binds by using them.
    implicit: Vec<Term>,
    /// A macro takes fresh variables, which cannot meet those of the place where it is used.
    is_macro: bool,
}

impl<'t> LocalNames<'t> {
    pub fn for_macro() -> LocalNames<'t> {
        LocalNames { is_macro: true, ..LocalNames::default() }
    }

    /// Its variables are numbered after these.
    pub fn after(names: Vec<String>) -> LocalNames<'t> {
        LocalNames { names, ..LocalNames::default() }
    }

    pub fn is_macro(&self) -> bool {
        self.is_macro
    }

    pub fn lookup(&self, name: &str) -> Option<Typed> {
        self.bindings.get(name).copied()
    }

    pub fn depth(&self) -> usize {
        self.trail.len()
    }

    pub fn bind(&mut self, name: &'t str, meaning: Typed) {
        self.trail.push((name, self.bindings.insert(name, meaning)));
    }

    pub fn unbind_to(&mut self, depth: usize) {
        for (name, hidden) in self.trail.drain(depth..).rev() {
            match hidden {
                Some(meaning) => self.bindings.insert(name, meaning),
                None => self.bindings.remove(name),
            };
        }
    }

    pub fn new_variable(&mut self, terms: &Terms, name: &str, sort: Sort) -> Term {
        if self.is_macro {
            return terms.fresh_variable(sort);
        }
        self.names.push(name.to_owned());
        terms.variable(self.names.len() as u32 - 1, sort)
    }

    pub fn bind_variable(&mut self, terms: &Terms, name: &'t str, sort: Sort) -> Term {
        let variable = self.new_variable(terms, name, sort);
        self.bind(name, Typed::variable(terms, variable, sort));
        variable
    }

    /// Binds a name that is not in scope for the whole statement.
    pub fn bind_implicit(&mut self, terms: &Terms, name: &'t str, sort: Sort) -> Typed {
        let meaning = Typed::variable(terms, self.new_implicit(terms, name, sort), sort);
        self.bindings.insert(name, meaning);
        meaning
    }

    /// A variable that ranges over the whole statement, and that no name is bound to.
    pub fn new_implicit(&mut self, terms: &Terms, name: &str, sort: Sort) -> Term {
        let variable = self.new_variable(terms, name, sort);
        self.implicit.push(variable);
        variable
    }

    /// Ends the statement: the formula for all values of the implicit variables, and the names of all variables.
    pub fn close(&mut self, terms: &Terms, formula: Term) -> (Term, Vec<String>) {
        let closed = terms.forall(&std::mem::take(&mut self.implicit), formula);
        self.bindings.clear();
        // Clearing costs as much as the table is large, and the next statement may be small.
        self.bindings.shrink_to(64);
        self.trail.clear();
        (closed, std::mem::take(&mut self.names))
    }
}

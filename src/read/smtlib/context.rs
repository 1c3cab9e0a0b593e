//! The assertion stack of a script: what is declared and asserted, level by level.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::theory;
use super::tokens::Sexp;
use crate::logic::{Problem, Sort, SortInfo, Symbol, SymbolInfo, Term};
use crate::read::InputError;
use crate::read::error::{Fault, Result, shown};
use crate::read::value::Typed;

pub(super) enum Meaning {
    /// A constant, a constructor, a named term or a macro without parameters.
    Value(Typed),
    Function(Symbol),
    Macro(Box<Macro>),
    /// From `declare-var`: each rule binds it anew.
    RuleVariable(Sort),
}

pub(super) struct Macro {
    pub parameters: Vec<Term>,
    pub sorts: Vec<Sort>,
    pub body: Typed,
}

enum Declared {
    Name(Arc<str>),
    Sort(Arc<str>),
}

/// How much there was at a `push`.
#[derive(Default)]
struct Level {
    /// `(push 3)` makes three equal levels.
    count: u64,
    declared: usize,
    sorts: usize,
    symbols: usize,
    assertions: usize,
    labels: usize,
    was_complete: bool,
}

#[derive(Default)]
pub(super) struct Context {
    pub problem: Problem,
    /// The names of assertions, by position.
    pub assertion_names: BTreeMap<usize, String>,
    /// The formulas that were given names.
    pub labels: Vec<(String, Term)>,
    /// The first refused command that would have changed the problem, while its level lasts.
    pub dropped: Option<InputError>,
    /// `:global-declarations`: declarations outlive their level.
    pub is_global: bool,
    names: FxHashMap<Arc<str>, Meaning>,
    sorts: FxHashMap<Arc<str>, Sort>,
    declared: Vec<Declared>,
    levels: Vec<Level>,
}

impl Context {
    pub fn lookup(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name)
    }

    pub fn sort(&self, sort: Sexp) -> Result<Sort> {
        let name = sort.as_symbol();
        match name {
            Some("Real") => Ok(Sort::Real),
            Some("Int") => Ok(Sort::Int),
            Some("Bool") => Ok(Sort::Bool),
            _ => name.and_then(|name| self.sorts.get(name)).copied().ok_or_else(|| theory::unknown_sort(sort)),
        }
    }

    /// The symbol, if it may be declared.
    pub fn new_name<'t>(&self, name: Sexp<'t>) -> Result<&'t str> {
        let symbol = name.symbol("a name")?;
        if theory::is_reserved(symbol) || self.names.contains_key(symbol) {
            return Err(taken(name, symbol));
        }
        Ok(symbol)
    }

    fn new_sort_name<'t>(&self, name: Sexp<'t>) -> Result<&'t str> {
        let symbol = name.symbol("the name of a sort")?;
        if matches!(symbol, "Real" | "Int" | "Bool") || self.sorts.contains_key(symbol) {
            return Err(taken(name, symbol));
        }
        Ok(symbol)
    }

    pub fn define(&mut self, name: Sexp, meaning: Meaning) -> Result<()> {
        let name: Arc<str> = self.new_name(name)?.into();
        self.declared.push(Declared::Name(name.clone()));
        self.names.insert(name, meaning);
        Ok(())
    }

    pub fn declare(&mut self, name: Sexp, arguments: Vec<Sort>, sort: Sort) -> Result<()> {
        let (terms, is_constant) = (&self.problem.terms, arguments.is_empty());
        let result = (sort != Sort::Bool).then_some(sort);
        let info = SymbolInfo { name: name.symbol("a name")?.to_owned(), arguments, result, definition: None };
        let symbol = terms.add_symbol(info);
        let meaning = match is_constant {
            true => Meaning::Value(Typed { term: terms.apply(symbol, []), sort }),
            false => Meaning::Function(symbol),
        };
        self.define(name, meaning)?;
        self.problem.symbols.push(symbol);
        Ok(())
    }

    pub fn define_sort(&mut self, name: Sexp, sort: Sort) -> Result<()> {
        let name: Arc<str> = self.new_sort_name(name)?.into();
        self.declared.push(Declared::Sort(name.clone()));
        self.sorts.insert(name, sort);
        Ok(())
    }

    /// An enumeration, or an uninterpreted sort if there are no constructors.
    pub fn declare_sort(&mut self, name: Sexp, constructors: &[Sexp]) -> Result<()> {
        let elements = constructors.iter().map(|name| self.new_name(*name).map(str::to_owned));
        let info = SortInfo { name: self.new_sort_name(name)?.to_owned(), elements: elements.collect::<Result<_>>()? };
        let sort = self.problem.terms.add_sort(info);
        self.define_sort(name, sort)?;
        self.problem.sorts.push(sort);
        for (value, constructor) in (0..).zip(constructors) {
            let term = self.problem.terms.number(value.into());
            self.define(*constructor, Meaning::Value(Typed { term, sort }))?;
        }
        Ok(())
    }

    pub fn push(&mut self, count: u32) {
        if count > 0 {
            self.levels.push(Level {
                count: count.into(),
                declared: self.declared.len(),
                sorts: self.problem.sorts.len(),
                symbols: self.problem.symbols.len(),
                assertions: self.problem.assertions.len(),
                labels: self.labels.len(),
                was_complete: self.dropped.is_none(),
            });
        }
    }

    /// False, and nothing changes, if there are fewer levels.
    pub fn pop(&mut self, count: u32) -> bool {
        let (mut kept, mut popped) = (self.levels.len(), 0);
        while popped < u64::from(count) {
            let Some(below) = kept.checked_sub(1) else { return false };
            kept = below;
            popped += self.levels[kept].count;
        }
        let oldest = self.levels.drain(kept..).next();
        if let Some(level) = oldest {
            self.return_to(&level);
            self.push((popped - u64::from(count)) as u32);
        }
        true
    }

    pub fn reset_assertions(&mut self) {
        self.levels.clear();
        self.return_to(&Level { was_complete: true, ..Level::default() });
    }

    fn return_to(&mut self, level: &Level) {
        self.problem.assertions.truncate(level.assertions);
        self.assertion_names.split_off(&level.assertions);
        self.dropped.take_if(|_| level.was_complete);
        if self.is_global {
            return;
        }
        self.labels.truncate(level.labels);
        self.problem.sorts.truncate(level.sorts);
        self.problem.symbols.truncate(level.symbols);
        for declared in self.declared.drain(level.declared..) {
            match declared {
                Declared::Name(name) => drop(self.names.remove(&name)),
                Declared::Sort(name) => drop(self.sorts.remove(&name)),
            }
        }
    }
}

fn taken(name: Sexp, symbol: &str) -> Fault {
    Fault::malformed(name.at(), format!("expected a new name, but {} already has a meaning", shown(symbol)))
}

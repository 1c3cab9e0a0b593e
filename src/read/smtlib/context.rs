//! The assertion stack of a script: what is declared and asserted, level by level.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::postponed::Postponed;
use super::sorts::{self, SortMeaning, SortTable};
use super::theory::NumeralSorts;
use super::tokens::Sexp;
use crate::logic::{Problem, Sort, SortInfo, Symbol, SymbolInfo, Term};
use crate::read::InputError;
use crate::read::error::{Fault, Result, shown};
use crate::read::value::Typed;

pub(super) enum Denotation {
    /// A constant, a constructor, a named term or a macro without parameters.
    Value(Typed),
    Function(Symbol),
    Macro(Box<Macro>),
    /// From `declare-var`. Each rule has a variable of its own for this fresh one, which macros use.
    RuleVariable(Term),
}

pub(super) struct Macro {
    pub parameters: Vec<Term>,
    pub sorts: Vec<Sort>,
    pub body: Typed,
    /// The variables of `declare-var` in the body.
    pub rule_variables: Vec<Term>,
    /// The operations in the body that are not linear as they stand, the inner ones first.
    pub postponed: Vec<Term>,
}

enum ScopedName {
    Name(Arc<str>),
    Sort(Arc<str>),
}

/// How much there was at a `push`.
#[derive(Default)]
struct PushLevel {
    /// `(push 3)` makes three equal levels.
    count: u64,
    declared: usize,
    sorts: usize,
    symbols: usize,
    assertions: usize,
    labels: usize,
    rules: usize,
    written: usize,
    was_complete: bool,
}

#[derive(Default)]
pub(super) struct Context {
    pub problem: Problem,
    /// The names of assertions, by position.
    pub assertion_names: BTreeMap<usize, String>,
    /// The formulas that were given names.
    pub labels: Vec<(String, Term)>,
    /// The positions of the assertions that are rules.
    pub rules: Vec<usize>,
    /// Where the formula of each `assert` and `rule` is in the text.
    pub written: Vec<Range<usize>>,
    /// The predicates of `declare-rel`.
    pub relations: FxHashSet<Symbol>,
    /// The name of each variable of `declare-var`.
    pub rule_variables: FxHashMap<Term, String>,
    pub postponed: Postponed,
    pub numbers: NumeralSorts,
    /// The first refused command that would have changed the problem, while its level lasts.
    pub dropped: Option<InputError>,
    /// `:global-declarations`: declarations outlive their level.
    pub is_global: bool,
    names: FxHashMap<Arc<str>, Denotation>,
    pub sorts: SortTable,
    declared: Vec<ScopedName>,
    levels: Vec<PushLevel>,
}

impl Context {
    pub fn lookup(&self, name: &str) -> Option<&Denotation> {
        self.names.get(name)
    }

    pub fn sort(&self, sort: Sexp) -> Result<Sort> {
        self.sorts.resolve(&self.problem.terms, sort)
    }

    /// Declares the instances of sorts with parameters that a command has used.
    pub fn adopt_sort_instances(&mut self) {
        for instance in self.sorts.take_used() {
            if !self.problem.sorts.contains(&instance) {
                self.problem.sorts.push(instance);
            }
        }
    }

    /// The symbol, if it may be declared.
    pub fn new_name<'t>(&self, name: Sexp<'t>) -> Result<&'t str> {
        let symbol = name.symbol("a name")?;
        if self.numbers.reserves(symbol) || self.names.contains_key(symbol) {
            return Err(taken(name, symbol));
        }
        Ok(symbol)
    }

    fn new_sort_name<'t>(&self, name: Sexp<'t>) -> Result<&'t str> {
        let symbol = name.symbol("the name of a sort")?;
        if self.numbers.reserves_sort(symbol) || self.sorts.contains(symbol) {
            return Err(taken(name, symbol));
        }
        Ok(symbol)
    }

    pub fn define(&mut self, name: Sexp, meaning: Denotation) -> Result<()> {
        let name: Arc<str> = self.new_name(name)?.into();
        self.declared.push(ScopedName::Name(name.clone()));
        self.names.insert(name, meaning);
        Ok(())
    }

    pub fn declare(&mut self, name: Sexp, arguments: Vec<Sort>, sort: Sort) -> Result<Symbol> {
        let terms = &self.problem.terms;
        let is_constant = arguments.is_empty();
        let result = (sort != Sort::Bool).then_some(sort);
        let info = SymbolInfo { name: name.symbol("a name")?.to_owned(), arguments, result, definition: None };
        let symbol = terms.add_symbol(info);
        let meaning = match is_constant {
            true => Denotation::Value(Typed { term: terms.apply(symbol, []), sort }),
            false => Denotation::Function(symbol),
        };
        self.define(name, meaning)?;
        self.problem.symbols.push(symbol);
        Ok(symbol)
    }

    pub fn define_sort(&mut self, name: Sexp, meaning: SortMeaning) -> Result<()> {
        let name: Arc<str> = self.new_sort_name(name)?.into();
        self.declared.push(ScopedName::Sort(name.clone()));
        self.sorts.insert(name, meaning);
        Ok(())
    }

    /// An enumeration, or an uninterpreted sort if there are no constructors.
    pub fn declare_sort(&mut self, name: Sexp, constructors: &[Sexp]) -> Result<()> {
        let elements = constructors.iter().map(|name| self.new_name(*name).map(str::to_owned));
        let info =
            SortInfo { name: sorts::known_as(self.new_sort_name(name)?), elements: elements.collect::<Result<_>>()? };
        let sort = self.problem.terms.add_sort(info);
        self.define_sort(name, SortMeaning::plain(sort))?;
        self.problem.sorts.push(sort);
        for (value, constructor) in (0..).zip(constructors) {
            let term = self.problem.terms.number(value.into());
            self.define(*constructor, Denotation::Value(Typed { term, sort }))?;
        }
        Ok(())
    }

    /// How many assertions no `pop` can remove.
    pub fn lasting_assertions(&self) -> usize {
        self.levels.first().map_or(self.problem.assertions.len(), |level| level.assertions)
    }

    pub fn open_levels(&self) -> u64 {
        self.levels.iter().map(|level| level.count).sum()
    }

    pub fn push(&mut self, count: u32) {
        if count > 0 {
            self.levels.push(PushLevel {
                count: count.into(),
                declared: self.declared.len(),
                sorts: self.problem.sorts.len(),
                symbols: self.problem.symbols.len(),
                assertions: self.problem.assertions.len(),
                labels: self.labels.len(),
                rules: self.rules.len(),
                written: self.written.len(),
                was_complete: self.dropped.is_none(),
            });
        }
    }

    /// False, and nothing changes, if there are fewer levels.
    pub fn pop(&mut self, count: u32) -> bool {
        let mut kept = self.levels.len();
        let mut popped = 0;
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
        self.return_to(&PushLevel { was_complete: true, ..PushLevel::default() });
    }

    fn return_to(&mut self, level: &PushLevel) {
        self.problem.assertions.truncate(level.assertions);
        self.assertion_names.split_off(&level.assertions);
        self.rules.truncate(level.rules);
        self.written.truncate(level.written);
        self.dropped.take_if(|_| level.was_complete);
        if self.is_global {
            return;
        }
        self.labels.truncate(level.labels);
        self.problem.sorts.truncate(level.sorts);
        self.problem.symbols.truncate(level.symbols);
        for declared in self.declared.drain(level.declared..) {
            match declared {
                ScopedName::Name(name) => drop(self.names.remove(&name)),
                ScopedName::Sort(name) => self.sorts.remove(&name),
            }
        }
    }
}

fn taken(name: Sexp, symbol: &str) -> Fault {
    Fault::malformed(name.at(), format!("expected a new name, but {} already has a meaning", shown(symbol)))
}

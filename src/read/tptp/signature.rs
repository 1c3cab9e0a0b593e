//! What names mean in TPTP. A symbol without a type takes individuals, `$i`.
//!
//! `$rat` and `$real` are both Real. Linear arithmetic cannot tell them apart as long as a problem
//! uses only one of them and does not ask which reals are rational; anything else is refused.

use std::vec::Drain;

use rustc_hash::FxHashMap;

use super::arithmetic;
use crate::arith::Rational;
use crate::logic::{Sort, SortInfo, Symbol, Term};
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, shown};
use crate::read::infix::{Name, Position, Vocabulary};
use crate::read::operator::Builder;
use crate::read::scope::Scope;
use crate::read::source::unescaped;
use crate::read::value::{Typed, Value};

/// What the statement that is being read allows.
#[derive(Clone, Copy, Default)]
pub(super) struct Dialect {
    pub has_numbers: bool,
    pub has_free_variables: bool,
    pub is_conjecture: bool,
}

pub(super) struct Signature<'b> {
    pub assembly: Assembly,
    pub dialect: Dialect,
    /// The constants in double quotes, which are distinct.
    pub objects: Vec<Term>,
    builder: Builder<'b>,
    sorts: FxHashMap<String, Sort>,
    symbols: FxHashMap<String, Symbol>,
    /// Whether the problem is about `$real` or about `$rat`, once that is known.
    is_real: Option<bool>,
}

impl<'b> Signature<'b> {
    pub fn new(builder: Builder<'b>) -> Self {
        let (assembly, dialect, objects, sorts, symbols) = Default::default();
        Signature { assembly, dialect, objects, builder, sorts, symbols, is_real: None }
    }

    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.sorts.get(name).copied().unwrap_or_else(|| {
            let sort = self.builder.terms.add_sort(SortInfo { name: plain(name), elements: Vec::new() });
            self.assembly.sorts.push(sort);
            *self.sorts.entry(name.to_owned()).or_insert(sort)
        })
    }

    pub fn declare(&mut self, name: &str, at: usize, arguments: Vec<Sort>, sort: Sort) -> Result<Symbol> {
        let terms = self.builder.terms;
        let Some(&symbol) = self.symbols.get(name) else {
            let symbol = self.assembly.declare(terms, plain(name), arguments, sort);
            return Ok(*self.symbols.entry(name.to_owned()).or_insert(symbol));
        };
        if terms.symbol(symbol).arguments != arguments || terms.symbol(symbol).result.unwrap_or(Sort::Bool) != sort {
            return Err(Fault::malformed(at, format!("expected a new name, but {} has another type", shown(name))));
        }
        Ok(symbol)
    }

    fn apply(&mut self, name: Name, arguments: &[Value]) -> Result<Value> {
        if let Some(&symbol) = self.symbols.get(name.text) {
            return self.builder.apply(symbol, name.at, arguments);
        }
        let is_predicate = name.position == Position::Formula;
        let sorts = arguments.iter().map(|_| self.declare_sort("$i")).collect();
        let sort = if is_predicate { Sort::Bool } else { self.declare_sort("$i") };
        let symbol = self.declare(name.text, name.at, sorts, sort)?;
        if name.text.starts_with('"') {
            self.objects.extend((!is_predicate).then(|| self.builder.terms.apply(symbol, [])));
        }
        let hint = || format!("give {} a type, as in `tff(p_type, type, p: $int > $o).`", shown(name.text));
        self.builder.apply(symbol, name.at, arguments).map_err(|fault| fault.with_hint(hint()))
    }
}

/// A name without its single quotes.
pub(super) fn plain(name: &str) -> String {
    name.strip_prefix('\'').map_or_else(|| name.to_owned(), |quoted| unescaped(&quoted[..quoted.len() - 1]))
}

impl<'t> Vocabulary<'t> for Signature<'_> {
    fn name(&mut self, name: Name<'t>, scope: &mut Scope<'t>) -> Result<Typed> {
        let terms = self.builder.terms;
        match name.text {
            "$true" | "$false" => Ok(Typed::formula(Term::from_bool(name.text == "$true"))),
            text if text.starts_with('$') => {
                Err(Fault::unsupported(name.at, format!("the defined symbol {}", shown(text))))
            }
            text if !text.starts_with(|first: char| first.is_ascii_uppercase()) => {
                Ok(self.apply(name, &[])?.typed(terms))
            }
            text if !self.dialect.has_free_variables => {
                let fault =
                    Fault::malformed(name.at, format!("expected a quantifier to bind the variable {}", shown(text)));
                Err(fault.with_hint("a quantifier reaches over one unit only: write `! [X] : (p(X) => q(X))`"))
            }
            text => {
                let sort = self.declare_sort("$i");
                Ok(match self.dialect.is_conjecture {
                    true => self.assembly.conjecture_constant(terms, text, sort),
                    false => scope.bind_implicit(terms, text, sort),
                })
            }
        }
    }

    fn call(&mut self, name: Name<'t>, arguments: Drain<Value>) -> Result<Value> {
        if !name.text.starts_with('$') {
            return self.apply(name, arguments.as_slice());
        }
        let may_be_irrational = |value: &Value| value.sort == Sort::Real && self.builder.constant(value).is_none();
        if matches!(name.text, "$is_rat" | "$to_rat")
            && self.is_real == Some(true)
            && arguments.as_slice().iter().any(may_be_irrational)
        {
            return Err(Fault::unsupported(name.at, format!("{} of a `$real`", shown(name.text))));
        }
        arithmetic::call(self.builder, name, arguments)
    }

    fn sort(&mut self, name: &'t str, at: usize) -> Result<Sort> {
        match name {
            "" | "$i" => Ok(self.declare_sort("$i")),
            "$o" => Ok(Sort::Bool),
            "$int" => Ok(Sort::Int),
            "$rat" | "$real" if *self.is_real.get_or_insert(name == "$real") == (name == "$real") => Ok(Sort::Real),
            "$rat" | "$real" => Err(Fault::unsupported(at, "both `$rat` and `$real` in one problem")),
            "$tType" => Err(Fault::unsupported(at, "polymorphism")),
            _ => {
                let unknown = || Fault::malformed(at, format!("expected a declared type, found {}", shown(name)));
                self.sorts.get(name).copied().ok_or_else(unknown)
            }
        }
    }

    fn number(&mut self, text: &str, at: usize) -> Result<(Rational, Sort)> {
        if !self.dialect.has_numbers {
            return Err(Fault::unsupported(at, "a number in an untyped formula").with_hint("arithmetic needs `tff`"));
        }
        let number = arithmetic::number(text, at)?;
        self.builder.budget.spend(number.0.words())?;
        Ok(number)
    }
}

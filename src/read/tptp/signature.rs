//! What names mean in TPTP. A symbol without a type takes individuals, `$i`, and its name may
//! stand for several symbols: a predicate and a function of each arity.
//!
//! `$rat` and `$real` are both Real. Linear arithmetic cannot tell them apart as long as a problem
//! uses only one of them and does not ask which reals are rational; anything else is refused.

use std::vec::Drain;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic;
use crate::arith::Rational;
use crate::logic::{Sort, SortInfo, Symbol, Term};
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, shown};
use crate::read::infix::{Lexicon, Name, Position};
use crate::read::operator::TermBuilder;
use crate::read::scope::LocalNames;
use crate::read::text::unescaped;
use crate::read::value::{Operand, Typed};

/// What the statement that is being read allows.
#[derive(Clone, Copy, Default)]
pub(super) struct Dialect {
    /// `tff` and `tcf`, which have numbers and Boolean arguments.
    pub is_typed: bool,
    pub has_free_variables: bool,
    pub is_conjecture: bool,
}

pub(super) struct TptpSignature<'b> {
    pub assembly: Assembly,
    pub dialect: Dialect,
    /// The constants in double quotes, which are distinct.
    pub objects: Vec<Term>,
    builder: TermBuilder<'b>,
    sorts: FxHashMap<String, Sort>,
    /// The symbols of each name, in the order of their first use.
    symbols: FxHashMap<String, Vec<Symbol>>,
    /// The names that were given a type. They have only one symbol.
    typed: FxHashSet<String>,
    /// Whether the problem is about `$real` or about `$rat`, once that is known.
    is_real: Option<bool>,
}

impl<'b> TptpSignature<'b> {
    pub fn new(builder: TermBuilder<'b>) -> Self {
        TptpSignature {
            assembly: Assembly::default(),
            dialect: Dialect::default(),
            objects: Vec::new(),
            builder,
            sorts: FxHashMap::default(),
            symbols: FxHashMap::default(),
            typed: FxHashSet::default(),
            is_real: None,
        }
    }

    pub fn is_over_rationals(&self) -> bool {
        self.is_real == Some(false)
    }

    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.sorts.get(name).copied().unwrap_or_else(|| {
            let sort = self.builder.terms.add_sort(SortInfo { name: known_as(name), elements: Vec::new() });
            self.assembly.sorts.push(sort);
            *self.sorts.entry(name.to_owned()).or_insert(sort)
        })
    }

    /// Gives a name its type. That may be repeated, and may follow uses that agree with it.
    pub fn declare(&mut self, name: &str, at: usize, arguments: Vec<Sort>, sort: Sort) -> Result<()> {
        if name.starts_with('"') && (sort == Sort::Bool || !arguments.is_empty()) {
            return Err(Fault::ill_sorted(at, format!("expected the type of a constant for {}", shown(name))));
        }
        let is_same = |symbol: Symbol| {
            let info = self.builder.terms.symbol(symbol);
            info.arguments == arguments && info.result.unwrap_or(Sort::Bool) == sort
        };
        match self.symbols.get(name).map(Vec::as_slice) {
            None => drop(self.add_symbol(name, arguments, sort)),
            Some(&[symbol]) if is_same(symbol) => {}
            Some(_) => {
                return Err(Fault::ill_sorted(
                    at,
                    format!("expected a new name, but {} has another type", shown(name)),
                ));
            }
        }
        self.typed.insert(name.to_owned());
        Ok(())
    }

    fn add_symbol(&mut self, name: &str, arguments: Vec<Sort>, sort: Sort) -> Symbol {
        let terms = self.builder.terms;
        let symbol = self.assembly.declare(terms, known_as(name), arguments, sort);
        let namesakes = self.symbols.entry(name.to_owned()).or_default();
        if !namesakes.is_empty() {
            self.assembly.namesakes.push(symbol);
        }
        namesakes.push(symbol);
        if name.starts_with('"') {
            self.objects.push(terms.apply(symbol, []));
        }
        symbol
    }

    /// The symbol that an earlier statement has made for this use of the name.
    fn known_symbol(&self, name: Name, arity: usize) -> Option<Symbol> {
        let terms = self.builder.terms;
        let symbols = self.symbols.get(name.text)?;
        let fitting = || symbols.iter().copied().filter(|&symbol| terms.symbol(symbol).arguments.len() == arity);
        let is_predicate = name.position == Position::Formula;
        let exact = fitting().find(|&symbol| terms.symbol(symbol).result.is_none() == is_predicate);
        // Only the untyped languages tell by the place alone whether it wants a formula.
        let is_either = self.dialect.is_typed || name.position == Position::Either;
        let has_one_symbol = || name.text.starts_with('"') || self.typed.contains(name.text);
        exact.or_else(|| fitting().next().filter(|_| is_either)).or_else(|| has_one_symbol().then(|| symbols[0]))
    }

    fn apply(&mut self, name: Name, arguments: &[Operand]) -> Result<Operand> {
        if let Some(symbol) = self.known_symbol(name, arguments.len()) {
            return self.builder.apply(symbol, name.at, arguments);
        }
        let is_predicate = name.position == Position::Formula && !name.text.starts_with('"');
        let sorts = arguments.iter().map(|_| self.declare_sort("$i")).collect();
        let sort = if is_predicate { Sort::Bool } else { self.declare_sort("$i") };
        let symbol = self.add_symbol(name.text, sorts, sort);
        let hint = || format!("give {} a type, as in `tff(p_type, type, p: $int > $o).`", shown(name.text));
        self.builder.apply(symbol, name.at, arguments).map_err(|fault| fault.with_hint(hint()))
    }
}

/// A name without its single quotes.
pub(super) fn plain(name: &str) -> String {
    name.strip_prefix('\'').map_or_else(|| name.to_owned(), |quoted| unescaped(&quoted[..quoted.len() - 1]))
}

/// The name in models and certificates. It keeps its quotes if it would look like a distinct object or like `$i`.
fn known_as(name: &str) -> String {
    let needs_quotes = name.starts_with("'\"") || name.starts_with("'\\'") || name == "'$i'";
    if needs_quotes { name.to_owned() } else { plain(name) }
}

impl<'t> Lexicon<'t> for TptpSignature<'_> {
    fn name(&mut self, name: Name<'t>, scope: &mut LocalNames<'t>) -> Result<Typed> {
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

    fn call(&mut self, name: Name<'t>, arguments: Drain<Operand>) -> Result<Operand> {
        if !name.text.starts_with('$') {
            return self.apply(name, arguments.as_slice());
        }
        let may_be_irrational = |value: &Operand| value.sort == Sort::Real && self.builder.constant(value).is_none();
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
            "" | "$i" | "$iType" => Ok(self.declare_sort("$i")),
            "$o" | "$oType" => Ok(Sort::Bool),
            "$int" => Ok(Sort::Int),
            "$rat" | "$real" if *self.is_real.get_or_insert(name == "$real") == (name == "$real") => Ok(Sort::Real),
            "$rat" | "$real" => Err(Fault::unsupported(at, "both `$rat` and `$real` in one problem")),
            "$tType" => Err(Fault::unsupported(at, "polymorphism")),
            _ if name.starts_with('$') => Err(Fault::unsupported(at, format!("the defined type {}", shown(name)))),
            _ => {
                let unknown = || Fault::ill_sorted(at, format!("expected a declared type, found {}", shown(name)));
                self.sorts.get(name).copied().ok_or_else(unknown)
            }
        }
    }

    fn number(&mut self, text: &str, at: usize) -> Result<(Rational, Sort)> {
        if !self.dialect.is_typed {
            return Err(Fault::unsupported(at, "a number in an untyped formula").with_hint("arithmetic needs `tff`"));
        }
        let number = arithmetic::number(text, at)?;
        self.builder.budget.spend(number.0.words())?;
        Ok(number)
    }
}

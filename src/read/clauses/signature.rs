//! What names mean in a clause file, and the sorts of predicates that are not declared.
//!
//! An argument of such a predicate is Int if it is Int wherever the predicate is used. One Real use
//! makes it Real, and an Int variable there still ranges over the whole numbers only.

use std::vec::Drain;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Node, Sort, SortInfo, Symbol, Term};
use crate::read::Format;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, counted, shown};
use crate::read::infix::{Lexicon, Name, Position, TextSpan};
use crate::read::operator::{TermBuilder, common_sort};
use crate::read::scope::LocalNames;
use crate::read::text::{newlines, unescaped};
use crate::read::value::{Operand, Typed};

/// What a statement makes of variables that nothing binds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknowns {
    Variables,
    Constants,
    /// An assumption has none.
    Refused,
    /// A definition has only those of its atom.
    Undefined,
}

#[derive(Clone, Copy)]
enum NameUse {
    Variable(Sort),
    Value(Typed),
    Symbol(Symbol),
    /// A predicate without a declaration: its place in `Assembly::inferred`, and its first use.
    Inferred {
        index: usize,
        at: usize,
    },
}

pub(super) struct ClauseSignature<'t, 'b> {
    pub builder: TermBuilder<'b>,
    pub assembly: Assembly,
    pub unknowns: Unknowns,
    text: &'t str,
    format: Format,
    sorts: FxHashMap<&'t str, Sort>,
    names: FxHashMap<&'t str, NameUse>,
    /// The predicates of `const p : Bool`, which constraints may use.
    flags: FxHashSet<Symbol>,
}

impl<'t, 'b> ClauseSignature<'t, 'b> {
    pub fn new(text: &'t str, format: Format, builder: TermBuilder<'b>) -> Self {
        let sorts = [("Real", Sort::Real), ("Int", Sort::Int), ("Bool", Sort::Bool)].into_iter().collect();
        ClauseSignature {
            builder,
            assembly: Assembly::default(),
            unknowns: Unknowns::Variables,
            text,
            format,
            sorts,
            names: FxHashMap::default(),
            flags: FxHashSet::default(),
        }
    }

    pub fn finish(self) -> Assembly {
        self.assembly
    }

    /// An enumeration, or an uninterpreted sort if there are no elements. Like every declaration,
    /// it may be repeated, so that a printed model can be added to its problem.
    pub fn declare_sort(&mut self, name: &'t str, at: usize, elements: &[TextSpan]) -> Result<Sort> {
        let terms = self.builder.terms;
        let names = elements.iter().map(|element| unescaped(element.of(self.text))).collect();
        match self.sorts.get(name) {
            Some(&sort @ (Sort::Finite { id, .. } | Sort::Opaque(id))) if terms.sort_info(id).elements == names => {
                return Ok(sort);
            }
            Some(_) => return Err(declared_otherwise(name, at)),
            None => {}
        }
        let sort = terms.add_sort(SortInfo { name: unescaped(name), elements: names });
        self.sorts.insert(name, sort);
        self.assembly.sorts.push(sort);
        for (value, element) in (0..).zip(elements) {
            let meaning = NameUse::Value(Typed { term: terms.number(value.into()), sort });
            if self.names.insert(element.of(self.text), meaning).is_some() {
                return Err(declared_otherwise(element.of(self.text), element.at()));
            }
        }
        Ok(sort)
    }

    pub fn declare_variable(&mut self, name: TextSpan, sort: Sort) -> Result<()> {
        match self.names.insert(name.of(self.text), NameUse::Variable(sort)) {
            Some(NameUse::Variable(earlier)) if earlier == sort => Ok(()),
            Some(_) => Err(declared_otherwise(name.of(self.text), name.at())),
            None => Ok(()),
        }
    }

    pub fn declare_constant(&mut self, name: TextSpan, sort: Sort) -> Result<()> {
        let symbol = self.declare_symbol(name, Vec::new(), sort)?;
        self.flags.extend((sort == Sort::Bool).then_some(symbol));
        Ok(())
    }

    pub fn declare_symbol(&mut self, name: TextSpan, arguments: Vec<Sort>, sort: Sort) -> Result<Symbol> {
        let terms = self.builder.terms;
        let text = name.of(self.text);
        let is_same = |symbol| {
            terms.symbol(symbol).arguments == arguments && terms.symbol(symbol).result.unwrap_or(Sort::Bool) == sort
        };
        match self.names.get(text) {
            Some(&NameUse::Symbol(symbol)) if is_same(symbol) => Ok(symbol),
            Some(_) => Err(declared_otherwise(text, name.at())),
            None => {
                let symbol = self.assembly.declare(terms, unescaped(text), arguments, sort);
                self.names.insert(text, NameUse::Symbol(symbol));
                Ok(symbol)
            }
        }
    }

    /// A predicate of the formula that is not a Boolean constant.
    pub fn predicate_in(&self, formula: Term) -> Option<&'b str> {
        let terms = self.builder.terms;
        if !terms.has_predicate(formula) {
            return None;
        }
        terms.subterms([formula], |term| terms.has_predicate(term)).into_iter().find_map(|term| {
            match terms.node(term) {
                Node::Apply(symbol, _) if terms.is_formula(term) && !self.flags.contains(symbol) => {
                    Some(terms.symbol(*symbol).name.as_str())
                }
                _ => None,
            }
        })
    }

    fn variable(&mut self, name: Name<'t>, sort: Sort, scope: &mut LocalNames<'t>) -> Result<Typed> {
        let terms = self.builder.terms;
        let refusal =
            |expected: &str| Fault::malformed(name.at, format!("expected {expected}, found {}", shown(name.text)));
        match self.unknowns {
            Unknowns::Variables => Ok(scope.bind_implicit(terms, name.text, sort)),
            Unknowns::Constants => {
                let constant = self.assembly.conjecture_constant(terms, &unescaped(name.text), sort);
                if let (Sort::Bool, Node::Apply(symbol, _)) = (sort, terms.node(constant.term)) {
                    self.flags.insert(*symbol);
                }
                Ok(constant)
            }
            Unknowns::Refused => Err(refusal("a constant").with_hint("declare it, as in `const a : Real.`")),
            Unknowns::Undefined => Err(refusal("a variable of the atom that is defined")),
        }
    }

    /// The first letter decides what an undeclared name is.
    fn undeclared(&mut self, name: Name<'t>, scope: &mut LocalNames<'t>) -> Result<Typed> {
        let refusal =
            |expected: &str| Fault::malformed(name.at, format!("expected {expected}, found {}", shown(name.text)));
        let terms = self.builder.terms;
        match (is_capitalised(name.text), name.position) {
            (true, Position::Term) => Err(refusal("a term").with_hint(TERMS_ARE_LOWER_CASE)),
            (true, _) => Ok(self.predicate(name, &[])?.typed(terms)),
            (false, Position::Formula) => Err(refusal("a formula").with_hint(PREDICATES_ARE_CAPITALISED)),
            _ if self.format == Format::Scl || is_ftcnf_variable(name.text) => self.variable(name, Sort::Real, scope),
            _ if is_ftcnf_constant(name.text) => {
                let symbol =
                    self.declare_symbol(TextSpan::new(name.at, name.at + name.text.len()), Vec::new(), Sort::Real)?;
                Ok(Typed { term: terms.apply(symbol, []), sort: Sort::Real })
            }
            _ => Err(refusal("a variable or a constant").with_hint(FTCNF_INITIALS)),
        }
    }

    /// The first use of a predicate that is not declared.
    fn predicate(&mut self, name: Name<'t>, arguments: &[Operand]) -> Result<Operand> {
        let sorts: Vec<Sort> = arguments.iter().map(|argument| argument.sort).collect();
        let symbol = self.assembly.declare(self.builder.terms, unescaped(name.text), sorts.clone(), Sort::Bool);
        self.names.insert(name.text, NameUse::Inferred { index: self.assembly.inferred.len(), at: name.at });
        self.assembly.inferred.push((symbol, sorts));
        self.builder.apply(symbol, name.at, arguments)
    }

    fn inferred(&mut self, name: Name, index: usize, first_use: usize, arguments: &[Operand]) -> Result<Operand> {
        let terms = self.builder.terms;
        let (symbol, sorts) = &mut self.assembly.inferred[index];
        let earlier = || format!("{} on line {}", shown(name.text), newlines(&self.text[..first_use]) + 1);
        if sorts.len() != arguments.len() {
            let message = format!(
                "expected {} as for {}, found {}",
                counted(sorts.len(), "argument"),
                earlier(),
                arguments.len()
            );
            let longer = if arguments.len() > sorts.len() { name.at } else { first_use };
            let atom = self.text[longer..].split(')').next().unwrap_or_default();
            let fault =
                Fault::malformed(name.at, message).with_hint("a predicate has one arity; rename one of the two");
            return Err(fault.with_decimal_comma_hint(atom.as_bytes()));
        }
        for (sort, argument) in sorts.iter_mut().zip(arguments) {
            *sort = common_sort(*sort, argument.sort).ok_or_else(|| {
                let hint = format!("this argument has the sort {} for {}", terms.sort_name(*sort), earlier());
                self.builder.mismatch(argument, *sort).with_hint(hint)
            })?;
        }
        let atom = terms.apply(*symbol, self.builder.arguments(name.text, name.at, sorts, arguments)?);
        Ok(Typed::formula(atom).at(name.at))
    }
}

impl<'t> Lexicon<'t> for ClauseSignature<'t, '_> {
    fn name(&mut self, name: Name<'t>, scope: &mut LocalNames<'t>) -> Result<Typed> {
        let terms = self.builder.terms;
        match self.names.get(name.text).copied() {
            Some(NameUse::Variable(sort)) => self.variable(name, sort, scope),
            Some(NameUse::Value(value)) => Ok(value),
            Some(NameUse::Symbol(symbol)) => Ok(self.builder.apply(symbol, name.at, &[])?.typed(terms)),
            Some(NameUse::Inferred { index, at }) => Ok(self.inferred(name, index, at, &[])?.typed(terms)),
            None => self.undeclared(name, scope),
        }
    }

    fn call(&mut self, name: Name<'t>, arguments: Drain<Operand>) -> Result<Operand> {
        let arguments = arguments.as_slice();
        let refusal = || Fault::malformed(name.at, format!("expected a predicate, found {}", shown(name.text)));
        match self.names.get(name.text).copied() {
            Some(NameUse::Symbol(symbol)) => self.builder.apply(symbol, name.at, arguments),
            Some(NameUse::Inferred { index, at }) => self.inferred(name, index, at, arguments),
            Some(_) => Err(refusal()),
            None if name.position == Position::Term => {
                Err(Fault::unsupported(name.at, format!("the function symbol {}", shown(name.text))))
            }
            None if is_capitalised(name.text) => self.predicate(name, arguments),
            None => Err(refusal().with_hint(PREDICATES_ARE_CAPITALISED)),
        }
    }

    fn sort(&mut self, name: &'t str, at: usize) -> Result<Sort> {
        let unknown =
            || Fault::malformed(at, format!("expected Real, Int, Bool or a declared sort, found {}", shown(name)));
        self.sorts.get(name).copied().ok_or_else(unknown)
    }
}

const PREDICATES_ARE_CAPITALISED: &str = "predicates start with a capital letter";
const TERMS_ARE_LOWER_CASE: &str = "variables start with a lower-case letter; a capital starts a predicate";
pub(super) const FTCNF_INITIALS: &str =
    "variables start with one of `x y z u v w`, and constants with one of `a b c d`";

fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub(super) fn is_ftcnf_variable(name: &str) -> bool {
    name.starts_with(['x', 'y', 'z', 'u', 'v', 'w'])
}

pub(super) fn is_ftcnf_constant(name: &str) -> bool {
    name.starts_with(['a', 'b', 'c', 'd'])
}

fn declared_otherwise(name: &str, at: usize) -> Fault {
    Fault::malformed(at, format!("expected a new name, but {} has another declaration", shown(name)))
}

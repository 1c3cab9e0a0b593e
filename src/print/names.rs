//! Spells names so that the notation reads them back as the same, distinct names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::Notation;
use crate::logic::{ArrayOperation, Problem, Sort, SortId, Symbol, Term, Terms};
use crate::read::smtlib;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NameBearer {
    Sort(SortId),
    Element(SortId, u32),
    Symbol(Symbol),
}

/// Hands out names that differ from all earlier ones.
#[derive(Default)]
struct NamePool {
    taken: FxHashSet<String>,
    /// The last suffix that each name was tried with.
    suffixes: FxHashMap<String, u32>,
}

impl NamePool {
    fn take(&mut self, wish: &str, is_free: impl Fn(&str) -> bool) -> String {
        let mut name = wish.to_owned();
        while self.taken.contains(&name) || !is_free(&name) {
            let suffix = self.suffixes.entry(wish.to_owned()).or_default();
            *suffix += 1;
            let joint = if wish.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
            name = format!("{wish}{joint}{suffix}");
        }
        self.taken.insert(name.clone());
        name
    }
}

pub(super) struct Names<'a> {
    pub terms: &'a Terms,
    pub notation: Notation,
    spellings: FxHashMap<NameBearer, String>,
    globals: NamePool,
    /// The names in the current statement.
    locals: NamePool,
    variables: FxHashMap<Term, String>,
    /// In `.scl`, a variable that no quantifier binds has one sort in the whole file.
    implicit_sorts: FxHashMap<String, Sort>,
    implicit_order: Vec<String>,
}

impl<'a> Names<'a> {
    /// Symbols keep their names.
    pub fn new(terms: &'a Terms, notation: Notation) -> Self {
        Names {
            terms,
            notation,
            spellings: FxHashMap::default(),
            globals: NamePool::default(),
            locals: NamePool::default(),
            variables: FxHashMap::default(),
            implicit_sorts: FxHashMap::default(),
            implicit_order: Vec::new(),
        }
    }

    /// A model is in the format of its problem, so it keeps every name. It adds the elements of the universes.
    pub fn for_model(problem: &'a Problem, notation: Notation, sorts: &[Sort]) -> Self {
        let mut names = Names::new(&problem.terms, notation);
        for (declared, name) in declared_names(problem) {
            names.globals.taken.insert(name.to_owned());
            let is_between = |quote: char| name.len() > 1 && name.starts_with(quote) && name.ends_with(quote);
            if notation == Notation::Tptp && (is_between('"') || is_between('\'')) {
                names.spellings.insert(declared, name.to_owned());
            }
        }
        for &sort in sorts {
            let Sort::Finite { id, size } = sort else { continue };
            for value in (0..size).skip(problem.terms.sort_info(id).elements.len()) {
                let name = names.globals.take(&names.element_name(id, value), |_| true);
                names.spellings.insert(NameBearer::Element(id, value), notation.quoted(&name));
            }
        }
        names
    }

    /// A name that the notation cannot spell, or reserves, is replaced by a similar one.
    pub fn for_problem(problem: &'a Problem, notation: Notation) -> Self {
        let mut names = Names::new(&problem.terms, notation);
        let mut displaced = Vec::new();
        for (declared, name) in declared_names(problem) {
            let is_sort = matches!(declared, NameBearer::Sort(_));
            let is_instance = is_sort && smtlib::is_written_sort(name);
            let is_usable = notation.spellable(name) == name && !notation.reserves(name, is_sort) && !is_instance;
            // Only TPTP has one name space for sorts and symbols.
            let is_new = names.globals.taken.insert(name.to_owned()) || (is_sort && notation != Notation::Tptp);
            if !(is_usable && is_new) {
                displaced.push((declared, name, is_sort));
            }
        }
        for (declared, name, is_sort) in displaced {
            let mut wish = notation.spellable(name);
            if is_sort && smtlib::is_written_sort(name) {
                wish = wish.trim_matches(['(', ')', '|']).replace(['(', ')'], "").replace(' ', "_");
            }
            let wish = if notation.reserves(&format!("{wish}1"), is_sort) { format!("_{wish}") } else { wish };
            let name = names.globals.take(&wish, |name| !notation.reserves(name, is_sort));
            names.spellings.insert(declared, notation.quoted(&name));
        }
        // `prove` makes constants of variables, and the other statements may go on using their names.
        for &constant in problem.conjecture.iter().flat_map(|conjecture| &conjecture.constants) {
            let info = problem.terms.symbol(constant);
            if notation == Notation::Scl {
                names.implicit_sorts.insert(info.name.clone(), info.result.unwrap_or(Sort::Bool));
                names.implicit_order.push(info.name.clone());
            }
            if notation != Notation::SmtLib {
                names.globals.taken.remove(&info.name);
            }
        }
        names
    }

    fn spelling(&self, declared: NameBearer, name: &str) -> String {
        self.spellings.get(&declared).cloned().unwrap_or_else(|| self.notation.quoted(name))
    }

    pub fn symbol(&self, symbol: Symbol) -> String {
        if let Some((ArrayOperation::Constant, array)) = self.terms.array_operation(symbol)
            && self.notation == Notation::SmtLib
        {
            return format!("(as const {})", self.sort(array.sort));
        }
        self.spelling(NameBearer::Symbol(symbol), &self.terms.symbol(symbol).name)
    }

    pub fn sort(&self, sort: Sort) -> String {
        if let Some(array) = self.terms.as_array(sort) {
            return format!("(Array {} {})", self.sort(array.index), self.sort(array.element));
        }
        let is_tptp = self.notation == Notation::Tptp;
        match sort {
            Sort::Real if is_tptp && self.terms.is_over_rationals => "$rat".to_owned(),
            Sort::Real => if is_tptp { "$real" } else { "Real" }.to_owned(),
            Sort::Int => if is_tptp { "$int" } else { "Int" }.to_owned(),
            Sort::Bool => if is_tptp { "$o" } else { "Bool" }.to_owned(),
            Sort::Finite { id, .. } | Sort::Opaque(id) => match self.terms.sort_info(id).name.as_str() {
                "$i" if is_tptp => "$i".to_owned(),
                name if self.notation == Notation::SmtLib && smtlib::is_written_sort(name) => {
                    self.spellings.get(&NameBearer::Sort(id)).cloned().unwrap_or_else(|| name.to_owned())
                }
                name => self.spelling(NameBearer::Sort(id), name),
            },
        }
    }

    pub fn sorts(&self, sorts: &[Sort], separator: &str) -> String {
        sorts.iter().map(|&sort| self.sort(sort)).collect::<Vec<_>>().join(separator)
    }

    pub fn element(&self, id: SortId, value: u32) -> String {
        self.spelling(NameBearer::Element(id, value), &self.element_name(id, value))
    }

    fn element_name(&self, id: SortId, value: u32) -> String {
        let info = self.terms.sort_info(id);
        info.elements.get(value as usize).cloned().unwrap_or_else(|| match self.notation {
            Notation::SmtLib => format!("@{}_{value}", info.name.replace('|', "_")),
            _ => format!("{}_{value}", info.name.trim_start_matches('$').to_lowercase()),
        })
    }

    /// Forgets the local names.
    pub fn begin_statement(&mut self) {
        self.locals = NamePool::default();
        self.variables = FxHashMap::default();
    }

    /// A name that nothing else has in this statement.
    pub fn local(&mut self, wish: &str) -> String {
        let Names { globals, notation, .. } = self;
        notation
            .quoted(&self.locals.take(wish, |name| !globals.taken.contains(name) && !notation.reserves(name, false)))
    }

    /// The name of a variable, chosen when it is first asked for. `is_implicit` says that the statement
    /// will not spell out its quantifier.
    pub fn variable(&mut self, variable: Term, wish: Option<&str>, is_implicit: bool) -> String {
        if let Some(name) = self.variables.get(&variable) {
            return name.clone();
        }
        let sort = self.terms.sort(variable).unwrap_or(Sort::Bool);
        let wish =
            self.notation.as_variable(wish.filter(|wish| !wish.is_empty()).unwrap_or_else(|| self.usual_name(sort)));
        let Names { globals, notation, implicit_sorts, .. } = self;
        let is_implicit = is_implicit && *notation == Notation::Scl;
        let name = self.locals.take(&wish, |name| {
            let has_other_sort = is_implicit && implicit_sorts.get(name).is_some_and(|&other| other != sort);
            !has_other_sort && !globals.taken.contains(name) && !notation.reserves(name, false)
        });
        if is_implicit && implicit_sorts.insert(name.clone(), sort).is_none() {
            self.implicit_order.push(name.clone());
        }
        let name = if *notation == Notation::Tptp { name } else { notation.quoted(&name) };
        self.variables.entry(variable).or_insert(name).clone()
    }

    /// Makes a constant of a conjecture a variable of the current statement, and returns its name.
    pub fn bind_constant(&mut self, constant: Symbol) -> String {
        let info = self.terms.symbol(constant);
        let name = if self.notation == Notation::Tptp {
            self.locals.take(&self.notation.as_variable(&info.name), |_| true)
        } else {
            self.locals.taken.insert(info.name.clone());
            self.symbol(constant)
        };
        self.spellings.insert(NameBearer::Symbol(constant), name.clone());
        name
    }

    /// The first of the customary letters that the statement does not use yet.
    fn usual_name(&self, sort: Sort) -> &'static str {
        let letters: &[&str] = match sort {
            Sort::Real => &["x", "y", "z", "u", "v", "w"],
            Sort::Int => &["n", "m", "k", "i", "j"],
            Sort::Bool => &["p", "q", "r"],
            _ => &["s", "t"],
        };
        let is_free = |letter: &&&str| !self.locals.taken.contains(&self.notation.as_variable(letter));
        letters.iter().find(is_free).unwrap_or(&letters[0])
    }

    /// The `var` statements for the implicit variables so far; an undeclared one would be Real.
    pub fn variable_declarations(&self) -> String {
        let mut by_sort = std::collections::BTreeMap::<Sort, Vec<String>>::new();
        for name in &self.implicit_order {
            if self.implicit_sorts[name] != Sort::Real || name.starts_with(char::is_uppercase) {
                by_sort.entry(self.implicit_sorts[name]).or_default().push(self.notation.quoted(name));
            }
        }
        by_sort.into_iter().map(|(sort, names)| format!("var {} : {}.\n", names.join(", "), self.sort(sort))).collect()
    }
}

/// Symbols and elements come before sorts.
fn declared_names(problem: &Problem) -> Vec<(NameBearer, &str)> {
    let terms = &*problem.terms;
    let mut names: Vec<_> =
        problem.symbols.iter().map(|&s| (NameBearer::Symbol(s), terms.symbol(s).name.as_str())).collect();
    let ids = problem.sorts.iter().filter_map(|&sort| sort_id(sort));
    for id in ids.clone() {
        names.extend(
            (0..).zip(&terms.sort_info(id).elements).map(|(value, name)| (NameBearer::Element(id, value), &**name)),
        );
    }
    names.extend(ids.map(|id| (NameBearer::Sort(id), terms.sort_info(id).name.as_str())));
    names
}

/// `None` for the built-in sorts.
pub(super) fn sort_id(sort: Sort) -> Option<SortId> {
    match sort {
        Sort::Finite { id, .. } | Sort::Opaque(id) => Some(id),
        _ => None,
    }
}

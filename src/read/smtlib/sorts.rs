//! The sorts of a script, with parameters.
//!
//! A definition is expanded where it is used. Each instance of a declared sort, such as `(Pair A B)`,
//! is an uninterpreted sort of its own, named as it is written. Since a sort that is declared as
//! `|(Pair A B)|` keeps its bars, the names of all sorts differ.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::theory;
use super::tokens::{Items, Sexp};
use crate::logic::{Sort, SortInfo, Terms};
use crate::read::error::{Fault, Result, counted, shown};

/// Definitions can double the size of a sort with every line.
const MOST_PARTS: usize = 1000;

/// One symbol of a sort in prefix order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum SortPart {
    Plain(Sort),
    /// `number` tells it from an earlier one of its name that has been popped.
    Family {
        name: Arc<str>,
        arity: usize,
        number: usize,
    },
    Parameter(usize),
    /// Its index and its element follow.
    Array,
}

pub(super) enum SortMeaning {
    /// What `declare-sort` and `define-sort` make: a sort for each choice of its parameters.
    Template { arity: usize, parts: Vec<SortPart> },
    /// From `declare-sort-parameter`.
    Variable,
}

#[derive(Default)]
pub(super) struct SortTable {
    names: FxHashMap<Arc<str>, SortMeaning>,
    families: usize,
    instances: RefCell<FxHashMap<Vec<SortPart>, Sort>>,
    /// The instances that were asked for since `take_used`.
    used: RefCell<Vec<Sort>>,
}

/// A sort with arguments, of which some have been read.
struct OpenSort<'t> {
    whole: Sexp<'t>,
    head: Sexp<'t>,
    unread: Items<'t>,
    arguments: Vec<Vec<SortPart>>,
}

impl SortMeaning {
    pub fn plain(sort: Sort) -> SortMeaning {
        SortMeaning::Template { arity: 0, parts: vec![SortPart::Plain(sort)] }
    }
}

impl SortTable {
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    pub fn insert(&mut self, name: Arc<str>, meaning: SortMeaning) {
        self.names.insert(name, meaning);
    }

    pub fn remove(&mut self, name: &str) {
        self.names.remove(name);
    }

    pub fn take_used(&mut self) -> Vec<Sort> {
        self.used.take()
    }

    /// The meaning of a declared sort with parameters.
    pub fn new_family(&mut self, name: Sexp, arity: usize) -> Result<SortMeaning> {
        if arity >= MOST_PARTS {
            return Err(too_large(name));
        }
        self.families += 1;
        let family = SortPart::Family { name: name.text().into(), arity, number: self.families };
        Ok(SortMeaning::Template {
            arity,
            parts: [family].into_iter().chain((0..arity).map(SortPart::Parameter)).collect(),
        })
    }

    pub fn resolve(&self, terms: &Terms, sort: Sexp) -> Result<Sort> {
        let mut done: Vec<Sort> = Vec::new();
        for part in self.parts(sort, &[])?.into_iter().rev() {
            let resolved = match part {
                SortPart::Plain(plain) => plain,
                SortPart::Parameter(_) => unreachable!("parameters occur in definitions only"),
                SortPart::Array => {
                    let [index, element] = [(); 2].map(|()| self.note_use(done.pop().expect("the arity was checked")));
                    let refusal = || Fault::unsupported(sort.at(), "an array indexed by arrays, or nested 100 deep,");
                    terms.array_sort(index, element).ok_or_else(refusal)?
                }
                SortPart::Family { arity, .. } => {
                    let arguments = done.drain(done.len() - arity..).rev().map(SortPart::Plain);
                    let declare = |parts: &Vec<SortPart>| {
                        terms.add_sort(SortInfo { name: written(terms, parts), elements: Vec::new() })
                    };
                    let parts = [part].into_iter().chain(arguments).collect();
                    *self.instances.borrow_mut().entry(parts).or_insert_with_key(declare)
                }
            };
            done.push(resolved);
        }
        Ok(self.note_use(done[0]))
    }

    fn note_use(&self, sort: Sort) -> Sort {
        if self.instances.borrow().values().any(|&instance| instance == sort) {
            self.used.borrow_mut().push(sort);
        }
        sort
    }

    /// The sort with its definitions expanded.
    pub fn parts(&self, sort: Sexp, parameters: &[&str]) -> Result<Vec<SortPart>> {
        let mut open: Vec<OpenSort> = Vec::new();
        let mut next = sort;
        loop {
            if let Some(mut unread) = next.as_list() {
                let head = unread
                    .next()
                    .filter(|head| head.as_symbol().is_some_and(|name| self.contains(name) || name == "Array"));
                let head = head.ok_or_else(|| theory::unknown_sort(next))?;
                let first = unread.expect("a sort")?;
                open.push(OpenSort { whole: next, head, unread, arguments: Vec::new() });
                next = first;
                continue;
            }
            let parameter = parameters.iter().position(|&name| Some(name) == next.as_symbol());
            let mut parts = match parameter {
                Some(index) => vec![SortPart::Parameter(index)],
                None => self.applied(next, next, &[])?,
            };
            next = loop {
                let Some(mut innermost) = open.pop() else { return Ok(parts) };
                innermost.arguments.push(parts);
                if let Some(argument) = innermost.unread.next() {
                    open.push(innermost);
                    break argument;
                }
                parts = self.applied(innermost.whole, innermost.head, &innermost.arguments)?;
            };
        }
    }

    fn applied(&self, whole: Sexp, head: Sexp, arguments: &[Vec<SortPart>]) -> Result<Vec<SortPart>> {
        let name = head.as_symbol().ok_or_else(|| theory::unknown_sort(whole))?;
        let template = match (self.names.get(name), name) {
            (Some(SortMeaning::Template { arity, parts }), _) if *arity == arguments.len() => &parts[..],
            (Some(SortMeaning::Template { arity, .. }), _) => {
                let wanted = counted(*arity, "sort");
                let message = format!("expected {wanted} after {}, found {}", shown(name), arguments.len());
                return Err(Fault::malformed(whole.at(), message));
            }
            (Some(SortMeaning::Variable), _) => {
                return Err(Fault::unsupported(
                    head.at(),
                    format!("polymorphism (the sort parameter {})", shown(name)),
                ));
            }
            (None, "Array") if arguments.len() == 2 => {
                &[SortPart::Array, SortPart::Parameter(0), SortPart::Parameter(1)]
            }
            (None, "Array") => return Err(whole.unexpected("`Array` with two sorts, as in `(Array Int Real)`")),
            (None, "Bool") => return Ok(vec![SortPart::Plain(Sort::Bool)]),
            (None, "Int") => return Ok(vec![SortPart::Plain(Sort::Int)]),
            (None, "Real") => return Ok(vec![SortPart::Plain(Sort::Real)]),
            (None, _) => return Err(theory::unknown_sort(whole)),
        };
        let mut parts = Vec::new();
        for part in template {
            match part {
                SortPart::Parameter(index) => parts.extend_from_slice(&arguments[*index]),
                other => parts.push(other.clone()),
            }
            if parts.len() > MOST_PARTS {
                return Err(too_large(whole));
            }
        }
        Ok(parts)
    }
}

/// The name under which a declared sort is known to models and certificates.
pub(super) fn known_as(name: &str) -> String {
    if name.starts_with('(') { format!("|{name}|") } else { name.to_owned() }
}

/// Whether the name of a sort is SMT-LIB text as it stands.
pub(crate) fn is_written_sort(name: &str) -> bool {
    (name.starts_with('(') && name.ends_with(')')) || (name.starts_with("|(") && name.ends_with('|'))
}

fn written(terms: &Terms, parts: &[SortPart]) -> String {
    let word = |part: &SortPart| match part {
        SortPart::Family { name, .. } => name.to_string(),
        SortPart::Plain(sort) => match terms.sort_name(*sort) {
            name if theory::is_simple_symbol(name) || is_written_sort(name) => name.to_owned(),
            name => format!("|{name}|"),
        },
        SortPart::Parameter(_) | SortPart::Array => unreachable!("the arguments are resolved"),
    };
    format!("({})", parts.iter().map(word).collect::<Vec<_>>().join(" "))
}

fn too_large(sort: Sexp) -> Fault {
    Fault::limit(sort.at(), "this sort is beyond the limit of 1,000 symbols")
}

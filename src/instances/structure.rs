//! A candidate model: finitely many elements, and a partial table for each symbol.
//!
//! An element is a class of an uninterpreted sort, or a number. The truth values are the numbers 0 and 1.

use std::cell::OnceCell;
use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::arith::Rational;
use crate::logic::{Sort, Symbol, Term};

/// Up to so many rows are read one by one, without an index.
const FEW_ROWS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Element(pub u32);

impl Element {
    pub const FALSE: Element = Element(0);
    pub const TRUE: Element = Element(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An element, with a live term that has it as its value.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub element: Element,
    pub term: Term,
    pub generation: u32,
}

pub(super) type Points = SmallVec<[Point; 4]>;

/// The argument positions that share their variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind(pub u32);

/// What a variable ranges over.
#[derive(Clone, Copy)]
pub(super) enum Range {
    Sort(Sort),
    Kind(Kind),
}

/// A step that has extended the structure beyond the solver's trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DerivationId(pub u32);

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub result: Element,
    /// `None` if the solver says so.
    pub derivation: Option<DerivationId>,
}

#[derive(Default)]
pub(super) struct Rows {
    all: Vec<u32>,
    /// By column and element. The result is the last column.
    index: OnceCell<FxHashMap<(u32, Element), SmallVec<[u32; 4]>>>,
}

#[derive(Default)]
pub(super) struct Table {
    arity: usize,
    arguments: Vec<Point>,
    entries: Vec<Entry>,
    by_arguments: HashTable<u32>,
    /// The rows of a function, or those in which a predicate is true.
    pub holding: Rows,
    pub failing: Rows,
}

fn hash(elements: impl IntoIterator<Item = Element>) -> u64 {
    let mut hasher = FxHasher::default();
    elements.into_iter().for_each(|element| hasher.write_u32(element.0));
    hasher.finish()
}

impl Rows {
    pub fn all(&self) -> &[u32] {
        &self.all
    }

    fn clear(&mut self) {
        self.all.clear();
        self.index.take();
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn arguments(&self, row: u32) -> &[Point] {
        &self.arguments[row as usize * self.arity..][..self.arity]
    }

    #[inline]
    pub fn entry(&self, row: u32) -> Entry {
        self.entries[row as usize]
    }

    #[inline]
    pub fn get(&self, arguments: &[Element]) -> Option<Entry> {
        let is_same = |&row: &u32| self.arguments(row).iter().zip(arguments).all(|(own, other)| own.element == *other);
        self.by_arguments.find(hash(arguments.iter().copied()), is_same).map(|&row| self.entry(row))
    }

    /// The rows that may have these elements in these columns.
    pub fn candidates<'a>(&'a self, rows: &'a Rows, fixed: &[(u32, Element)]) -> &'a [u32] {
        if rows.all.len() <= FEW_ROWS || fixed.is_empty() {
            return &rows.all;
        }
        let index = rows.index.get_or_init(|| {
            let mut index: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
            for &row in &rows.all {
                let cells = self.arguments(row).iter().map(|point| point.element).chain([self.entry(row).result]);
                (0..).zip(cells).for_each(|key| index.entry(key).or_default().push(row));
            }
            index
        });
        let lists = fixed.iter().map(|key| index.get(key).map_or(&[][..], |list| list));
        lists.min_by_key(|list| list.len()).unwrap_or_default()
    }

    /// The first row for some arguments stays.
    fn insert(&mut self, arguments: &[Point], entry: Entry, is_holding: bool) {
        self.arity = arguments.len();
        let key = hash(arguments.iter().map(|point| point.element));
        let cells = |row: u32| self.arguments[row as usize * self.arity..][..self.arity].iter().map(|own| own.element);
        if self.by_arguments.find(key, |&row| cells(row).eq(arguments.iter().map(|point| point.element))).is_some() {
            return;
        }
        let row = self.entries.len() as u32;
        self.by_arguments.insert_unique(key, row, |&row| hash(cells(row)));
        self.arguments.extend_from_slice(arguments);
        self.entries.push(entry);
        let rows = if is_holding { &mut self.holding } else { &mut self.failing };
        rows.all.push(row);
        rows.index.take();
    }

    fn clear(&mut self) {
        self.arguments.clear();
        self.entries.clear();
        self.by_arguments.clear();
        self.holding.clear();
        self.failing.clear();
    }
}

#[derive(Default)]
pub(super) struct Structure {
    /// By element, its number if it is one.
    numbers: Vec<Option<Rational>>,
    by_number: FxHashMap<Rational, Element>,
    /// By element: the point with its oldest term.
    pub names: Vec<Point>,
    /// The values that a variable of each sort ranges over, oldest first.
    pub domains: FxHashMap<Sort, Vec<Point>>,
    /// The same by kind. None is empty.
    pub kinds: Vec<Vec<Point>>,
    /// The values of constants and witnesses.
    pub leaves: FxHashMap<Term, Element>,
    /// By symbol.
    tables: Vec<Table>,
    filled: Vec<Symbol>,
    empty: Table,
}

impl Structure {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.by_number.clear();
        self.names.clear();
        self.domains.values_mut().for_each(Vec::clear);
        self.leaves.clear();
        self.filled.drain(..).for_each(|symbol| self.tables[symbol.index()].clear());
    }

    pub fn elements(&self) -> usize {
        self.names.len()
    }

    /// A new element, which the term names.
    pub fn add_element(&mut self, number: Option<Rational>, term: Term, generation: u32) -> Element {
        let element = Element(self.names.len() as u32);
        self.by_number.extend(number.clone().map(|number| (number, element)));
        self.numbers.push(number);
        self.names.push(Point { element, term, generation });
        element
    }

    pub fn number(&self, element: Element) -> Option<&Rational> {
        self.numbers[element.index()].as_ref()
    }

    pub fn element_of(&self, number: &Rational) -> Option<Element> {
        self.by_number.get(number).copied()
    }

    pub fn domain(&self, sort: Sort) -> &[Point] {
        self.domains.get(&sort).map_or(&[], Vec::as_slice)
    }

    pub fn range(&self, range: Range) -> &[Point] {
        match range {
            Range::Sort(sort) => self.domain(sort),
            Range::Kind(kind) => &self.kinds[kind.0 as usize],
        }
    }

    /// The value of a function outside its table.
    pub fn default_element(&self, sort: Sort) -> Element {
        let first = || self.domain(sort).first().map(|point| point.element);
        matches!(sort, Sort::Opaque(_)).then(first).flatten().unwrap_or(Element::FALSE)
    }

    #[inline]
    pub fn table(&self, symbol: Symbol) -> &Table {
        self.tables.get(symbol.index()).unwrap_or(&self.empty)
    }

    pub fn insert(&mut self, symbol: Symbol, arguments: &[Point], entry: Entry, is_predicate: bool) {
        if self.tables.len() <= symbol.index() {
            self.tables.resize_with(symbol.index() + 1, Table::default);
        }
        let table = &mut self.tables[symbol.index()];
        self.filled.extend(table.entries.is_empty().then_some(symbol));
        table.insert(arguments, entry, !is_predicate || entry.result == Element::TRUE);
    }
}

//! A candidate model: finitely many elements, and a partial table for each symbol.

use rustc_hash::FxHashMap;

use super::point::{Element, Point};
use super::table::{Entry, Table};
use crate::arith::Rational;
use crate::logic::{Sort, Symbol, Term};

/// The argument positions that share their variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind(pub u32);

/// What a variable ranges over.
#[derive(Clone, Copy)]
pub(super) enum Range {
    Sort(Sort),
    Kind(Kind),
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
        self.filled.extend((table.len() == 0).then_some(symbol));
        table.insert(arguments, entry, !is_predicate || entry.result == Element::TRUE);
    }
}

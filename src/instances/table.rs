//! The entries of one symbol in a structure, with an index for each set of columns that a join has asked for.
//!
//! Invariant: each index of some rows has all of them.

use std::cell::OnceCell;
use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::point::{Element, Point};

/// Up to so many rows are read one by one, without an index.
const FEW_ROWS: usize = 16;

/// A step that has extended the structure beyond the solver's trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct MendingId(pub u32);

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub result: Element,
    /// `None` if the solver says so.
    pub derivation: Option<MendingId>,
}

struct Index {
    /// The result is the last column.
    columns: Vec<u32>,
    /// By the hash of their elements in those columns.
    rows: FxHashMap<u64, SmallVec<[u32; 4]>>,
    /// A chain, so that an inner scan can add an index while an outer one reads another.
    next: OnceCell<Box<Index>>,
}

#[derive(Default)]
pub(super) struct Rows {
    all: Vec<u32>,
    indices: OnceCell<Box<Index>>,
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

impl Index {
    fn add(&mut self, row: u32, arguments: &[Point], result: Element) {
        let cell = |&column: &u32| arguments.get(column as usize).map_or(result, |point| point.element);
        self.rows.entry(hash(self.columns.iter().map(cell))).or_default().push(row);
    }
}

impl Rows {
    pub fn all(&self) -> &[u32] {
        &self.all
    }

    fn push(&mut self, row: u32, arguments: &[Point], result: Element) {
        self.all.push(row);
        let mut link = &mut self.indices;
        while let Some(index) = link.get_mut() {
            index.add(row, arguments, result);
            link = &mut index.next;
        }
    }

    fn clear(&mut self) {
        self.all.clear();
        let mut link = self.indices.take();
        while let Some(mut index) = link {
            link = index.next.take();
        }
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
        let columns = || fixed.iter().map(|pair| pair.0);
        let build = || {
            let mut index = Index { columns: columns().collect(), rows: FxHashMap::default(), next: OnceCell::new() };
            rows.all.iter().for_each(|&row| index.add(row, self.arguments(row), self.entry(row).result));
            Box::new(index)
        };
        let mut index = rows.indices.get_or_init(build);
        while !index.columns.iter().copied().eq(columns()) {
            index = index.next.get_or_init(build);
        }
        index.rows.get(&hash(fixed.iter().map(|pair| pair.1))).map_or(&[], |list| list)
    }

    /// The first row for some arguments stays.
    pub fn insert(&mut self, arguments: &[Point], entry: Entry, is_holding: bool) {
        self.arity = arguments.len();
        let elements = || arguments.iter().map(|point| point.element);
        let cells = |row: u32| self.arguments[row as usize * self.arity..][..self.arity].iter().map(|own| own.element);
        let key = hash(elements());
        if self.by_arguments.find(key, |&row| cells(row).eq(elements())).is_some() {
            return;
        }
        let row = self.entries.len() as u32;
        self.by_arguments.insert_unique(key, row, |&row| hash(cells(row)));
        self.arguments.extend_from_slice(arguments);
        self.entries.push(entry);
        let rows = if is_holding { &mut self.holding } else { &mut self.failing };
        rows.push(row, arguments, entry.result);
    }

    pub fn clear(&mut self) {
        self.arguments.clear();
        self.entries.clear();
        self.by_arguments.clear();
        self.holding.clear();
        self.failing.clear();
    }
}

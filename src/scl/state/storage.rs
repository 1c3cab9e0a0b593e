//! The two ways in which a state keeps its data. The rules are written once, for both.
//!
//! `Flat` is plain vectors, for the run whose inner loop is that of a SAT solver. `Persistent` is trees
//! that copies share, so cloning a state takes constant time and a clone is a snapshot.

use std::ops::IndexMut;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub(crate) type SharedMap<K, V> = im::GenericHashMap<K, V, FxBuildHasher, im::shared_ptr::DefaultSharedPtr>;

pub(crate) trait Storage: Clone + Default + 'static {
    const IS_PERSISTENT: bool;
    type Stack<T: Clone>: Stack<T>;
    type Slices<T: Copy>: Slices<T>;
    type Table: Table;
}

/// A stack with random access.
pub(crate) trait Stack<T>: Clone + Default + IndexMut<usize, Output = T> {
    fn len(&self) -> usize;
    fn push(&mut self, item: T);
    fn pop(&mut self) -> Option<T>;
}

/// A list of slices, which only grows.
pub(crate) trait Slices<T>: Clone + Default {
    fn push(&mut self, row: &[T]);
    fn row(&self, index: usize) -> &[T];
}

/// Finds the numbers of things by their hashes.
pub(crate) trait Table: Clone + Default {
    fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32>;
    fn insert(&mut self, hash: u64, number: u32);
}

#[derive(Clone, Default)]
pub(crate) struct Flat;

#[derive(Clone, Default)]
pub(crate) struct Persistent;

impl Storage for Flat {
    const IS_PERSISTENT: bool = false;
    type Stack<T: Clone> = Vec<T>;
    type Slices<T: Copy> = FlatRows<T>;
    type Table = FlatTable;
}

impl Storage for Persistent {
    const IS_PERSISTENT: bool = true;
    type Stack<T: Clone> = im::Vector<T>;
    type Slices<T: Copy> = im::Vector<Arc<[T]>>;
    type Table = SharedMap<u64, SmallVec<[u32; 2]>>;
}

impl<T: Clone> Stack<T> for Vec<T> {
    #[inline]
    fn len(&self) -> usize {
        Vec::len(self)
    }

    #[inline]
    fn push(&mut self, item: T) {
        Vec::push(self, item);
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        Vec::pop(self)
    }
}

impl<T: Clone> Stack<T> for im::Vector<T> {
    fn len(&self) -> usize {
        im::Vector::len(self)
    }

    fn push(&mut self, item: T) {
        self.push_back(item);
    }

    fn pop(&mut self) -> Option<T> {
        self.pop_back()
    }
}

#[derive(Clone)]
pub(crate) struct FlatRows<T> {
    /// Where each row starts and ends.
    spans: Vec<(u32, u32)>,
    items: Vec<T>,
}

impl<T> Default for FlatRows<T> {
    fn default() -> Self {
        FlatRows { spans: Vec::new(), items: Vec::new() }
    }
}

impl<T> FlatRows<T> {
    #[inline]
    pub fn row_mut(&mut self, index: usize) -> &mut [T] {
        let (start, end) = self.spans[index];
        &mut self.items[start as usize..end as usize]
    }
}

impl<T: Copy> Slices<T> for FlatRows<T> {
    fn push(&mut self, row: &[T]) {
        let start = self.items.len() as u32;
        self.items.extend_from_slice(row);
        self.spans.push((start, u32::try_from(self.items.len()).expect("fewer than 2^32 items")));
    }

    #[inline]
    fn row(&self, index: usize) -> &[T] {
        let (start, end) = self.spans[index];
        &self.items[start as usize..end as usize]
    }
}

impl<T: Copy> Slices<T> for im::Vector<Arc<[T]>> {
    fn push(&mut self, row: &[T]) {
        self.push_back(row.into());
    }

    fn row(&self, index: usize) -> &[T] {
        &self[index]
    }
}

/// Each number is kept with its hash, so that growing the table does not visit the things.
#[derive(Clone, Default)]
pub(crate) struct FlatTable(HashTable<(u32, u64)>);

impl Table for FlatTable {
    #[inline]
    fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        self.0.find(hash, |entry| entry.1 == hash && is_wanted(entry.0)).map(|entry| entry.0)
    }

    fn insert(&mut self, hash: u64, number: u32) {
        self.0.insert_unique(hash, (number, hash), |entry| entry.1);
    }
}

impl Table for SharedMap<u64, SmallVec<[u32; 2]>> {
    fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        self.get(&hash)?.iter().copied().find(|&number| is_wanted(number))
    }

    fn insert(&mut self, hash: u64, number: u32) {
        self.entry(hash).or_default().push(number);
    }
}

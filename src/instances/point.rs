//! An element is a class of an uninterpreted sort, or a number. The truth values are the numbers 0 and 1.

use smallvec::SmallVec;

use crate::logic::Term;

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

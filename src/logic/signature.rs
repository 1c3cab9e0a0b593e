//! Sorts and symbols. Every value of every sort is a rational.

use super::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortId(pub(super) u32);

/// Set in the id of an array sort.
pub(super) const ARRAY_SORT: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sort {
    Real,
    Int,
    /// The values 0 and 1. Variables and arguments have this sort; formulas have none.
    Bool,
    /// The values `0..size`: an enumeration, or an uninterpreted sort with a chosen universe.
    Finite {
        id: SortId,
        size: u32,
    },
    /// An uninterpreted sort or an array sort. Its values are only compared for equality, and no numeral names one.
    Opaque(SortId),
}

impl Sort {
    pub fn is_integral(self) -> bool {
        !matches!(self, Sort::Real | Sort::Opaque(_))
    }

    pub fn is_array(self) -> bool {
        matches!(self, Sort::Opaque(id) if id.0 & ARRAY_SORT != 0)
    }

    /// The number of values, if it is known to be finite.
    pub fn size(self) -> Option<u32> {
        match self {
            Sort::Bool => Some(2),
            Sort::Finite { size, .. } => Some(size),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SortInfo {
    pub name: String,
    /// The names of an enumeration's values; empty for an uninterpreted sort.
    pub elements: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(pub(super) u32);

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SymbolInfo {
    pub name: String,
    pub arguments: Vec<Sort>,
    /// `None` for a predicate. A Boolean constant is a predicate without arguments.
    pub result: Option<Sort>,
    /// For a symbol that reasoning introduced, its meaning over `Terms::formals`.
    pub definition: Option<Term>,
}

impl SymbolInfo {
    /// Whether it takes or gives an array.
    pub fn has_array(&self) -> bool {
        self.arguments.iter().copied().chain(self.result).any(Sort::is_array)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArrayOperation {
    Select,
    Store,
    /// The array with one element everywhere.
    Constant,
    /// An index at which two arrays differ, if they do.
    Difference,
    /// Over infinitely many indices: an element that no `store` changes, and a constant array's own.
    Default,
}

impl ArrayOperation {
    pub const ALL: [ArrayOperation; 5] = [Self::Select, Self::Store, Self::Constant, Self::Difference, Self::Default];

    pub fn name(self) -> &'static str {
        ["select", "store", "const", "difference", "default"][self as usize]
    }
}

/// An array sort with its symbols. With Bool elements, `Select` and `Default` are predicates.
#[derive(Clone, Debug)]
pub(crate) struct ArraySort {
    pub sort: Sort,
    /// Never an array sort.
    pub index: Sort,
    pub element: Sort,
    /// 1, and more for arrays of arrays.
    pub depth: u32,
    pub(super) symbols: [Symbol; 5],
}

impl ArraySort {
    pub fn symbol(&self, operation: ArrayOperation) -> Symbol {
        self.symbols[operation as usize]
    }
}

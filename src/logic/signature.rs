//! Sorts and symbols. Every value of every sort is a rational.

use super::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortId(pub(super) u32);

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
    /// An uninterpreted sort. Its values are only compared for equality, and no numeral names one.
    Opaque(SortId),
}

impl Sort {
    pub fn is_integral(self) -> bool {
        !matches!(self, Sort::Real | Sort::Opaque(_))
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

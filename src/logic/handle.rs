//! The handle of a term in the store.

use std::ops::Not;

/// A term or formula. The lowest bit negates a formula, so `!` is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(pub(super) u32);

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn from_bool(value: bool) -> Term {
        Term::FALSE.negated_if(value)
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Without its negation.
    #[inline]
    pub fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }

    /// The position of the node in the store, the same for a formula and its negation.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn from_index(index: usize) -> Term {
        Term((index as u32) << 1)
    }
}

impl Not for Term {
    type Output = Term;
    #[inline]
    fn not(self) -> Term {
        Term(self.0 ^ 1)
    }
}

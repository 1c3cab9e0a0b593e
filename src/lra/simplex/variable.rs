//! The variables of a tableau, and the two sides on which one can be bounded.

use crate::arith::Delta;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(pub(super) u32);

impl Variable {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoundSide {
    Lower,
    Upper,
}

impl BoundSide {
    #[inline]
    pub fn upper_if(upper: bool) -> BoundSide {
        if upper { BoundSide::Upper } else { BoundSide::Lower }
    }

    #[inline]
    pub fn opposite(self) -> BoundSide {
        BoundSide::upper_if(self == BoundSide::Lower)
    }

    /// Whether `value` lies past `limit` in this direction.
    #[inline]
    pub fn exceeds(self, value: &Delta, limit: &Delta) -> bool {
        if self == BoundSide::Upper { value > limit } else { value < limit }
    }
}

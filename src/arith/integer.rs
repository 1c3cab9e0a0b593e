//! Whole numbers of any size, for matrices that keep one denominator for a row.
//!
//! Invariant: a value is `Small` whenever it fits, and is then never `i64::MIN`.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::big;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Integer {
    Small(i64),
    Big(Box<BigInt>),
}
use Integer::{Big, Small};

impl Integer {
    pub const ONE: Integer = Small(1);

    #[inline]
    fn from_wide(value: i128) -> Integer {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Small(small),
            _ => Integer::overflowed(value),
        }
    }

    #[cold]
    fn overflowed(value: i128) -> Integer {
        Big(Box::new(value.into()))
    }

    pub(super) fn from_big(value: BigInt) -> Integer {
        match value.to_i64() {
            Some(small) if small != i64::MIN => Small(small),
            _ => Big(Box::new(value)),
        }
    }

    pub(super) fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(value) => Cow::Owned((*value).into()),
            Big(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        match self {
            Small(value) => *value > 0,
            Big(value) => value.is_positive(),
        }
    }

    /// The machine words that the digits take, as a measure of the cost of arithmetic.
    #[inline]
    pub fn words(&self) -> u64 {
        match self {
            Small(_) => 1,
            Big(value) => value.bits() / 64 + 2,
        }
    }

    #[inline]
    pub fn negate(&mut self) {
        match self {
            Small(value) => *value = -*value,
            Big(value) => **value = -std::mem::take(&mut **value),
        }
    }

    #[inline]
    pub fn times(&self, other: &Integer) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => Integer::from_wide(i128::from(*a) * i128::from(*b)),
            _ => Integer::from_big(self.big_product(other)),
        }
    }

    fn big_product(&self, other: &Integer) -> BigInt {
        match (self, other) {
            (Small(a), Small(b)) => (i128::from(*a) * i128::from(*b)).into(),
            (Small(a), Big(b)) | (Big(b), Small(a)) => &**b * *a,
            (Big(a), Big(b)) => &**a * &**b,
        }
    }

    /// `self·scale + a·b`.
    #[inline]
    pub fn combined(&self, scale: &Integer, a: &Integer, b: &Integer) -> Integer {
        match (self, scale, a, b) {
            (Small(x), Small(y), Small(a), Small(b)) => {
                Integer::from_wide(i128::from(*x) * i128::from(*y) + i128::from(*a) * i128::from(*b))
            }
            _ => Integer::from_big(self.big_product(scale) + a.big_product(b)),
        }
    }

    /// The quotient by a divisor that leaves no remainder.
    #[inline]
    pub fn over(&self, divisor: &Integer) -> Integer {
        match (self, divisor) {
            (_, Small(1)) => self.clone(),
            (Small(a), Small(b)) => Small(a / b),
            (Big(a), Small(b)) => Integer::from_big(&**a / *b),
            _ => Integer::from_big(&*self.big() / &*divisor.big()),
        }
    }

    /// Never negative.
    #[inline]
    pub fn gcd(&self, other: &Integer) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => Small(big::word_gcd(*a, *b)),
            _ => Integer::from_big(big::gcd(&self.big(), &other.big())),
        }
    }
}

//! Exact rationals in two machine words.
//!
//! Invariant: a value is in lowest terms and is `Small` whenever it fits, so equality and hashing
//! are structural. A small numerator is never `i64::MIN`, so negation cannot overflow.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::Integer;
use super::big::{self, word_gcd};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// An exact rational number of any size.
///
/// It is read from and printed as `3`, `-7/2`, and read from decimals such as `1.25` too.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Arc<BigRational>),
}
use Repr::{Big, Small};

impl Rational {
    /// The number 0.
    pub const ZERO: Rational = Rational(Small(0, UNIT));
    /// The number 1.
    pub const ONE: Rational = Rational(Small(1, UNIT));
    pub(crate) const MINUS_ONE: Rational = Rational(Small(-1, UNIT));

    /// Panics if the denominator is zero.
    pub(crate) fn ratio(numerator: i64, denominator: i64) -> Rational {
        Rational::from(numerator) / Rational::from(denominator)
    }

    /// The denominator is positive.
    #[inline]
    pub(crate) fn quotient(numerator: &Integer, denominator: &Integer) -> Rational {
        if let (Integer::Small(whole), Integer::Small(1)) = (numerator, denominator) {
            return Rational(Small(*whole, UNIT));
        }
        let common = numerator.gcd(denominator);
        match (numerator.over(&common), denominator.over(&common)) {
            (Integer::Small(n), Integer::Small(d)) => Rational::reduced(n.into(), d.into()),
            (n, d) => Rational::from_big(BigRational::new_raw(n.big().into_owned(), d.big().into_owned())),
        }
    }

    /// The value of a whole number.
    #[inline]
    pub(crate) fn to_integer(&self) -> Integer {
        debug_assert!(self.is_integer());
        match &self.0 {
            Small(n, _) => Integer::Small(*n),
            Big(value) => Integer::from_big(value.numer().clone()),
        }
    }

    /// From a fraction in lowest terms with a positive denominator.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Rational {
        let small_denominator = i64::try_from(denominator).ok().and_then(NonZeroI64::new);
        match (i64::try_from(numerator), small_denominator) {
            (Ok(0), _) => Rational::ZERO,
            (Ok(n), Some(d)) if n != i64::MIN => Rational(Small(n, d)),
            _ => Rational::overflowed(numerator, denominator),
        }
    }

    #[cold]
    fn overflowed(numerator: i128, denominator: i128) -> Rational {
        let value = BigRational::new_raw(numerator.into(), denominator.into());
        Rational(Big(Arc::new(value)))
    }

    fn from_big(value: BigRational) -> Rational {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(n), Some(d)) => Rational::reduced(n.into(), d.into()),
            _ => Rational(Big(Arc::new(value))),
        }
    }

    fn whole(value: BigInt) -> Rational {
        Rational::from_big(BigRational::from_integer(value))
    }

    fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Small(n, d) => Cow::Owned(BigRational::new_raw((*n).into(), d.get().into())),
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n > 0,
            Big(value) => value.numer().is_positive(),
        }
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(value) => value.numer().is_negative(),
        }
    }

    /// Whether this is a whole number.
    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == UNIT,
            Big(value) => value.denom().is_one(),
        }
    }

    /// The value, if it is a whole number that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Small(n, UNIT) => Some(*n),
            Big(value) if value.denom().is_one() => value.numer().to_i64(),
            _ => None,
        }
    }

    /// The nearest floating-point number, for display.
    pub fn to_f64(&self) -> f64 {
        self.big().to_f64().unwrap_or(f64::NAN)
    }

    /// The machine words that the digits take, as a measure of the cost of arithmetic.
    #[inline]
    pub(crate) fn words(&self) -> u64 {
        match &self.0 {
            Small(..) => 1,
            Big(value) => (value.numer().bits() + value.denom().bits()) / 64 + 2,
        }
    }

    pub(crate) fn numerator(&self) -> Rational {
        match &self.0 {
            Small(n, _) => Rational::from(*n),
            Big(value) => Rational::whole(value.numer().clone()),
        }
    }

    pub(crate) fn denominator(&self) -> Rational {
        match &self.0 {
            Small(_, d) => Rational::from(d.get()),
            Big(value) => Rational::whole(value.denom().clone()),
        }
    }

    pub(crate) fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline]
    pub(crate) fn floor(&self) -> Rational {
        match &self.0 {
            Small(_, UNIT) => self.clone(),
            Small(n, d) => Rational::from(n.div_euclid(d.get())),
            Big(value) => Rational::whole(value.numer().div_floor(value.denom())),
        }
    }

    #[inline]
    pub(crate) fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    /// Panics on zero.
    #[inline]
    pub(crate) fn recip(&self) -> Rational {
        match &self.0 {
            Small(n, d) => {
                let denominator = NonZeroI64::new(n.abs()).expect("division by zero");
                Rational(Small(d.get() * n.signum(), denominator))
            }
            Big(value) => Rational::from_big(value.recip()),
        }
    }

    /// The largest non-negative number of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Rational) -> Rational {
        if let (Small(a, b), Small(c, d)) = (&self.0, &other.0) {
            let multiple = i128::from(b.get() / word_gcd(b.get(), d.get())) * i128::from(d.get());
            return Rational::reduced(word_gcd(*a, *c).into(), multiple);
        }
        let (a, b) = (self.big(), other.big());
        let multiple = a.denom() / big::gcd(a.denom(), b.denom()) * b.denom();
        Rational::from_big(BigRational::new_raw(big::gcd(a.numer(), b.numer()), multiple))
    }

    /// The smallest positive number that is a whole multiple of both. Neither may be zero.
    pub(crate) fn lcm(&self, other: &Rational) -> Rational {
        (self / self.gcd(other) * other).abs()
    }

    #[inline]
    fn plus(&self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::reduced(i128::from(*a) + i128::from(*c), 1),
            _ => self.plus_fraction(other),
        }
    }

    /// `self += a·b`.
    #[inline]
    pub(crate) fn add_product(&mut self, a: &Rational, b: &Rational) {
        match (&self.0, &a.0, &b.0) {
            (Small(sum, UNIT), Small(a, UNIT), Small(b, UNIT)) => {
                *self = Rational::reduced(i128::from(*sum) + wide(*a, *b), 1);
            }
            _ => *self = self.plus_fraction(&a.times_fraction(b)),
        }
    }

    fn plus_fraction(&self, other: &Rational) -> Rational {
        if self.is_zero() {
            return other.clone();
        }
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return Rational::from_big(big::add(&self.big(), &other.big()));
        };
        let (b, d) = (b.get(), d.get());
        let shared = if b == d { b } else { word_gcd(b, d) };
        if shared == 1 {
            return Rational::reduced(wide(*a, d) + wide(*c, b), wide(b, d));
        }
        let sum = wide(*a, d / shared) + wide(*c, b / shared);
        match i64::try_from(sum) {
            Ok(sum) => {
                let common = word_gcd(sum % shared, shared);
                Rational::reduced((sum / common).into(), wide(b / shared, d / common))
            }
            Err(_) => {
                let common = word_gcd((sum % i128::from(shared)) as i64, shared);
                Rational::reduced(sum / i128::from(common), wide(b / shared, d / common))
            }
        }
    }

    #[inline]
    fn minus(&self, other: &Rational) -> Rational {
        self.plus(&-other)
    }

    #[inline]
    fn times(&self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::reduced(wide(*a, *c), 1),
            _ => self.times_fraction(other),
        }
    }

    fn times_fraction(&self, other: &Rational) -> Rational {
        match other.0 {
            Small(1, UNIT) => return self.clone(),
            Small(-1, UNIT) => return -self,
            _ => {}
        }
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return Rational::from_big(big::multiply(&self.big(), &other.big()));
        };
        let (left, right) = (word_gcd(*a, d.get()), word_gcd(*c, b.get()));
        Rational::reduced(wide(a / left, c / right), wide(b.get() / right, d.get() / left))
    }

    #[inline]
    fn over(&self, other: &Rational) -> Rational {
        self.times(&other.recip())
    }

    fn compare_big(&self, other: &Rational) -> Ordering {
        let (a, b) = (self.big(), other.big());
        let by_sign = a.numer().sign().cmp(&b.numer().sign());
        by_sign.then_with(|| (a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
    }
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

macro_rules! operator {
    ($operator:ident, $method:ident, $assign:ident, $assign_method:ident, $work:ident) => {
        operator!(@binary $operator, $method, $work, Rational, Rational);
        operator!(@binary $operator, $method, $work, Rational, &Rational);
        operator!(@binary $operator, $method, $work, &Rational, Rational);
        operator!(@binary $operator, $method, $work, &Rational, &Rational);
        operator!(@assign $assign, $assign_method, $work, Rational);
        operator!(@assign $assign, $assign_method, $work, &Rational);
    };
    (@binary $operator:ident, $method:ident, $work:ident, $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Rational;
            #[inline]
            fn $method(self, other: $right) -> Rational {
                self.$work(&other)
            }
        }
    };
    (@assign $assign:ident, $method:ident, $work:ident, $right:ty) => {
        impl $assign<$right> for Rational {
            #[inline]
            fn $method(&mut self, other: $right) {
                *self = self.$work(&other);
            }
        }
    };
}
operator!(Add, add, AddAssign, add_assign, plus);
operator!(Sub, sub, SubAssign, sub_assign, minus);
operator!(Mul, mul, MulAssign, mul_assign, times);
operator!(Div, div, DivAssign, div_assign, over);

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(value) => Rational(Big(Arc::new(-&**value))),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => wide(*a, d.get()).cmp(&wide(*c, b.get())),
            _ => self.compare_big(other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::hash::Hash for Repr {
    /// One word for a small value, since points are hashed all the time.
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            Small(n, d) => state.write_i64(n ^ d.get().rotate_left(32)),
            Big(value) => (value.numer(), value.denom()).hash(state),
        }
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Rational {
        Rational::reduced(value.into(), 1)
    }
}

impl From<&Integer> for Rational {
    #[inline]
    fn from(value: &Integer) -> Rational {
        Rational::quotient(value, &Integer::ONE)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, UNIT) => write!(f, "{n}"),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(value) => write!(f, "{value}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text is not a whole number, a decimal or a fraction with a denominator other than zero.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected a number such as 3, -1.5 or 2/3")]
#[non_exhaustive]
pub struct ParseRationalError;

fn digits(text: &str) -> Result<Rational, ParseRationalError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(ParseRationalError);
    }
    match text.parse::<i64>() {
        Ok(small) => Ok(Rational::from(small)),
        Err(_) => text.parse().map(Rational::whole).map_err(|_| ParseRationalError),
    }
}

impl FromStr for Rational {
    type Err = ParseRationalError;

    fn from_str(text: &str) -> Result<Rational, ParseRationalError> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let magnitude = if let Some((numerator, denominator)) = unsigned.split_once('/') {
            let denominator = digits(denominator)?;
            if denominator.is_zero() {
                return Err(ParseRationalError);
            }
            digits(numerator)? / denominator
        } else if let Some((whole, fraction)) = unsigned.split_once('.') {
            let scale = digits(&format!("1{}", "0".repeat(fraction.len())))?;
            digits(whole)? + digits(fraction)? / scale
        } else {
            digits(unsigned)?
        };
        Ok(if unsigned.len() < text.len() { -magnitude } else { magnitude })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Rational {
        let mut part = || match rng.u8(0..4) {
            0 => i64::MAX - rng.i64(0..3),
            1 => rng.i64(1..i64::MAX),
            _ => rng.i64(1..13),
        };
        let value = Rational::ratio(part(), part()) * Rational::from(part());
        value * Rational::from(rng.i64(-1..=1))
    }

    #[test]
    fn agrees_with_num_rational() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let (a, b) = (random(&mut rng), random(&mut rng));
            let (x, y) = (a.big().into_owned(), b.big().into_owned());
            assert_eq!(&a + &b, Rational::from_big(&x + &y));
            assert_eq!(&a - &b, Rational::from_big(&x - &y));
            assert_eq!(&a * &b, Rational::from_big(&x * &y));
            assert_eq!(a.cmp(&b), x.cmp(&y));
            assert_eq!(a.floor(), Rational::from_big(x.floor()));
            assert_eq!(a.to_string().parse(), Ok(a.clone()));
            if !b.is_zero() {
                assert_eq!(&a / &b, Rational::from_big(&x / &y));
                let unit = a.gcd(&b);
                assert!((&a / &unit).is_integer() && (&a / &unit).gcd(&(&b / &unit)).is_one());
            }
        }
    }

    #[test]
    fn takes_two_words_and_reads_decimals() {
        assert_eq!(size_of::<Rational>(), 16);
        assert_eq!("-1.50".parse(), Ok(Rational::ratio(-3, 2)));
        for bad in ["", "-", "1/0", "1.", "+1", "1/-2", "1_0"] {
            assert!(bad.parse::<Rational>().is_err(), "{bad}");
        }
    }
}

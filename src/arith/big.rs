//! Arithmetic on rationals that outgrew a machine word.
//!
//! `num-rational` reduces every result by a binary gcd of the full operands, which is slow when one
//! of them is small. These routines cancel first and use remainders. All results are in lowest terms.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Neither may be `i64::MIN`. One remainder first, since the two often differ much in size.
#[inline]
pub(super) fn word_gcd(a: i64, b: i64) -> i64 {
    let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
    (match (a.min(b), a.max(b)) {
        (1, _) => 1,
        (0, high) => high,
        (low, high) => low.gcd(&(high % low)),
    }) as i64
}

pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    let (mut a, mut b) = (a.abs(), b.abs());
    while !b.is_zero() {
        if let (Some(x), Some(y)) = (a.to_u128(), b.to_u128()) {
            return x.gcd(&y).into();
        }
        if let Some([[p, q], [r, s]]) = leading_steps(&a, &b) {
            (a, b) = (&a * p + &b * q, a * r + b * s);
        } else {
            a %= &b;
            std::mem::swap(&mut a, &mut b);
        }
    }
    a
}

/// Lehmer's method: the matrix of those steps of Euclid's algorithm that the leading bits decide, if there are any.
fn leading_steps(a: &BigInt, b: &BigInt) -> Option<[[i64; 2]; 2]> {
    let shift = a.bits().checked_sub(61).filter(|_| a >= b)?;
    let (mut x, mut y) = ((a >> shift).to_i64()?, (b >> shift).to_i64()?);
    let [[mut p, mut q], [mut r, mut s]] = [[1, 0], [0, 1]];
    while y + r > 0 && y + s > 0 && (x + p) / (y + r) == (x + q) / (y + s) {
        let quotient = (x + p) / (y + r);
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    (q != 0).then_some([[p, q], [r, s]])
}

pub(super) fn add(a: &BigRational, b: &BigRational) -> BigRational {
    let shared = gcd(a.denom(), b.denom());
    if shared.is_one() {
        let numerator = a.numer() * b.denom() + b.numer() * a.denom();
        return BigRational::new_raw(numerator, a.denom() * b.denom());
    }
    let rest = a.denom() / &shared;
    let numerator = a.numer() * (b.denom() / &shared) + b.numer() * &rest;
    let common = gcd(&numerator, &shared);
    BigRational::new_raw(numerator / &common, rest * (b.denom() / &common))
}

pub(super) fn multiply(a: &BigRational, b: &BigRational) -> BigRational {
    let (left, right) = (gcd(a.numer(), b.denom()), gcd(b.numer(), a.denom()));
    if left.is_one() && right.is_one() {
        return BigRational::new_raw(a.numer() * b.numer(), a.denom() * b.denom());
    }
    BigRational::new_raw((a.numer() / &left) * (b.numer() / &right), (a.denom() / &right) * (b.denom() / &left))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gcd_agrees_with_the_binary_algorithm() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut number = || {
            let digit =
                |random: &mut fastrand::Rng| [0, 1, u32::MAX, random.u32(..), random.u32(..)][random.usize(..5)];
            BigInt::new(num_bigint::Sign::Plus, (0..random.usize(1..12)).map(|_| digit(&mut random)).collect())
        };
        for _ in 0..1000 {
            let shared = number();
            let (a, b) = (number() * &shared, -number() * &shared);
            assert_eq!(gcd(&a, &b), a.gcd(&b));
        }
    }
}

//! Arithmetic on rationals that outgrew a machine word.
//!
//! `num-rational` reduces every result by a binary gcd of the full operands, which is slow when one
//! of them is small. These routines cancel first and use remainders. All results are in lowest terms.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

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

/// Lehmer's algorithm: the leading words give many of Euclid's quotients at once.
pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = if a.magnitude() < b.magnitude() { (b, a) } else { (a, b) };
    let (mut a, mut b) = (Cow::Borrowed(a.magnitude()), Cow::Borrowed(b.magnitude()));
    loop {
        if let Some(word) = b.to_u64() {
            return if word == 0 { a.into_owned().into() } else { word.gcd(&remainder(&a, word)).into() };
        }
        let shift = a.bits().saturating_sub(62);
        let (mut x, mut y) = (leading(&a, shift), leading(&b, shift));
        let (mut p, mut q, mut r, mut s) = (1, 0, 0, 1);
        while y + r != 0 && y + s != 0 {
            let quotient = (x + p) / (y + r);
            if quotient != (x + q) / (y + s) {
                break;
            }
            (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
            (x, y) = (y, x - quotient * y);
        }
        // The two factors never have the same sign, and the result is not negative.
        let mix = |m: i64, n: i64| {
            let (left, right) = (&*a * m.unsigned_abs(), &*b * n.unsigned_abs());
            Cow::Owned(if left < right { right - left } else { left - right })
        };
        (a, b) = if q == 0 { (b.clone(), Cow::Owned(&*a % &*b)) } else { (mix(p, q), mix(r, s)) };
    }
}

fn remainder(value: &BigUint, divisor: u64) -> u64 {
    let step = |rest: u64, digit: u64| ((u128::from(rest) << 64 | u128::from(digit)) % u128::from(divisor)) as u64;
    value.iter_u64_digits().rev().fold(0, step)
}

/// `value >> shift`, which must fit in 62 bits.
fn leading(value: &BigUint, shift: u64) -> i64 {
    let mut digits = value.iter_u64_digits().skip((shift / 64) as usize).map(u128::from);
    let window = digits.next().unwrap_or(0) | digits.next().unwrap_or(0) << 64;
    (window >> (shift % 64)) as i64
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

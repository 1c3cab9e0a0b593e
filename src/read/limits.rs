//! The limits on input, and the reading of numerals within them.

use super::error::{Fault, Result, shown};
use crate::arith::Rational;

pub(crate) const FILE_BYTES: u64 = 1 << 30;
pub(crate) const SMTLIB_NESTING: usize = 100_000;
pub(crate) const NESTING: usize = 1_000;
/// Levels on top of either limit, for the statement, a binder and an atom. `common.pest` repeats the sum.
pub(crate) const NESTING_SLACK: usize = 8;
pub(crate) const DIGITS: usize = 100_000;
/// The size of a number that arithmetic on numerals may produce: a million digits.
const COMPUTED_WORDS: u64 = 52_000;

pub(super) fn too_deep(at: usize, limit: &str) -> Fault {
    Fault::limit(at, format!("nesting is beyond the limit of {limit} levels"))
}

pub(super) fn too_many_digits(at: usize) -> Fault {
    Fault::limit(at, "this numeral is beyond the limit of 100,000 digits")
}

/// A whole number, a decimal or a fraction.
pub(super) fn numeral(text: &str, at: usize) -> Result<Rational> {
    if let Ok(small) = text.parse::<i64>() {
        return Ok(small.into());
    }
    let digits = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
    if text.len() > DIGITS && text.split('/').any(|part| digits(part) > DIGITS) {
        return Err(too_many_digits(at));
    }
    let parsed = match text.strip_prefix(['−', '–']) {
        Some(magnitude) => magnitude.parse().map(|magnitude: Rational| -magnitude),
        None => text.parse(),
    };
    parsed.map_err(|_| {
        Fault::syntax(at, format!("expected a number, found {}", shown(text))).with_decimal_comma_hint(text.as_bytes())
    })
}

/// Repeated squaring would otherwise turn a few lines into numbers that fill the memory.
pub(super) fn check_computed(number: &Rational, at: usize) -> Result<()> {
    if number.words() > COMPUTED_WORDS {
        return Err(Fault::limit(at, "the value of this term is beyond the limit of 1,000,000 digits"));
    }
    Ok(())
}

//! The strategies that add the counterexample to the candidate model.

use super::{GrowStrategy, Growth, Stuck};
use crate::arith::Rational;

pub(super) struct Counterexample;

impl GrowStrategy for Counterexample {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        Growth::Pinned(stuck.counterexample().to_vec())
    }
}

/// Adds counterexamples, demands and, slowly, every rational. A refutation over Real needs finitely
/// many rationals, so B comes to hold them.
pub(super) struct Fair;

/// Rounds between two rationals that nothing asked for.
const PATIENCE: usize = 8;

impl GrowStrategy for Fair {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        let is_new = |value: &Rational| stuck.pinned().binary_search(value).is_err();
        let mut values: Vec<_> =
            stuck.counterexample().iter().chain(stuck.demanded()).filter(|value| is_new(value)).cloned().collect();
        if stuck.round() > 0 && (values.is_empty() || stuck.round().is_multiple_of(PATIENCE)) {
            values.extend(rationals().find(is_new));
        }
        Growth::Pinned(values)
    }
}

/// Every rational, by the sum of its numerator and denominator.
fn rationals() -> impl Iterator<Item = Rational> {
    let with_height = |height: i64| (0..height).map(move |numerator| Rational::ratio(numerator, height - numerator));
    (1..).flat_map(with_height).flat_map(|value| [value.clone(), -value])
}

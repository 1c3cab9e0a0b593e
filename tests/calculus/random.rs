//! Every strategy against brute force, and the cases where projection is easy to get wrong.

use sclt::{Grow, GrowStrategy, Growth, Rational, Stuck, Verdict};

use crate::generate::{Kind, Set};
use crate::{options, solve};

/// `auto` and `test-points` must answer; the others must never be wrong, and must often answer.
fn compare(seed: u64, kind: Kind, has_parameter: bool) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (mut satisfiable, mut undecided) = (0, 0);
    let rounds = std::env::var("SCLT_TEST_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        let set = Set::random(&mut rng, kind, round % 2 == 0, has_parameter);
        let (text, expected) = (set.text(), set.oracle());
        satisfiable += usize::from(expected == Verdict::Sat);
        for strategy in ["auto", "test-points"] {
            assert_eq!(solve(&text, &options(strategy, 5_000_000)).verdict(), expected, "{strategy}\n{text}");
        }
        for strategy in ["linear", "geometric", "symbolic", "demand", "model", "features"] {
            let verdict = solve(&text, &options(strategy, 10_000).seed(round as u64)).verdict();
            assert!(verdict == expected || verdict == Verdict::Unknown, "{strategy}\n{text}");
            undecided += usize::from(verdict == Verdict::Unknown);
        }
    }
    assert!(
        0 < satisfiable && satisfiable < rounds && undecided < 3 * rounds,
        "{satisfiable} sat, {undecided} unknown"
    );
}

#[test]
fn simple_linear_sets() {
    compare(1, Kind::SimpleLinear, false);
}

#[test]
fn bounded_difference_sets() {
    compare(2, Kind::BoundedDifference, false);
}

#[test]
fn sets_over_a_range_of_integers() {
    compare(3, Kind::Whole, false);
}

#[test]
fn sets_with_a_parameter() {
    compare(4, Kind::Whole, true);
}

#[test]
fn projection_never_gains_a_point() {
    let traps = [
        "var n : Int.  x = 2n || P(x).  P(1) -> false.",
        "x <= y <= z, y != 0 || Q(x, z).  Q(0, 0) -> false.",
        "var n : Int.  x < 3n, 3n < x + 2 || P(x).  P(0) -> false.",
        "P(x) | Q(x).  P(x) -> R(x).  R(x) -> false.",
    ];
    for text in traps {
        for strategy in ["auto", "linear", "symbolic", "demand", "model", "test-points", "features"] {
            assert_ne!(solve(text, &options(strategy, 20_000)).verdict(), Verdict::Unsat, "{strategy}: {text}");
        }
    }
}

#[test]
fn instances_respect_divisibility() {
    let text =
        "var n : Int.  n mod 3 = 1 || P(n) | Q(n).  n > 2 || P(n) -> false.  n < 9 || Q(n) -> false.  R(0).  R(3).";
    for strategy in ["auto", "demand", "model"] {
        assert_eq!(solve(text, &options(strategy, 1_000_000)).verdict(), Verdict::Unsat, "{strategy}");
    }
}

#[test]
fn a_table_covers_its_conjecture_exactly_when_no_row_is_missing() {
    for missing in [None, Some(77)] {
        let rows = (0..150)
            .filter(|&row| Some(row) != missing)
            .map(|row| format!("Row({}, {}, {}).\n", row / 10, row % 10, row % 7));
        let rules = "a <= x < a + 1, b <= y < b + 1 || Row(a, b, z) -> Cell(x, y, z).
            Cell(x, y, z) -> Covered(x, y).
            prove 0 <= u < 15, 0 <= v < 10 || Covered(u, v).";
        let outcome = solve(&(rows.collect::<String>() + rules), &options("auto", 5_000_000));
        assert_eq!(outcome.verdict(), if missing.is_some() { Verdict::Sat } else { Verdict::Unsat });
        for (_, value) in outcome.model().map(|model| model.counterexample()).unwrap_or_default() {
            assert!((7.0..8.0).contains(&value.to_string().parse::<Rational>().unwrap().to_f64()));
        }
    }
}

#[test]
fn a_strategy_of_ones_own_is_used_and_may_give_up() {
    struct UpTo(i64);
    impl GrowStrategy for UpTo {
        fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
            Growth::Pinned(vec![self.0.min(stuck.round() as i64).into()])
        }
    }
    let text = "x = 0 || P(x).  y = x + 1 || P(x) -> P(y).  x > 4 || P(x) -> false.";
    let verdict = |limit: i64| {
        solve(text, &options("auto", 1_000_000).grow(Grow::custom("up-to", move || UpTo(limit)))).verdict()
    };
    assert_eq!((verdict(5), verdict(3)), (Verdict::Unsat, Verdict::Unknown));
}

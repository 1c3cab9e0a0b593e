//! The calculus and its certificates through the library, against independent oracles.

mod certificates;
mod generate;
mod models;
mod random;
mod stepping;

use sclt::{Format, Grow, Options, Outcome, Problem, Verdict};

pub fn parse(text: &str) -> Problem {
    Problem::parse(text, Format::Scl).unwrap_or_else(|error| panic!("{error}"))
}

pub fn options(strategy: &str, steps: u64) -> Options {
    Options::default().grow(strategy.parse::<Grow>().unwrap()).threads(1).steps(steps).keep_refutation(true)
}

/// Solves, and has the certificate of any answer checked against a fresh reading of the text.
pub fn solve(text: &str, options: &Options) -> Outcome {
    let outcome = parse(text).solve(options);
    if outcome.verdict() == Verdict::Unknown {
        let reason = outcome.reason().unwrap().to_string();
        assert!(!reason.contains("internal"), "{reason}\n{text}");
    } else {
        let certificate = outcome.certificate(&Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let checked =
            parse(text).check(&certificate, &Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(checked, outcome.verdict(), "{text}");
    }
    outcome
}

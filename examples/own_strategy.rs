//! Defines a Grow strategy, and measures it against the built-in ones.
//!
//! Run it with `cargo run --release --example own_strategy [FILE...]`.

use std::error::Error;
use std::io::Write;
use std::time::Duration;

use sclt::{Grow, GrowStrategy, Growth, Options, Problem, Rational, Rule, Stuck};

/// Meets every demand, and halves the widest gap between two constants.
struct Bisect;

impl GrowStrategy for Bisect {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        let widest = stuck.pinned().windows(2).max_by_key(|pair| &pair[1] - &pair[0]);
        let middle = widest.map(|pair| (&pair[0] + &pair[1]) / Rational::from(2));
        Growth::Pinned([stuck.test_points(1), stuck.demanded().to_vec(), middle.into_iter().collect()].concat())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut files: Vec<String> = std::env::args().skip(1).collect();
    if files.is_empty() {
        files.extend(
            ["paper.scl", "descending.scl"].map(|name| format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))),
        );
    }
    let mut strategies = vec![Grow::custom("bisect", || Bisect)];
    for name in ["linear", "geometric", "demand", "model", "test-points", "auto"] {
        strategies.push(name.parse()?);
    }
    let mut out = std::io::stdout();
    for file in files {
        writeln!(
            out,
            "{file}\n{:<12} {:<8} {:>9} {:>10} {:>10}",
            "strategy", "verdict", "seconds", "constants", "conflicts"
        )?;
        for strategy in &strategies {
            let outcome =
                Problem::read(&file)?.solve(&Options::default().grow(strategy.clone()).timeout(Duration::from_secs(2)));
            let (verdict, statistics) = (outcome.verdict().to_string(), outcome.statistics());
            let (seconds, conflicts) = (statistics.time().as_secs_f64(), statistics.count(Rule::Conflict));
            writeln!(
                out,
                "{:<12} {verdict:<8} {seconds:>9.3} {:>10} {conflicts:>10}",
                strategy.to_string(),
                statistics.constants()
            )?;
        }
    }
    Ok(())
}

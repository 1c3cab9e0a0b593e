//! Solving a problem again and again while formulas come and go.

use std::time::Instant;

use super::construction::{BuildError, Builder};
use super::decide::Series;
use super::expression::Formula;
use super::options::Options;
use super::outcome::{Outcome, Statistics};
use crate::budget::Budget;
use crate::logic::Assertion;

/// Asks many questions about the formulas of a [`Builder`], and keeps what it learns between them.
///
/// The builder's own formulas hold in every question, and it may get more of them at any time.
///
/// ```
/// use sclt::{Builder, Incremental, Options, Sort, Verdict};
///
/// let builder = Builder::new();
/// let x = builder.constant("x", Sort::INT);
/// builder.assert(x.at_least(3));
///
/// let mut solver = Incremental::new(&builder);
/// solver.push(x.less_than(2));
/// assert_eq!(solver.solve(&Options::default())?.verdict(), Verdict::Unsat);
/// solver.pop();
/// solver.push(x.less_than(4));
/// let outcome = solver.solve(&Options::default())?;
/// assert_eq!(outcome.model().unwrap().value("x", &[])?, 3.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Incremental<'a> {
    builder: &'a Builder,
    pushed: Vec<Assertion>,
    series: Series,
}

impl<'a> Incremental<'a> {
    /// A solver with nothing pushed.
    pub fn new(builder: &'a Builder) -> Self {
        Incremental { builder, pushed: Vec::new(), series: Series::default() }
    }

    /// Adds a formula until it is popped. Its variables are universal.
    pub fn push(&mut self, formula: Formula<'_>) {
        self.pushed.push(self.builder.closed(formula));
    }

    /// Takes back the latest formula that was pushed; false if there is none.
    pub fn pop(&mut self) -> bool {
        self.pushed.pop().is_some()
    }

    /// Solves the builder's formulas together with the pushed ones, whose lines come after them.
    ///
    /// It fails on the builder's first mistake, and on a conjecture: push its negation instead.
    pub fn solve(&mut self, options: &Options) -> Result<Outcome, BuildError> {
        let start = Instant::now();
        let mut problem = self.builder.snapshot()?;
        let lasting = problem.assertions.len();
        let numbered = |(line, pushed): (usize, &Assertion)| Assertion { line, ..pushed.clone() };
        problem.assertions.extend((lasting + 1..).zip(&self.pushed).map(numbered));
        let settings = options.settings();
        let decided = self.series.decide(&problem, lasting, true, &settings, &Budget::new(options.limits(start)));
        Ok(Outcome::new(&problem, decided, Statistics::so_far(&settings.monitor, start)))
    }
}

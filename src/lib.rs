//! A reasoner for first-order clauses over linear arithmetic.
//!
//! Every `sat` comes with a symbolic [`Model`] and every `unsat` with a [`Refutation`], and a small
//! checker accepts either. Anything else is `unknown`, with the [`Reason`].
//!
//! # Read a problem, solve it, and ask the model
//!
//! ```
//! use sclt::{Format, Options, Problem, Verdict};
//!
//! let problem = Problem::parse(
//!     "0 <= x < 1 || Start(x).
//!      Start(x) -> Reach(x + 2).
//!      x >= 3 || Reach(x) -> false.",
//!     Format::Scl,
//! )?;
//! let outcome = problem.solve(&Options::default());
//! assert_eq!(outcome.verdict(), Verdict::Sat);
//!
//! let model = outcome.model().unwrap();
//! assert!(model.holds("Reach", &[2.into()])?);
//! assert!(!model.holds("Reach", &[3.into()])?);
//! println!("{model}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Build a problem in code, and check the answer
//!
//! ```
//! use sclt::{Builder, Options, Sort, Verdict};
//!
//! let builder = Builder::new();
//! let covered = builder.predicate("Covered", &[Sort::REAL]);
//! let t = builder.variable("t", Sort::REAL);
//! builder.assert(t.less_than(18).implies(covered.at([t])));
//! builder.assert((t.at_least(18) & t.less_than(40)).implies(covered.at([t])));
//! builder.prove(t.at_most(40).implies(covered.at([t])));
//! let problem = builder.build()?;
//!
//! let options = Options::default().timeout(std::time::Duration::from_secs(60));
//! let outcome = problem.solve(&options);
//! assert_eq!(outcome.model().unwrap().counterexample(), [("t".to_owned(), 40.into())]);
//!
//! let certificate = outcome.certificate(&options)?;
//! assert_eq!(problem.check(&certificate, &options)?, Verdict::Sat);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # More
//!
//! - [`Options`] sets limits on time, work and memory, and [`Cancel`] ends a run from another thread.
//! - [`Problem::synthesize`] finds the values of the parameters for which a problem is satisfiable.
//! - [`Incremental`] solves a problem again and again while formulas come and go.
//! - [`GrowStrategy`] lets you choose how the set of constants grows.
//! - [`Stepper`] applies the rules of the calculus one at a time.

// Scripts, traces and some of the printing are there for the command alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
#![forbid(unsafe_code)]

mod arith;
mod budget;
#[cfg(feature = "cli")]
mod campaign;
mod certificate;
mod clausify;
#[cfg(feature = "cli")]
mod cli;
mod eliminate;
mod horn;
mod instances;
mod logic;
mod lra;
mod print;
mod quantifiers;
mod read;
#[cfg(feature = "report")]
mod report;
mod sat;
mod scl;
mod simplify;
mod smt;
mod solve;
#[cfg(test)]
mod testing;
mod verify;

pub use arith::{ParseRationalError, Rational};
pub use certificate::ParameterError;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command;
pub use logic::Problem;
pub use print::Inexpressible;
pub use read::{ErrorKind, Format, InputError};
pub use scl::{
    ClauseArgument, ClauseLiteral, Closure, Constant, ConstrainedClause, Grow, GrowStrategy, Growth, NotSteppable,
    ParseGrowError, Rule, SideCondition, Snapshot, Step, Stepper, Stuck, TrailLiteral,
};
pub use solve::{
    BuildError, Builder, Cancel, CertificateError, Engine, EvaluationError, Formula, Incremental, IntoTerm, Model,
    Options, Outcome, Predicate, Premise, Reason, Refutation, Rejection, Remark, Sort, Statistics, Synthesis, Term,
    Value, Verdict,
};

//! What a `Builder` holds, which its terms and formulas refer to.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{self, Assertion, Symbol, Terms};

/// A mistake in the calls to a [`Builder`], such as a wrong number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BuildError(pub(super) String);

/// Builds a [`Problem`] from formulas whose variables are universal.
///
/// ```
/// use sclt::{Builder, Options, Sort, Verdict};
///
/// let builder = Builder::new();
/// let even = builder.predicate("Even", &[Sort::INT]);
/// let n = builder.variable("n", Sort::INT);
/// builder.assert(even.at([0]));
/// builder.assert(even.at([n]).implies(even.at([n + 2])));
/// builder.assert((n.at_least(5) & n.at_most(6)).implies(!even.at([n])));
///
/// let outcome = builder.build()?.solve(&Options::default());
/// assert_eq!(outcome.verdict(), Verdict::Unsat);
/// # Ok::<(), sclt::BuildError>(())
/// ```
#[derive(Default)]
pub struct Builder {
    pub(super) terms: std::sync::Arc<Terms>,
    pub(super) state: RefCell<Construction>,
}

#[derive(Default)]
pub(super) struct Construction {
    pub(super) sorts: Vec<logic::Sort>,
    pub(super) symbols: Vec<Symbol>,
    /// The names of the sorts, symbols and enumeration values.
    pub(super) taken: FxHashSet<String>,
    pub(super) variable_names: FxHashMap<logic::Term, String>,
    pub(super) assertions: Vec<Assertion>,
    pub(super) conjectures: Vec<logic::Term>,
    pub(super) mistake: Option<BuildError>,
}

//! What a Grow strategy is asked, and what it answers.

use crate::arith::Rational;

/// Chooses the constants that the rule Grow adds to B.
///
/// A strategy is asked once before the run starts, and then at each stuck state whose candidate
/// model fails. It keeps to one kind of constant.
pub trait GrowStrategy: Send {
    /// The new constants. With none, a run over free constants restarts, and a run over pinned
    /// constants gives up unless it has found a new clause instance.
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth;

    /// Whether to look for a model that is constant on each class of a decidable fragment.
    fn tries_uniform_models(&self) -> bool {
        false
    }

    /// Whether Decide is to give points with the same features the same label, as in the strategy
    /// `features`. The run then takes no clause instances but the counterexamples. For pinned constants only.
    fn labels_cells(&self) -> bool {
        false
    }
}

/// New constants for B.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Growth {
    /// Free constants, each given by how many constants of the chain `a < b < …` lie below it once
    /// the ones before it in the list are in place. A place past the top means the top.
    Free(Vec<usize>),
    /// Constants pinned to these values. Those that B has already are ignored.
    Pinned(Vec<Rational>),
    /// Numbers, unknowns and sums of them, each made when a step needs it. A strategy that answers so at
    /// first is not asked again.
    OnDemand,
}

/// What a strategy may know of a stuck state.
pub struct Stuck<'a> {
    pub(crate) round: usize,
    pub(crate) seed: u64,
    pub(crate) free: usize,
    pub(crate) pinned: &'a [Rational],
    pub(crate) demanded: &'a [Rational],
    pub(crate) counterexample: &'a [Rational],
    pub(crate) test_points: &'a dyn Fn(usize) -> Vec<Rational>,
}

impl Stuck<'_> {
    /// How often the strategy has been asked before.
    pub fn round(&self) -> usize {
        self.round
    }

    /// The seed of the run.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The length of the chain of free constants.
    pub fn free_constants(&self) -> usize {
        self.free
    }

    /// The values of the pinned constants, ascending.
    pub fn pinned(&self) -> &[Rational] {
        self.pinned
    }

    /// Values outside B that would let a blocked clause propagate.
    pub fn demanded(&self) -> &[Rational] {
        self.demanded
    }

    /// The values at which the candidate model falsifies clauses. Empty if there was no candidate.
    pub fn counterexample(&self) -> &[Rational] {
        self.counterexample
    }

    /// The numerals of the problem, and so many points in each interval between and beyond them. Outside
    /// the decidable fragments, also some multiples of their common divisor. A larger count gives a superset.
    pub fn test_points(&self, per_interval: usize) -> Vec<Rational> {
        (self.test_points)(per_interval)
    }
}

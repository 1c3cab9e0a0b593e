//! How B grows: the public strategy trait, and the choice among the built-in strategies.

mod demand;
mod features;
mod free;
mod model;
mod test_points;

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::Arc;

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

    /// The numerals of the problem, and so many points in each interval between and beyond them. A
    /// larger count gives a superset.
    pub fn test_points(&self, per_interval: usize) -> Vec<Rational> {
        (self.test_points)(per_interval)
    }
}

type Factory = Arc<dyn Fn() -> Box<dyn GrowStrategy> + Send + Sync>;

/// A Grow strategy by name, or one's own. The default is `auto`.
///
/// The names are `auto`, `linear`, `linear:K`, `geometric`, `demand`, `model`, `test-points` and `features`.
#[derive(Clone, Default)]
pub struct Grow(Option<(String, Factory)>);

impl Grow {
    /// One's own strategy. Each run calls `create` for a fresh one.
    pub fn custom<S: GrowStrategy + 'static>(name: &str, create: impl Fn() -> S + Send + Sync + 'static) -> Grow {
        Grow(Some((name.into(), Arc::new(move || Box::new(create())))))
    }

    pub(crate) fn is_auto(&self) -> bool {
        self.0.is_none()
    }

    /// For `auto`, the strategy that is fair to every rational.
    pub(crate) fn create(&self) -> Box<dyn GrowStrategy> {
        self.0.as_ref().map_or_else(|| Box::new(model::Fair) as _, |(_, create)| create())
    }

    pub(crate) fn test_points() -> Grow {
        Grow::custom("test-points", || test_points::TestPoints)
    }

    pub(crate) fn features() -> Grow {
        Grow::custom("features", || features::Features)
    }

    pub(crate) fn linear(step: usize) -> Grow {
        let name = if step == 1 { "linear".into() } else { format!("linear:{step}") };
        Grow::custom(&name, move || free::Linear(step))
    }
}

/// The text names no Grow strategy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected auto, linear, linear:K (K from 1 to 10000), geometric, demand, model, test-points or features")]
#[non_exhaustive]
pub struct ParseGrowError;

impl FromStr for Grow {
    type Err = ParseGrowError;

    fn from_str(name: &str) -> Result<Grow, ParseGrowError> {
        Ok(match name {
            "auto" => Grow::default(),
            "linear" => Grow::linear(1),
            "geometric" => Grow::custom(name, || free::Geometric),
            "demand" => Grow::custom(name, || demand::Demand),
            "model" => Grow::custom(name, || model::Counterexample),
            "test-points" => Grow::test_points(),
            "features" => Grow::features(),
            _ => {
                let step = name.strip_prefix("linear:").and_then(|step| step.parse::<NonZeroUsize>().ok());
                Grow::linear(step.map(usize::from).filter(|&step| step <= 10_000).ok_or(ParseGrowError)?)
            }
        })
    }
}

impl fmt::Display for Grow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_ref().map_or("auto", |(name, _)| name))
    }
}

impl fmt::Debug for Grow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

//! The built-in strategies by name.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::Arc;

use super::strategy::GrowStrategy;
use super::{demand, features, free, model, symbolic, test_points};

/// The largest K in `linear:K`, as `ParseGrowError` states it.
const MAX_LINEAR_STEP: usize = 10_000;

type Factory = Arc<dyn Fn() -> Box<dyn GrowStrategy> + Send + Sync>;

/// A Grow strategy by name, or one's own. The default is `auto`.
///
/// The names are `auto`, `linear`, `linear:K`, `geometric`, `symbolic`, `demand`, `model`, `test-points` and `features`.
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

    pub(crate) fn symbolic() -> Grow {
        Grow::custom("symbolic", || symbolic::OnDemand)
    }

    pub(crate) fn features() -> Grow {
        Grow::custom("features", || features::Features)
    }

    fn linear(step: usize) -> Grow {
        let name = if step == 1 { "linear".into() } else { format!("linear:{step}") };
        Grow::custom(&name, move || free::FixedStep(step))
    }
}

/// The text names no Grow strategy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "expected auto, linear, linear:K (K from 1 to 10000), geometric, symbolic, demand, model, test-points or features"
)]
#[non_exhaustive]
pub struct ParseGrowError;

impl FromStr for Grow {
    type Err = ParseGrowError;

    fn from_str(name: &str) -> Result<Grow, ParseGrowError> {
        Ok(match name {
            "auto" => Grow::default(),
            "linear" => Grow::linear(1),
            "geometric" => Grow::custom(name, || free::Geometric),
            "demand" => Grow::custom(name, || demand::Demanded),
            "model" => Grow::custom(name, || model::Counterexample),
            "test-points" => Grow::test_points(),
            "symbolic" => Grow::symbolic(),
            "features" => Grow::features(),
            _ => {
                let step = name.strip_prefix("linear:").and_then(|step| step.parse::<NonZeroUsize>().ok());
                Grow::linear(step.map(usize::from).filter(|&step| step <= MAX_LINEAR_STEP).ok_or(ParseGrowError)?)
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

//! The options of one call, as `sclt.options` has checked them.

use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use sclt::{Engine, Grow, Options};

use crate::errors::of_value;
use crate::strategy::PythonStrategy;
use crate::worker::Caller;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CallSettings {
    timeout: Option<f64>,
    steps: Option<u64>,
    memory: Option<u64>,
    engine: String,
    /// The name of a built-in strategy, or of the function.
    grow: String,
    function: Option<Py<PyAny>>,
    least: bool,
    threads: usize,
    seed: u64,
}

impl CallSettings {
    pub fn into_options(self, caller: &Caller) -> PyResult<Options> {
        let engine = match self.engine.as_str() {
            "auto" => Engine::Auto,
            "scl" => Engine::Scl,
            "cdcl" => Engine::Cdcl,
            "cdcl-full-lazy" => Engine::CdclFullLazy,
            "mcsat" => Engine::Mcsat,
            other => {
                return Err(of_value(format!("expected auto, scl, cdcl, cdcl-full-lazy or mcsat, found {other:?}")));
            }
        };
        let grow = match self.function {
            Some(function) => {
                let strategy = PythonStrategy { function: Arc::new(function), caller: caller.clone() };
                Grow::custom(&self.grow, move || strategy.clone())
            }
            None => self.grow.parse().map_err(of_value)?,
        };
        let mut options = Options::default().engine(engine).grow(grow).least_model(self.least);
        options = options.threads(self.threads).seed(self.seed).cancel_with(&caller.cancel);
        // A time too long to represent is no limit.
        let timeout = self.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options = timeout.into_iter().fold(options, Options::timeout);
        options = self.steps.into_iter().fold(options, Options::steps);
        Ok(self.memory.into_iter().fold(options, Options::memory))
    }
}

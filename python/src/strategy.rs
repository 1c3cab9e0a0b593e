//! A Grow strategy that is a Python function.
//!
//! The function runs on the thread that called `solve`. A `Stuck` cannot leave the solver's thread, so
//! that thread stays in `grow` and answers the function's questions until it has returned.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use pyo3::prelude::*;
use sclt::{GrowStrategy, Growth, Rational, Stuck};

use crate::errors::{numbers, of_value};
use crate::worker::Caller;

/// Places in the chain of free constants, or else values to pin.
#[derive(FromPyObject)]
pub struct NativeGrowth(Option<Vec<usize>>, Vec<String>);

impl NativeGrowth {
    pub fn into_growth(self) -> PyResult<Growth> {
        self.0.map_or_else(|| numbers(&self.1).map(Growth::Pinned), |places| Ok(Growth::Free(places)))
    }
}

enum Request {
    TestPoints(usize, Sender<Vec<String>>),
    /// The function has returned; `None` if it raised an exception.
    Done(Option<Growth>),
}

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeStuck {
    #[pyo3(get)]
    round: usize,
    #[pyo3(get)]
    seed: u64,
    #[pyo3(get)]
    free_constants: usize,
    #[pyo3(get)]
    pinned: Vec<String>,
    #[pyo3(get)]
    demanded: Vec<String>,
    #[pyo3(get)]
    counterexample: Vec<String>,
    requests: Sender<Request>,
}

#[pymethods]
impl NativeStuck {
    fn test_points(&self, py: Python, per_interval: usize) -> PyResult<Vec<String>> {
        let (reply, points) = mpsc::channel();
        let _ = self.requests.send(Request::TestPoints(per_interval, reply));
        py.detach(move || points.recv()).map_err(|_| of_value("the run has gone on since this stuck state"))
    }
}

#[derive(Clone)]
pub struct PythonStrategy {
    pub function: Arc<Py<PyAny>>,
    pub caller: Caller,
}

impl GrowStrategy for PythonStrategy {
    fn grow(&mut self, stuck: &Stuck<'_>) -> Growth {
        let (requests, inbox) = mpsc::channel();
        let state = NativeStuck {
            round: stuck.round(),
            seed: stuck.seed(),
            free_constants: stuck.free_constants(),
            pinned: texts(stuck.pinned()),
            demanded: texts(stuck.demanded()),
            counterexample: texts(stuck.counterexample()),
            requests: requests.clone(),
        };
        let function = self.function.clone();
        self.caller.call(move |py| {
            let growth =
                function.bind(py).call1((state,)).and_then(|result| result.extract::<NativeGrowth>()?.into_growth());
            let _ = requests.send(Request::Done(growth.as_ref().ok().cloned()));
            growth.map(drop)
        });
        for request in inbox {
            match request {
                Request::TestPoints(count, reply) => drop(reply.send(texts(&stuck.test_points(count)))),
                Request::Done(Some(growth)) => return growth,
                Request::Done(None) => break,
            }
        }
        Growth::Pinned(Vec::new())
    }
}

fn texts(values: &[Rational]) -> Vec<String> {
    values.iter().map(Rational::to_string).collect()
}

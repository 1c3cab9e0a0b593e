//! The regions of a problem's parameters.

use std::sync::Arc;

use pyo3::prelude::*;
use sclt::Synthesis;

use crate::errors::{format_named, guarded, numbers, of_certificate, of_value};
use crate::settings::CallSettings;
use crate::worker;

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeSynthesis(pub Arc<Synthesis>);

#[pymethods]
impl NativeSynthesis {
    fn parameters(&self) -> Vec<&str> {
        self.0.parameters()
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn reason(&self) -> Option<String> {
        self.0.reason().map(ToString::to_string)
    }

    fn region(&self, is_sat: bool, format: &str) -> PyResult<String> {
        let format = format_named(format)?;
        guarded(|| Ok(if is_sat { self.0.sat_region(format) } else { self.0.unsat_region(format) }))
    }

    fn verdict_at(&self, values: Vec<String>) -> PyResult<String> {
        guarded(|| Ok(self.0.verdict_at(&numbers(&values)?).map_err(of_value)?.to_string()))
    }

    fn certificate(&self, py: Python, settings: CallSettings) -> PyResult<String> {
        let synthesis = self.0.clone();
        worker::run(py, move |caller| synthesis.certificate(&settings.into_options(caller)?).map_err(of_certificate))
    }

    fn to_html(&self, py: Python) -> PyResult<String> {
        let synthesis = self.0.clone();
        worker::run(py, move |_| Ok(synthesis.to_html()))
    }
}

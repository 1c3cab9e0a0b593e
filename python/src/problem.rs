//! Reading, printing, solving and checking a problem.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use sclt::Problem;

use crate::errors::{format_named, of_certificate, of_input, of_value};
use crate::outcome::NativeOutcome;
use crate::settings::CallSettings;
use crate::synthesis::NativeSynthesis;
use crate::worker;

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeProblem(pub Arc<Problem>);

#[pymethods]
impl NativeProblem {
    #[staticmethod]
    fn parse(py: Python, text: String, format: &str) -> PyResult<NativeProblem> {
        let format = format_named(format)?;
        worker::run(py, move |_| Ok(NativeProblem(Problem::parse(&text, format).map_err(of_input)?.into())))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<NativeProblem> {
        worker::run(py, move |_| Ok(NativeProblem(Problem::read(path).map_err(of_input)?.into())))
    }

    fn to_text(&self, py: Python, format: &str) -> PyResult<String> {
        let format = format_named(format)?;
        let problem = self.0.clone();
        worker::run(py, move |_| problem.to_text(format).map_err(of_value))
    }

    fn solve(&self, py: Python, settings: CallSettings) -> PyResult<NativeOutcome> {
        let problem = self.0.clone();
        worker::run(py, move |caller| {
            let outcome = problem.solve(&settings.into_options(caller)?).into();
            Ok(NativeOutcome { outcome })
        })
    }

    fn check(&self, py: Python, certificate: String, settings: CallSettings) -> PyResult<String> {
        let problem = self.0.clone();
        worker::run(py, move |caller| {
            Ok(problem.check(&certificate, &settings.into_options(caller)?).map_err(of_certificate)?.to_string())
        })
    }

    fn synthesize(&self, py: Python, parameters: Vec<String>, settings: CallSettings) -> PyResult<NativeSynthesis> {
        let problem = self.0.clone();
        worker::run(py, move |caller| {
            let names: Vec<&str> = parameters.iter().map(String::as_str).collect();
            Ok(NativeSynthesis(problem.synthesize(&names, &settings.into_options(caller)?).map_err(of_value)?.into()))
        })
    }

    fn check_regions(&self, py: Python, certificate: String, settings: CallSettings) -> PyResult<NativeSynthesis> {
        let problem = self.0.clone();
        worker::run(py, move |caller| {
            let regions = problem.check_regions(&certificate, &settings.into_options(caller)?);
            Ok(NativeSynthesis(regions.map_err(of_certificate)?.into()))
        })
    }
}

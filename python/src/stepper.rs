//! The rules one at a time. Constants go by the names under which they are printed.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use sclt::{Constant, SideCondition, Snapshot, Stepper};

use crate::errors::{InternalError, SideConditionError, guarded, of_value};
use crate::problem::NativeProblem;
use crate::strategy::NativeGrowth;
use crate::worker;

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeStepper(Mutex<Stepper>);

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeSnapshot(Arc<Snapshot>);

#[pymethods]
impl NativeSnapshot {
    fn resume(&self, py: Python) -> PyResult<NativeStepper> {
        let snapshot = self.0.clone();
        worker::run(py, move |_| Ok(NativeStepper(snapshot.resume().into())))
    }
}

impl NativeStepper {
    fn with<T>(&self, work: impl FnOnce(&mut Stepper) -> PyResult<T>) -> PyResult<T> {
        guarded(|| {
            work(&mut *self.0.lock().map_err(|_| InternalError::new_err("an earlier fault has broken this state"))?)
        })
    }
}

#[pymethods]
impl NativeStepper {
    #[new]
    fn new(py: Python, problem: &NativeProblem, is_pinned: bool) -> PyResult<NativeStepper> {
        let problem = problem.0.clone();
        let start = if is_pinned { Stepper::over_pinned_constants } else { Stepper::over_free_constants };
        worker::run(py, move |_| Ok(NativeStepper(start(&problem).map_err(of_value)?.into())))
    }

    fn snapshot(&self) -> PyResult<NativeSnapshot> {
        self.with(|stepper| Ok(NativeSnapshot(stepper.snapshot().into())))
    }

    fn trail(&self) -> PyResult<Vec<String>> {
        self.with(|stepper| Ok(stepper.trail()))
    }

    fn clauses(&self) -> PyResult<Vec<String>> {
        self.with(|stepper| Ok(stepper.clauses()))
    }

    fn constants(&self) -> PyResult<Vec<String>> {
        self.with(|stepper| Ok(stepper.constants().into_iter().filter_map(|constant| stepper.name(constant)).collect()))
    }

    fn level(&self) -> PyResult<usize> {
        self.with(|stepper| Ok(stepper.level()))
    }

    fn conflict_closure(&self) -> PyResult<Option<String>> {
        self.with(|stepper| Ok(stepper.conflict_closure()))
    }

    fn is_refuted(&self) -> PyResult<bool> {
        self.with(|stepper| Ok(stepper.is_refuted()))
    }

    fn propagate(&self, clause: usize, grounding: Vec<String>) -> PyResult<()> {
        self.with(|stepper| stepper.propagate(clause, &named(stepper, &grounding)?).map_err(violated))
    }

    fn conflict(&self, clause: usize, grounding: Vec<String>) -> PyResult<()> {
        self.with(|stepper| stepper.conflict(clause, &named(stepper, &grounding)?).map_err(violated))
    }

    fn decide(&self, holds: bool, predicate: &str, arguments: Vec<String>) -> PyResult<()> {
        self.with(|stepper| stepper.decide(holds, predicate, &named(stepper, &arguments)?).map_err(violated))
    }

    fn grow(&self, growth: NativeGrowth) -> PyResult<()> {
        self.with(|stepper| stepper.grow(&growth.into_growth()?).map_err(violated))
    }

    /// A rule without arguments.
    fn apply(&self, rule: &str) -> PyResult<()> {
        let rule = match rule {
            "resolve" => Stepper::resolve,
            "factorize" => Stepper::factorize,
            "skip" => Stepper::skip,
            "backtrack" => Stepper::backtrack,
            "restart" => Stepper::restart,
            "simplify" => Stepper::simplify,
            _ => return Err(of_value(format!("there is no rule {rule:?}"))),
        };
        self.with(|stepper| rule(stepper).map_err(violated))
    }
}

fn named(stepper: &Stepper, names: &[String]) -> PyResult<Vec<Constant>> {
    let find = |name: &String| {
        let constant = stepper.constants().into_iter().find(|&constant| stepper.name(constant).as_ref() == Some(name));
        constant.ok_or_else(|| of_value(format!("B has no constant {name}")))
    };
    names.iter().map(find).collect()
}

fn violated(condition: SideCondition) -> PyErr {
    SideConditionError::new_err(condition.to_string())
}

//! The exceptions of `sclt.errors`, and the conversions that can fail.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sclt::{ErrorKind, Format, Rational};

pyo3::import_exception!(sclt.errors, InputError);
pyo3::import_exception!(sclt.errors, CertificateError);
pyo3::import_exception!(sclt.errors, SideConditionError);
pyo3::import_exception!(sclt.errors, InternalError);

pub fn of_input(error: sclt::InputError) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::Limit => "limit",
        ErrorKind::Unreadable => "unreadable",
        _ => "malformed",
    };
    InputError::new_err((error.to_string(), error.message().to_owned(), kind, error.line(), error.column()))
}

pub fn of_certificate(error: impl Display) -> PyErr {
    CertificateError::new_err(error.to_string())
}

pub fn of_value(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Turns a panic into an ordinary exception.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(InternalError::new_err(format!("a fault in sclt: {}", text.unwrap_or("no message"))))
    })
}

pub fn format_named(name: &str) -> PyResult<Format> {
    Format::from_name(name).ok_or_else(|| of_value(format!("expected scl, smtlib, tptp, ftcnf or cm, found {name:?}")))
}

pub fn numbers(texts: &[String]) -> PyResult<Vec<Rational>> {
    texts.iter().map(|text| text.parse().map_err(of_value)).collect()
}

//! `sclt._native`: the public API of the crate, in the plainest form that Python can call.
//!
//! Numbers cross as exact text, and the package makes `int` and `Fraction` of them. No call lets a panic
//! through: whatever may take long goes through `worker`, and the rest through `errors::guarded`.

#![forbid(unsafe_code)]

mod errors;
mod outcome;
mod problem;
mod program;
mod settings;
mod solver;
mod stepper;
mod strategy;
mod synthesis;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::outcome::NativeOutcome;
    #[pymodule_export]
    use crate::problem::NativeProblem;
    #[pymodule_export]
    use crate::solver::NativeSolver;
    #[pymodule_export]
    use crate::stepper::{NativeSnapshot, NativeStepper};
    #[pymodule_export]
    use crate::strategy::NativeStuck;
    #[pymodule_export]
    use crate::synthesis::NativeSynthesis;
}

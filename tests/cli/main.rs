//! The command from the outside. No test trusts a verdict without having its certificate checked.

mod answers;
mod bench;
mod formulas;
mod functions;
mod incremental;
mod limits;
mod loops;
mod machines;
mod manual;
mod outputs;
mod scripts;
mod structures;
mod support;
mod synthesize;
mod usage;

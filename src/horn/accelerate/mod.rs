//! Learning from the loops of a derivation, so that a saturation need not take every lap.
//!
//! A `cycle` that a path has just taken twice is resolved into one clause (`resolvent`), and the `closure`
//! of that clause stands for any number of laps; `induction` proves it. A path that repeats itself in
//! another way gets `short_cuts`. The `guide` applies what has been learned.

mod closure;
mod cycle;
mod guide;
mod induction;
mod lap;
mod resolvent;
mod short_cuts;
#[cfg(test)]
mod tests;

pub(super) use guide::Accelerator;

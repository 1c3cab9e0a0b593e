//! Formulas as answers: quantifier elimination, interpolants, and making a formula short.

mod complement;
mod interpolant;
mod quantifiers;
mod shorten;
mod standins;
#[cfg(test)]
mod tests;

pub(crate) use complement::Complement;
pub(crate) use interpolant::interpolants;
pub(crate) use quantifiers::{NoFormula, quantifier_free, verified_quantifier_free};
pub(crate) use shorten::shorten;
pub(crate) use standins::Standins;

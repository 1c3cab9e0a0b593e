//! Candidates from whichever stuck state the run comes to: each literal of the trail spreads to a region.

use super::cells::Cells;
use super::extraction::{Examined, Extraction, MAX_VIOLATIONS, report};
use super::features::shortened;
use super::fragment::{Classes, Fragment};
use super::uniform::uniform_model;
use crate::budget::Exhausted;
use crate::logic::ClauseSystem;
use crate::scl::state::Storage;
use crate::scl::{Job, State};
use crate::verify::{define, violations};

pub(in crate::scl) struct ByRegions<'a> {
    system: &'a ClauseSystem,
    classes: &'a Classes,
    cells: Option<Cells>,
    /// Whether the next candidate is to be constant on the classes of a decidable fragment.
    tries_uniform: bool,
    may_have_model: bool,
}

impl<'a> ByRegions<'a> {
    pub fn new(system: &'a ClauseSystem, classes: &'a Classes, tries_uniform: bool) -> ByRegions<'a> {
        let tries_uniform = tries_uniform && classes.is_decidable() && classes.fragment != Fragment::Finite;
        ByRegions { system, classes, cells: None, tries_uniform, may_have_model: true }
    }
}

impl Extraction for ByRegions<'_> {
    fn examine(&mut self, state: &State<impl Storage>, job: &Job) -> Result<Examined, Exhausted> {
        let (system, budget) = (self.system, job.budget);
        let extents = if std::mem::take(&mut self.tries_uniform) {
            uniform_model(system, self.classes, budget)?
        } else if self.may_have_model {
            let cells = self.cells.get_or_insert_with(|| Cells::new(system, &self.classes.borders));
            Some(state.generalize(cells, budget)?)
        } else {
            None
        };
        self.may_have_model = extents.is_some();
        let Some(extents) = extents else { return Ok(Examined::Failed(Vec::new())) };
        let definitions = define(system, extents, budget)?;
        let violated = violations(system, &definitions, MAX_VIOLATIONS, budget)?;
        report(state, system, &definitions, &violated, false);
        if !violated.is_empty() {
            return Ok(Examined::Failed(violated));
        }
        // In a decidable fragment the borders are the problem's own. Elsewhere many are accidents of B.
        if self.classes.is_decidable() {
            return Ok(Examined::Model(definitions));
        }
        job.focus();
        Ok(Examined::Model(shortened(system, definitions, budget)))
    }
}

//! Candidates from a stuck state that was chosen for its model: one in which each cell has one label.

use rustc_hash::FxHashSet;

use super::extraction::{Examined, Extraction, MAX_VIOLATIONS, report};
use super::features::{Labelling, PointId, Sample, Team, simplest};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Definitions, GroundInstance, Term};
use crate::print;
use crate::read::Format;
use crate::scl::state::{AtomId, Storage};
use crate::scl::{Job, Note, State};
use crate::verify::violation;

/// The steps after which the learners let the run look at its clauses again.
const LEARNING_STEPS: u64 = 5000;
/// The steps for verifying one clause at first. They double whenever a candidate hangs on them.
const VERIFYING_STEPS: u64 = 10_000;

pub(in crate::scl) struct ByFeatures<'a> {
    system: &'a ClauseSystem,
    sample: Sample<'a>,
    team: Team<'a>,
    /// By atom of the run.
    points: Vec<Option<PointId>>,
    /// What Decide has been told to prefer.
    labelling: Option<Labelling>,
    /// Clauses with definitions for their literals under which they are known to hold.
    satisfied: FxHashSet<(usize, Vec<Term>)>,
    verifying_steps: u64,
    /// How many of the other methods' hints have been read.
    hints: usize,
}

impl<'a> ByFeatures<'a> {
    pub fn new(system: &'a ClauseSystem, budget: &Budget) -> Result<ByFeatures<'a>, Exhausted> {
        let sample = Sample::new(system);
        Ok(ByFeatures {
            system,
            team: Team::new(&sample, budget)?,
            sample,
            points: Vec::new(),
            labelling: None,
            satisfied: FxHashSet::default(),
            verifying_steps: VERIFYING_STEPS,
            hints: 0,
        })
    }

    /// The violated instances, and whether all clauses have been judged.
    fn verify(&mut self, definitions: &Definitions, budget: &Budget) -> Result<(Vec<GroundInstance>, bool), Exhausted> {
        let mut violated = Vec::new();
        let mut is_complete = true;
        for (position, clause) in self.system.clauses.iter().enumerate() {
            let case = (position, clause.literals.iter().map(|literal| definitions[&literal.predicate]).collect());
            if violated.len() == MAX_VIOLATIONS || self.satisfied.contains(&case) {
                continue;
            }
            match budget.within(self.verifying_steps, || violation(self.system, definitions, position, budget))? {
                Some(Some(instance)) => violated.push(instance),
                Some(None) => _ = self.satisfied.insert(case),
                None => is_complete = false,
            }
        }
        Ok((violated, is_complete))
    }
}

impl Extraction for ByFeatures<'_> {
    fn labels(&mut self, state: &State<impl Storage>, job: &Job) -> Result<Option<Vec<bool>>, Exhausted> {
        for (predicate, formula) in job.shared.hints_since(&mut self.hints) {
            self.team.suggest(&self.sample, predicate, formula, job.budget)?;
        }
        self.labelling = self.team.labelling(&self.sample, LEARNING_STEPS, job.budget)?;
        for (predicate, formula) in self.team.splits.drain(..) {
            state.note(Note::Split, || {
                let names = print::formal_names(self.system.predicates[&predicate].len());
                let border = print::formula(&self.system.terms, formula, Format::Scl, &names);
                format!("{} by {border}", state.shared.show_atom(predicate, names.into_iter()))
            });
        }
        let Some(labelling) = &self.labelling else { return Ok(None) };
        for index in self.points.len()..state.atoms.len() {
            let (predicate, arguments) = state.atoms.get(AtomId::from_index(index));
            let values = arguments.iter().filter_map(|&constant| state.constants.value(constant));
            self.points.push(self.sample.find(predicate, values.cloned().collect()));
        }
        job.budget.spend(self.points.len() as u64 / 4)?;
        Ok(Some(self.points.iter().map(|point| point.is_some_and(|id| labelling.label(&self.sample, id))).collect()))
    }

    fn examine(&mut self, state: &State<impl Storage>, job: &Job) -> Result<Examined, Exhausted> {
        let Some(labelling) = self.labelling.take() else { return Ok(Examined::Failed(Vec::new())) };
        debug_assert!(
            state.trail.iter().all(|entry| self.points[entry.literal.atom().index()]
                .is_none_or(|id| labelling.label(&self.sample, id) == entry.literal.is_positive())),
            "the labels satisfy every instance, so no propagation goes against them"
        );
        let definitions = labelling.definitions(&self.sample);
        let (violated, is_complete) = self.verify(&definitions, job.budget)?;
        if violated.is_empty() && !is_complete {
            self.verifying_steps *= 2;
            return Ok(Examined::Failed(violated));
        }
        report(state, self.system, &definitions, &violated, true);
        if violated.is_empty() {
            job.focus();
            return Ok(Examined::Model(simplest(&mut self.sample, labelling, job.budget)));
        }
        self.learn_of(&violated);
        Ok(Examined::Failed(violated))
    }

    fn learn_of(&mut self, instances: &[GroundInstance]) {
        instances.iter().for_each(|instance| self.sample.add(instance));
    }

    fn has_more_to_try(&self) -> bool {
        !self.team.has_given_up()
    }
}

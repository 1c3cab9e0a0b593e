//! Covers the values of the parameters with pieces: pick one that is open, solve, and widen the answer.
//!
//! No single value may hold up the others, so each attempt has an allowance that grows when it runs out. Three
//! bolder attempts can end a search that would add piece after piece, and each gets about as many steps as the
//! near values: one model for all that is not refuted, one refutation for all that has no model, and a far value,
//! whose refutation has to take loops whole and so holds for any number of laps.
//!
//! Invariant: the picker's open values are the domain without the pieces.

use std::sync::{MutexGuard, PoisonError};

use super::picker::{Picker, Preference};
use super::piece::{Piece, Pieces, Support};
use super::refuted::{assumed_away, widen_refutation};
use super::solving::{pinned, solve_within};
use super::template::widen_model;
use super::uniform::{UniformSearch, Uniformity};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Parametric};
use crate::eliminate::shorten;
use crate::logic::{Sort, Term, Terms};
use crate::smt::Solver;
use crate::solve::decide::{Answer, Obstacle, Refuted, Settings};
use crate::verify::{ElaborationError, elaborate};

/// The first allowances in steps: to solve at one value, and to widen an answer.
const SOLVING_STEPS: u64 = 400_000;
const WIDENING_STEPS: u64 = 300_000;
const SHORTENING_STEPS: u64 = 50_000;
/// From so many refutations on, they may be the start of an endless series.
const MANY_REFUTATIONS: usize = 3;
/// At so many values the solver may give up before the search does.
const MOST_FAILURES: usize = 16;

/// Adds pieces until they cover the domain, or says why it stopped. With `settings.proof` the refutations are
/// spelt out as they are found, so that writing them takes no search.
pub(crate) fn cover_parameters(
    parametric: &Parametric,
    settings: &Settings,
    pieces: &Pieces,
    budget: &Budget,
) -> Result<(), Obstacle> {
    let terms = &*parametric.problem.terms;
    let formulas = parametric.problem.assertions.iter().map(|assertion| assertion.formula);
    // The checker evaluates arrays at numerals only, so a model with one cannot depend on the parameters.
    if terms.subterms(formulas, |_| true).into_iter().any(|term| terms.sort(term).is_some_and(Sort::is_array)) {
        return Err(Obstacle::Unsupported("synthesis does not read arrays".into()));
    }
    let mut covering = Covering {
        parametric,
        terms,
        settings: Settings { proof: true, explain: false, ..settings.clone() },
        spells_out: settings.proof,
        pieces,
        budget,
        picker: Picker::new(terms, parametric.constants(), parametric.domain, settings.seed),
        solving_steps: SOLVING_STEPS,
        widening_steps: WIDENING_STEPS,
        failures: Vec::new(),
    };
    covering.add(assumed_away(parametric))?;
    covering.run()
}

struct Covering<'a> {
    parametric: &'a Parametric,
    terms: &'a Terms,
    settings: Settings,
    spells_out: bool,
    pieces: &'a Pieces,
    budget: &'a Budget,
    picker: Picker<'a>,
    solving_steps: u64,
    widening_steps: u64,
    /// Why the solver gave up at some values.
    failures: Vec<Obstacle>,
}

/// The steps that each kind of attempt has taken.
#[derive(Default)]
struct Spending {
    near: u64,
    far: u64,
    uniform: u64,
    rest: u64,
}

fn grow(allowance: &mut u64) {
    *allowance = allowance.saturating_add(*allowance / 2);
}

impl Covering<'_> {
    fn run(&mut self) -> Result<(), Obstacle> {
        let budget = self.budget;
        let mut uniform = UniformSearch::new(self.parametric);
        let mut spent = Spending::default();
        let mut preference = Preference::Near;
        let mut mark = budget.spent();
        let mut lap = || budget.spent() - std::mem::replace(&mut mark, budget.spent());
        while self.failures.len() < MOST_FAILURES
            && let Some(point) = self.picker.pick(std::mem::replace(&mut preference, Preference::Near), budget)?
        {
            if !self.settle(&point, self.solving_steps)? {
                grow(&mut self.solving_steps);
            }
            spent.near += lap();
            // Without predicates there are no loops, and finitely many pieces.
            let Some(uniform) = &mut uniform else { continue };
            let bold_steps = SOLVING_STEPS + spent.near;
            if spent.uniform <= spent.near && self.is_open()? {
                match uniform.attempt(self.union(false), &self.settings, bold_steps, budget)? {
                    Uniformity::Models(pieces) => self.add_superseding(pieces, true)?,
                    Uniformity::Suspect(values) => preference = Preference::At(values),
                    Uniformity::Nothing => {}
                }
                spent.uniform += lap();
            }
            if self.pieces().iter().filter(|piece| !piece.is_sat()).count() < MANY_REFUTATIONS {
                continue;
            }
            if spent.far <= spent.near
                && let Some(point) = self.picker.pick(Preference::Far, budget)?
            {
                self.settle(&point, bold_steps)?;
                spent.far += lap();
            }
            if spent.rest <= spent.near && self.is_open()? {
                self.refute_rest(bold_steps)?;
                spent.rest += lap();
            }
        }
        match self.failures.pop() {
            Some(reason) if self.is_open()? => Err(reason),
            _ => Ok(()),
        }
    }

    /// Tries to refute all values that have no model yet, and else gets a model for one of them.
    fn refute_rest(&mut self, steps: u64) -> Result<(), Obstacle> {
        let (terms, parametric) = (self.terms, self.parametric);
        let region = shorten(
            terms,
            terms.and([parametric.domain, !self.union(true)]),
            Term::TRUE,
            SHORTENING_STEPS,
            self.budget,
        )?;
        let start = self.budget.spent();
        match solve_within(&parametric.assuming(region), &self.settings, steps, self.budget)? {
            Some(Answer::Unsat(Refuted { proof: Some((proof, root)), .. })) => {
                self.add_superseding(vec![Piece { region, support: Support::Refutation(proof, root) }], false)
            }
            Some(Answer::Sat(model)) => {
                let point: Vec<Rational> =
                    parametric.parameters.iter().map(|&parameter| model.value(terms, parameter, &[])).collect();
                self.add_models(pinned(terms, &parametric.constants(), &point), model, start)
            }
            _ => Ok(()),
        }
    }

    /// Solves at one value, adds what that shows, and says whether the steps were enough.
    fn settle(&mut self, point: &[Rational], steps: u64) -> Result<bool, Obstacle> {
        let (parametric, budget) = (self.parametric, self.budget);
        let pin = pinned(self.terms, &parametric.constants(), point);
        let start = budget.spent();
        match solve_within(&parametric.assuming(pin), &self.settings, steps, budget)? {
            None => return Ok(false),
            Some(Answer::Sat(model)) => self.add_models(pin, model, start)?,
            Some(Answer::Unsat(Refuted { proof, .. })) => {
                self.picker.note_refuted(point);
                let (proof, root) = proof.ok_or_else(|| Obstacle::GaveUp("the refutation has no proof".into()))?;
                let wider =
                    budget.within(self.widening_steps, || widen_refutation(parametric, pin, &proof, root, budget))?;
                if wider.is_none() {
                    grow(&mut self.widening_steps);
                }
                self.add(wider.flatten().unwrap_or(Piece { region: pin, support: Support::Refutation(proof, root) }))?;
            }
            Some(Answer::Unknown(reason @ Obstacle::GaveUp(_))) => {
                self.picker.avoid(pin);
                self.failures.push(reason);
            }
            Some(Answer::Unknown(reason)) => return Err(reason),
        }
        Ok(true)
    }

    /// `start` is where the budget stood before the search for the model.
    fn add_models(&mut self, pin: Term, model: Interpretation, start: u64) -> Result<(), Obstacle> {
        let (parametric, budget) = (self.parametric, self.budget);
        let open = self.terms.and([parametric.domain, !self.union(true), !self.union(false)]);
        let mut found = Vec::new();
        let finished = budget
            .within(self.widening_steps, || widen_model(parametric, &model, pin, open, start, &mut found, budget));
        // What was found before a limit still counts, and is verified already.
        found.into_iter().for_each(|piece| self.record(piece));
        if finished?.is_none() {
            grow(&mut self.widening_steps);
        }
        if self.picker.is_open_within(pin, budget)? {
            self.add(Piece { region: pin, support: Support::Model(model) })?;
        }
        Ok(())
    }

    /// Adds models or refutations, and drops the earlier ones of that kind if these cover them.
    fn add_superseding(&mut self, pieces: Vec<Piece>, is_sat: bool) -> Result<(), Obstacle> {
        let regions: Vec<Term> = pieces.iter().map(|piece| piece.region).collect();
        pieces.into_iter().try_for_each(|piece| self.add(piece))?;
        if !self.is_satisfiable(&[
            self.parametric.domain,
            self.union(is_sat),
            !self.terms.or(regions.iter().copied()),
        ])? {
            self.pieces().retain(|piece| piece.is_sat() != is_sat || regions.contains(&piece.region));
        }
        Ok(())
    }

    fn add(&mut self, mut piece: Piece) -> Result<(), Obstacle> {
        if piece.region == Term::FALSE {
            return Ok(());
        }
        if self.is_satisfiable(&[piece.region, self.union(!piece.is_sat())])? {
            self.pieces().clear();
            return Err(Obstacle::GaveUp("a model and a refutation share a value, which is a fault in sclt".into()));
        }
        if let (Support::Refutation(proof, root), true) = (&mut piece.support, self.spells_out) {
            *root = elaborate(self.terms, proof, *root, self.budget).map_err(|error| match error {
                ElaborationError::Exhausted(exhausted) => exhausted.into(),
                other => Obstacle::GaveUp(other.to_string()),
            })?;
        }
        self.record(piece);
        Ok(())
    }

    fn record(&mut self, piece: Piece) {
        self.picker.close(piece.region);
        self.pieces().push(piece);
    }

    fn is_open(&mut self) -> Result<bool, Exhausted> {
        self.picker.is_open_within(Term::TRUE, self.budget)
    }

    fn is_satisfiable(&self, formulas: &[Term]) -> Result<bool, Exhausted> {
        Solver::new(self.terms, None).check(formulas, self.budget)
    }

    fn pieces(&self) -> MutexGuard<'_, Vec<Piece>> {
        self.pieces.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn union(&self, is_sat: bool) -> Term {
        self.terms.or(self.pieces().iter().filter(|piece| piece.is_sat() == is_sat).map(|piece| piece.region))
    }
}

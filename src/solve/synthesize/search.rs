//! Covers the values of the parameters with pieces: pick one that is open, solve, and widen the answer.
//!
//! No single value may hold up the others, so each attempt has an allowance that grows when it runs out. The
//! search for a uniform model gets as many steps as all the rest.
//!
//! Invariant: `open` has the domain without the pieces, and no model and refutation share a value.

use std::sync::{MutexGuard, PoisonError};

use fastrand::Rng;

use super::piece::{Piece, Pieces, Support};
use super::refuted::{assumed_away, widen_refutation};
use super::solving::{pinned, solve_within};
use super::template::widen_model;
use super::uniform::{UniformSearch, Uniformity};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Parametric};
use crate::logic::{Term, Terms};
use crate::smt::Solver;
use crate::solve::decide::{Answer, Reason, Refuted, Settings};
use crate::verify::{ElaborationError, elaborate};

/// The first allowances in steps: to solve at one value, and to widen an answer.
const SOLVING_STEPS: u64 = 400_000;
const WIDENING_STEPS: u64 = 300_000;
/// How many whole points are drawn before the solver may choose. Its own lie on borders, where models are hardest.
const DRAWS: usize = 6;
/// Drawn values start below this, and the range grows by one with each pick.
const FIRST_RANGE: i64 = 8;
/// At so many values the solver may give up before the search does.
const MOST_FAILURES: usize = 16;

/// Adds pieces until they cover the domain, or says why it stopped. With `settings.proof` the refutations are
/// spelt out as they are found, so that writing them takes no search.
pub(crate) fn cover_parameters(
    parametric: &Parametric,
    settings: &Settings,
    pieces: &Pieces,
    budget: &Budget,
) -> Result<(), Reason> {
    let terms = &*parametric.problem.terms;
    let mut covering = Covering {
        parametric,
        terms,
        settings: Settings { proof: true, explain: false, ..settings.clone() },
        spells_out: settings.proof,
        pieces,
        budget,
        open: Solver::new(terms, None),
        random: Rng::with_seed(settings.seed),
        range: FIRST_RANGE,
        solving_steps: SOLVING_STEPS,
        widening_steps: WIDENING_STEPS,
        failures: Vec::new(),
    };
    covering.open.assert(parametric.domain);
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
    open: Solver<'a>,
    random: Rng,
    range: i64,
    solving_steps: u64,
    widening_steps: u64,
    /// The values at which the solver gave up, each with its reason.
    failures: Vec<(Term, Reason)>,
}

fn grow(allowance: &mut u64) {
    *allowance = allowance.saturating_add(*allowance / 2);
}

impl Covering<'_> {
    fn run(&mut self) -> Result<(), Reason> {
        let mut uniform = UniformSearch::new(self.parametric);
        let mut uniform_spent = 0;
        let mut suspect = None;
        while let Some(point) = self.pick(suspect.take())? {
            self.settle(&point)?;
            let start = self.budget.spent();
            let others_spent = start - uniform_spent;
            let Some(uniform) = uniform.as_mut().filter(|_| uniform_spent <= others_spent) else { continue };
            if !self.open.check(&[], self.budget)? {
                break;
            }
            match uniform.attempt(self.union(false), &self.settings, SOLVING_STEPS + 2 * others_spent, self.budget)? {
                Uniformity::Models(pieces) => self.add_uniform(pieces)?,
                Uniformity::Suspect(values) => suspect = Some(values),
                Uniformity::Nothing => {}
            }
            uniform_spent += self.budget.spent() - start;
        }
        match self.failures.pop() {
            Some((_, reason)) if self.open.check(&[], self.budget)? => Err(reason),
            _ => Ok(()),
        }
    }

    /// An open value that has not failed: the suspect, or small whole numbers, or as many of those as fit.
    fn pick(&mut self, suspect: Option<Vec<Rational>>) -> Result<Option<Vec<Rational>>, Exhausted> {
        let (terms, constants) = (self.terms, self.parametric.constants());
        let untried: Vec<Term> = self.failures.iter().map(|(pin, _)| !*pin).collect();
        if self.failures.len() >= MOST_FAILURES || !self.open.check(&untried, self.budget)? {
            return Ok(None);
        }
        self.range += 1;
        // Each value has a scale of its own, so that their ratios vary.
        let mut value = || self.random.i64(-self.range / 4..self.range) >> self.random.u32(..self.range.ilog2());
        let mut draw = || constants.iter().map(|_| value().into()).collect();
        let mut wishes = Vec::new();
        for point in suspect.into_iter().chain(std::iter::repeat_with(&mut draw).take(DRAWS)) {
            wishes = constants
                .iter()
                .zip(&point)
                .map(|(&constant, value)| terms.equal(constant, terms.number(value.clone())))
                .collect();
            if self.open.check(&[&untried[..], &wishes].concat(), self.budget)? {
                return Ok(Some(point));
            }
        }
        self.random.shuffle(&mut wishes);
        while !self.open.check(&[&untried[..], &wishes].concat(), self.budget)? {
            let blamed = wishes.iter().position(|wish| self.open.core().contains(wish));
            wishes.remove(blamed.unwrap_or(0));
        }
        Ok(Some(constants.iter().map(|&constant| self.open.value(constant)).collect()))
    }

    /// Solves at one value, and adds what that shows.
    fn settle(&mut self, point: &[Rational]) -> Result<(), Reason> {
        let (parametric, budget) = (self.parametric, self.budget);
        let pin = pinned(self.terms, &parametric.constants(), point);
        match solve_within(&parametric.assuming(pin), &self.settings, self.solving_steps, budget)? {
            None => grow(&mut self.solving_steps),
            Some(Answer::Sat(model)) => self.add_models(pin, model)?,
            Some(Answer::Unsat(Refuted { proof, .. })) => {
                let (proof, root) = proof.ok_or_else(|| Reason::GaveUp("the refutation has no proof".into()))?;
                let wider =
                    budget.within(self.widening_steps, || widen_refutation(parametric, pin, &proof, root, budget))?;
                if wider.is_none() {
                    grow(&mut self.widening_steps);
                }
                self.add(wider.flatten().unwrap_or(Piece { region: pin, support: Support::Refutation(proof, root) }))?;
            }
            Some(Answer::Unknown(reason @ Reason::GaveUp(_))) => self.failures.push((pin, reason)),
            Some(Answer::Unknown(reason)) => return Err(reason),
        }
        Ok(())
    }

    fn add_models(&mut self, pin: Term, model: Interpretation) -> Result<(), Reason> {
        let (parametric, budget) = (self.parametric, self.budget);
        let open = self.terms.and([parametric.domain, !self.union(true), !self.union(false)]);
        let mut found = Vec::new();
        let finished =
            budget.within(self.widening_steps, || widen_model(parametric, &model, pin, open, &mut found, budget));
        // What was found before a limit still counts, and is verified already.
        found.into_iter().for_each(|piece| self.record(piece));
        if finished?.is_none() {
            grow(&mut self.widening_steps);
        }
        if self.open.check(&[pin], budget)? {
            self.add(Piece { region: pin, support: Support::Model(model) })?;
        }
        Ok(())
    }

    /// They make the earlier models needless, if they complete the cover by themselves.
    fn add_uniform(&mut self, pieces: Vec<Piece>) -> Result<(), Reason> {
        let regions: Vec<Term> = pieces.iter().map(|piece| piece.region).collect();
        pieces.into_iter().try_for_each(|piece| self.add(piece))?;
        if !self.is_satisfiable(&[self.union(true), !self.terms.or(regions.iter().copied())])? {
            self.pieces().retain(|piece| !piece.is_sat() || regions.contains(&piece.region));
        }
        Ok(())
    }

    fn add(&mut self, mut piece: Piece) -> Result<(), Reason> {
        if piece.region == Term::FALSE {
            return Ok(());
        }
        if self.is_satisfiable(&[piece.region, self.union(!piece.is_sat())])? {
            self.pieces().clear();
            return Err(Reason::GaveUp("a model and a refutation share a value, which is a fault in sclt".into()));
        }
        if let (Support::Refutation(proof, root), true) = (&mut piece.support, self.spells_out) {
            *root = elaborate(self.terms, proof, *root, self.budget).map_err(|error| match error {
                ElaborationError::Exhausted(exhausted) => exhausted.into(),
                other => Reason::GaveUp(other.to_string()),
            })?;
        }
        self.record(piece);
        Ok(())
    }

    fn record(&mut self, piece: Piece) {
        self.open.assert(!piece.region);
        self.pieces().push(piece);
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

//! The rounds: search, read the structure, and add the instances that it falsifies.

use super::complete::{Completion, Numbering, interpretation};
use super::mirrors::Mirrors;
use super::needs::Needs;
use super::pool::{Pool, Refusal, SchemaId, UsedInstance, UsedWitness, Values};
use super::read::StructureReader;
use super::repair::Repair;
use super::search::Registers;
use super::sizes::Sizes;
use super::structure::Structure;
use super::verify::{Candidate, CandidateCheck};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::{Interpretation, Proof, StepId};
use crate::logic::{Problem, Sort};

/// The work that the search of one clause may take at first. It grows when nothing else is left to do.
const FIRST_EFFORT: u64 = 200_000;
/// A check that takes longer is worth a search for symmetric constants.
const STEPS_BEFORE_SYMMETRY: u64 = 50_000;
/// With arithmetic, conflicts alone can go on for ever, so B grows at the latest after so many rounds.
const MAX_ROUNDS_WITHOUT_GROWTH: u64 = 32;
/// While instances are still found, checks over all numbers get one part in so many of the steps.
const VERIFYING_SHARE: u64 = 4;
const LEAST_VERIFYING_STEPS: u64 = 5000;
/// A model is made smaller for as many steps as it took to find it, and so many more.
const LEAST_SHRINKING_STEPS: u64 = 300_000;
const MOST_SHRINKING_STEPS: u64 = 900_000;

/// How B grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tactic {
    /// By the instances that the candidate model falsifies.
    Falsified,
    /// First by the instances whose applications are there already.
    Patterns,
    /// As `Falsified`, under bounds on the universes that are raised when they have to be.
    Finite,
    /// As `Finite`, with a constant for each element, so that the instances for one bound are few.
    Named,
}

impl Tactic {
    /// Whether it tries the small universes first.
    pub fn is_bounded(self) -> bool {
        matches!(self, Tactic::Finite | Tactic::Named)
    }
}

pub(crate) enum Ending {
    Model(Interpretation),
    /// The parts are there only with a proof.
    Refuted {
        root: Option<StepId>,
        instances: Vec<UsedInstance>,
        witnesses: Vec<UsedWitness>,
    },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    #[error("line {0}: the formula nests too deep, or has too many variables, to be instantiated")]
    TooDeep(usize),
    #[error("no new instance is false in the candidate model, and yet it is no model")]
    Stuck,
}

/// The problem has no arrays. A refutation has its steps in the log if `wants_proof`.
pub(crate) fn run(
    problem: &Problem,
    tactic: Tactic,
    log: &Proof,
    wants_proof: bool,
    budget: &Budget,
) -> Result<Ending, Stop> {
    Run::new(problem, tactic, log, wants_proof, budget)?.finish(log)
}

/// A model with fewer elements if one is soon found, and else the same. That one has cost the budget's steps so far.
pub(crate) fn shrunk(problem: &Problem, model: Interpretation, budget: &Budget) -> Interpretation {
    if model.universes.values().all(|&size| size == 1) {
        return model;
    }
    let shrink = || match run(problem, Tactic::Finite, &Proof::default(), false, budget) {
        Err(Stop::Exhausted(exhausted)) => Err(exhausted),
        other => Ok(other.ok()),
    };
    let steps = (budget.spent() + LEAST_SHRINKING_STEPS).min(MOST_SHRINKING_STEPS);
    let elements = |model: &Interpretation| model.universes.values().sum::<u32>();
    // The model stands, whichever limit ends the attempt.
    match budget.within(steps, shrink) {
        Ok(Some(Some(Ending::Model(small)))) if elements(&small) < elements(&model) => small,
        _ => model,
    }
}

struct Run<'a> {
    problem: &'a Problem,
    tactic: Tactic,
    wants_proof: bool,
    budget: &'a Budget,
    pool: Pool<'a>,
    sizes: Sizes,
    /// `None` until a check has been hard.
    mirrors: Option<Mirrors>,
    needs: Needs,
    reader: StructureReader,
    structure: Structure,
    registers: Registers,
    effort: u64,
    rounds: u64,
    last_growth: u64,
    /// The steps of the budget at the start, and those that checks over all numbers have taken.
    start: u64,
    verifying: u64,
}

impl<'a> Run<'a> {
    fn new(
        problem: &'a Problem,
        tactic: Tactic,
        log: &'a Proof,
        wants_proof: bool,
        budget: &'a Budget,
    ) -> Result<Self, Exhausted> {
        let mut pool = Pool::new(problem, log, wants_proof, budget);
        let sizes = match tactic.is_bounded() {
            true => Sizes::least(&mut pool, problem, tactic == Tactic::Named)?,
            false => Sizes::default(),
        };
        Ok(Run {
            problem,
            tactic,
            wants_proof,
            budget,
            pool,
            sizes,
            mirrors: None,
            needs: Needs::default(),
            reader: StructureReader::new(problem),
            structure: Structure::default(),
            registers: Registers::default(),
            effort: FIRST_EFFORT,
            rounds: 0,
            last_growth: 0,
            start: budget.spent(),
            verifying: 0,
        })
    }

    fn finish(mut self, log: &Proof) -> Result<Ending, Stop> {
        loop {
            if self.check(log)? {
                if let Some(model) = self.round()? {
                    return Ok(Ending::Model(model));
                }
            } else if !self.sizes.relax(&mut self.pool)? {
                let root = self.wants_proof.then(|| self.mirrors.unwrap_or_default().refutation(&self.pool, log));
                let instances = root.map(|root| self.pool.take_used(log, root)).unwrap_or_default();
                return Ok(Ending::Refuted { root, instances, witnesses: std::mem::take(&mut self.pool.witness_log) });
            }
        }
    }

    /// Whether the solver has a solution.
    fn check(&mut self, log: &Proof) -> Result<bool, Exhausted> {
        let (budget, mut assumptions) = (self.budget, self.sizes.assumptions());
        if self.mirrors.is_none() {
            let check = || self.pool.solver.check(&assumptions, budget);
            if let Some(verdict) = budget.within(STEPS_BEFORE_SYMMETRY, check)? {
                return Ok(verdict);
            }
            self.mirrors = Some(Mirrors::find(self.problem, &mut self.pool, self.wants_proof.then_some(log), budget)?);
        }
        assumptions.extend(self.mirrors.iter().flat_map(Mirrors::assumptions));
        self.pool.solver.check(&assumptions, budget)
    }

    /// The model, if the solution has one. Otherwise the solver has been told something new.
    fn round(&mut self) -> Result<Option<Interpretation>, Stop> {
        self.rounds += 1;
        match self.needs.find(&mut self.pool, self.budget) {
            Ok(true) => {}
            Ok(false) => return Ok(None),
            Err(Refusal::Exhausted(exhausted)) => return Err(exhausted.into()),
            Err(Refusal::TooDeep { assertion }) => return Err(Stop::TooDeep(self.problem.assertions[assertion].line)),
        }
        let nodes = self.reader.read(&mut self.pool, &self.needs, &mut self.structure);
        self.budget.spend(1 + nodes as u64 / 16)?;
        if self.sizes.enforce(&mut self.pool, &self.structure)? {
            return Ok(None);
        }
        let is_arithmetic =
            |&id: &SchemaId| self.pool.clause(id).query.as_ref().is_some_and(|query| query.is_arithmetic);
        let arithmetic: Vec<SchemaId> = self.needs.clauses.iter().copied().filter(is_arithmetic).collect();
        let must_grow = !arithmetic.is_empty() && self.rounds > self.last_growth + MAX_ROUNDS_WITHOUT_GROWTH;

        let mut repair = Repair::new(&self.pool, &mut self.structure, &mut self.registers, self.effort, self.budget);
        repair.saturate(&self.needs.clauses)?;
        let grows = repair.chosen.is_empty() || must_grow;
        if grows {
            repair.grow(&self.needs.clauses, self.tactic == Tactic::Patterns)?;
            self.last_growth = self.rounds;
        }
        let is_thorough = repair.is_thorough;
        let mut wanted: Vec<_> =
            repair.chosen.iter().rev().map(|instance| (instance.clause, instance.values())).collect();

        if wanted.is_empty() && is_thorough {
            if let Some(model) = self.verify(&arithmetic, &mut wanted)? {
                return Ok(Some(model));
            }
        } else if grows
            && !arithmetic.is_empty()
            && let Some(model) = self.verify_early(&mut wanted)?
        {
            return Ok(Some(model));
        }
        let mut is_new = false;
        for (clause, values) in wanted {
            is_new |= self.pool.instantiate(clause, &values)?;
        }
        // A clause that is dear to search must not wait for ever behind cheap ones.
        if !is_thorough && grows {
            self.effort = self.effort.saturating_add(if is_new { self.effort / 16 } else { self.effort });
        }
        if is_new || !is_thorough { Ok(None) } else { Err(Stop::Stuck) }
    }

    /// Over numbers there may be new instances for ever, although some completion is a model.
    fn verify_early(&mut self, wanted: &mut Vec<(SchemaId, Values)>) -> Result<Option<Interpretation>, Exhausted> {
        let (budget, before) = (self.budget, self.budget.spent());
        let share = (before - self.start) / VERIFYING_SHARE + LEAST_VERIFYING_STEPS;
        let allowance = share.saturating_sub(self.verifying);
        if allowance < share / 2 {
            return Ok(None);
        }
        let model = budget.within(allowance, || self.verify(&self.needs.clauses, wanted))?.flatten();
        self.verifying += budget.spent() - before;
        Ok(model)
    }

    /// The first completion in which these clauses hold. Each other one may add a counterexample.
    fn verify(
        &self,
        clauses: &[SchemaId],
        wanted: &mut Vec<(SchemaId, Values)>,
    ) -> Result<Option<Interpretation>, Exhausted> {
        let (terms, numbering) = (self.pool.terms, Numbering::new(&self.structure));
        let constant = |term| match terms.sort(term) {
            Some(Sort::Opaque(_)) => Rational::ZERO,
            _ => self.pool.solver.value(term),
        };
        // Each clause is the first in turn, so that none is starved.
        let (front, back) = clauses.split_at(self.rounds as usize % clauses.len().max(1));
        for &completion in Completion::of(self.problem) {
            let model =
                interpretation(self.problem, &numbering, &self.pool.code.places, &constant, completion, self.budget)?;
            let candidate = Candidate { terms, numbering: &numbering, model };
            match candidate.check(&self.pool, &[back, front].concat(), self.budget)? {
                CandidateCheck::Fails(instance) => wanted.extend(instance),
                CandidateCheck::Holds if candidate.meets(self.problem, &self.pool, &self.needs, self.budget)? => {
                    return Ok(Some(candidate.model));
                }
                CandidateCheck::Holds => {}
            }
        }
        Ok(None)
    }
}

//! Makes a story of ground derivations. Running out of budget cuts the story short, and is no error.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::fold::{ChainLink, folded};
use super::generalize::generalize;
use super::passage::{Count, Passage, Repeat};
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::{Basis, Consequences, LAPS};
use crate::horn::system::Call;
use crate::logic::{Argument, Assignment, ClauseSystem, GroundInstance, Literal, Term};
use crate::smt::Solver;

/// Of a refutation that has more cases, the others are told by the statements that they use.
const TOLD_CASES: usize = 16;

#[derive(Default)]
pub(crate) struct Story {
    /// Given clauses that all cases use as a whole.
    pub statements: BTreeSet<usize>,
    pub cases: Vec<StoryCase>,
    /// The given clauses of the cases that are not told.
    pub rest: BTreeSet<usize>,
    pub is_cut_short: bool,
}

/// A refutation for the values of the parameters that satisfy the condition.
pub(crate) struct StoryCase {
    pub condition: Vec<Term>,
    /// Some such values.
    pub parameters: Assignment,
    pub passages: Vec<Passage>,
}

/// A refutation from the given clauses for one choice of values, which covers those in its condition.
pub(crate) struct Round {
    pub parameters: Assignment,
    pub condition: Vec<Term>,
    pub instances: Vec<GroundInstance>,
}

impl Story {
    /// The rounds cover all values that the clauses allow. Later ones tend to cover more.
    pub fn of_rounds(system: &ClauseSystem, rounds: &[Round], budget: &Budget) -> Story {
        let (terms, clauses) = (&*system.terms, Consequences::new(system, None));
        let mut story = Story::default();
        let mut rounds = rounds.iter().rev().peekable();
        let is_complete = story.cover(system, budget, |story, open| {
            while let Some(round) = rounds.peek() {
                if open.check(&round.condition, budget)? {
                    story.add_case(&clauses, &round.parameters, &round.instances, budget)?;
                    return Ok(Some(terms.and(round.condition.iter().copied())));
                }
                rounds.next();
            }
            Ok(None)
        });
        if !is_complete {
            story.rest.extend(rounds.flat_map(|round| &round.instances).map(|instance| instance.clause));
        }
        story
    }

    /// Has cases added until they cover all allowed values, and says whether they do. `next` gets a solver
    /// with a model of the values that are still open, and returns those that its case covers.
    pub(in crate::horn) fn cover(
        &mut self,
        system: &ClauseSystem,
        budget: &Budget,
        mut next: impl FnMut(&mut Story, &mut Solver) -> Result<Option<Term>, Exhausted>,
    ) -> bool {
        let terms = &*system.terms;
        let mut open = Solver::new(terms, None);
        for (position, clause) in system.clauses.iter().enumerate() {
            if clause.is_about_parameters() && !system.parameters.is_empty() {
                open.assert(!terms.and(clause.constraint.iter().copied()));
                self.statements.insert(position);
            }
        }
        let mut add_cases = || {
            while open.check(&[], budget)? {
                let covered = if self.cases.len() < TOLD_CASES { next(self, &mut open)? } else { None };
                let Some(covered) = covered else { return Ok(false) };
                open.assert(!covered);
            }
            Ok::<bool, Exhausted>(true)
        };
        let outcome = add_cases();
        self.is_cut_short = outcome.is_err();
        outcome == Ok(true)
    }

    /// Returns the condition of the case.
    pub(in crate::horn) fn add_case(
        &mut self,
        clauses: &Consequences,
        parameters: &Assignment,
        instances: &[GroundInstance],
        budget: &Budget,
    ) -> Result<Term, Exhausted> {
        let terms = clauses.terms();
        // A clause that was learned at other values brings along instances that do not hold at these.
        let holds = |instance: &GroundInstance| {
            let clause = clauses.get(instance.clause);
            instance.values.len() == clause.sorts.len()
                && (parameters.is_empty() || clause.admits(terms, &instance.values, |leaf| parameters[&leaf].clone()))
        };
        let mut seen = FxHashSet::default();
        let distinct = instances.iter().filter(|&instance| seen.insert(instance));
        let (instances, others): (Vec<GroundInstance>, Vec<_>) = distinct.cloned().partition(holds);
        self.statements.extend(others.iter().map(|instance| instance.clause));
        // What only the side premises of loops need is named beforehand.
        let used: BTreeSet<usize> = instances.iter().map(|instance| instance.clause).collect();
        for &learned in used.iter().filter(|&&number| clauses.learned(number).is_some()) {
            let sides = &clauses.sources([learned]) - &clauses.moves(learned);
            self.statements.extend(sides.difference(&used));
        }
        let (condition, values) = generalize(clauses, parameters, &instances, budget)?;
        let teller = Teller { clauses, parameters };
        let mut links = Vec::new();
        for (instance, values) in instances.iter().zip(values) {
            budget.spend(1)?;
            links.push(teller.link(instance, values));
        }
        let covered = terms.and(condition.iter().copied());
        self.cases.push(StoryCase {
            condition,
            parameters: parameters.clone(),
            passages: folded(terms, links, budget)?,
        });
        Ok(covered)
    }
}

struct Teller<'a> {
    clauses: &'a Consequences<'a>,
    parameters: &'a Assignment,
}

impl Teller<'_> {
    /// `values` has a term for each variable of the instance.
    fn link(&self, instance: &GroundInstance, values: Vec<Term>) -> ChainLink {
        let (terms, clause) = (self.clauses.terms(), self.clauses.get(instance.clause));
        let call = |literal: &Literal| {
            let term = |argument: &Argument| match argument.as_variable() {
                Some(variable) => values[variable as usize],
                None => clause.argument_term(terms, argument),
            };
            Call { symbol: literal.predicate, arguments: literal.arguments.iter().map(term).collect() }
        };
        let body: Vec<Call> = clause.body().map(call).collect();
        let head = clause.head().filter(|_| clause.is_horn()).map(call);
        let Some((learned, to)) = self.clauses.learned(instance.clause).zip(head.clone()) else {
            return ChainLink { passage: Passage::Instance(instance.clause, values), body, head };
        };
        let (count, passages) = match learned.basis {
            Basis::Closure { lap } => (Count::Laps(values[LAPS as usize]), self.first_lap(instance, lap)),
            _ => {
                let steps = terms.number(self.clauses.steps_of(instance, self.parameters));
                let statements = self.statements(instance.clause);
                (if statements.len() == 1 { Count::Laps(steps) } else { Count::Steps(steps) }, statements)
            }
        };
        ChainLink { passage: Passage::Repeat(Repeat { count, from: body[0].clone(), to, body: passages }), body, head }
    }

    fn statements(&self, number: usize) -> Vec<Passage> {
        self.clauses.moves(number).into_iter().map(Passage::Statement).collect()
    }

    fn first_lap(&self, closure: &GroundInstance, lap: usize) -> Vec<Passage> {
        let terms = self.clauses.terms();
        let [first, _] = self.clauses.outer_laps(closure, lap);
        let mut passages = Vec::new();
        let mut pending = vec![first];
        while let Some(instance) = pending.pop() {
            match self.clauses.learned(instance.clause).map(|learned| &learned.basis) {
                None | Some(Basis::Region(_)) => passages.extend(self.statements(instance.clause)),
                Some(Basis::Closure { .. }) => {
                    passages.push(self.link(&instance, terms.numbers(&instance.values)).passage)
                }
                Some(Basis::Resolvent(parts)) => pending.extend(parts.iter().rev().map(|(clause, images)| {
                    let value = |&image: &Term| self.clauses.evaluate(image, &instance.values, self.parameters);
                    GroundInstance { clause: *clause, values: images.iter().map(value).collect() }
                })),
            }
        }
        passages
    }
}

//! The learners take turns, so that none can starve another, and all learn from every counterexample.

use super::cells::{CellLearner, Progress};
use super::feature::numeric_positions;
use super::half_spaces::HalfSpaceLearner;
use super::images::{Images, offers_from};
use super::periods::Numerals;
use super::sample::Sample;
use super::tree::Labelling;
use super::vocabulary::{Borders, Everything, NextPool, Periods, PoolSequence, Sources};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Symbol, Term};

/// The vocabulary of everything only starts after so many steps, since the others' models read better.
const HEAD_START: u64 = 20_000;
/// And it gets one step for so many of each of theirs.
const THRIFT: u64 = 2;
/// For so many questions per predicate in its labelling, a step of a learner counts once more.
const QUESTIONS_PER_PRICE: usize = 6;

enum Learner<'a> {
    Cells(CellLearner<'a>, Box<dyn PoolSequence>),
    HalfSpaces(HalfSpaceLearner<'a>),
}

struct Member<'a> {
    learner: Learner<'a>,
    /// Its steps so far, times their price.
    clock: u64,
    price: u64,
    /// Whether a large labelling is a bad sign, as it is where congruences mix with borders.
    pays_for_size: bool,
    /// What its last labelling adds to the price.
    surcharge: u64,
}

pub(in crate::scl) struct Team<'a> {
    members: Vec<Member<'a>>,
    sources: Sources,
    /// Whose turn it is, and the steps spent when it began. Verifying its labelling is part of it.
    turn: Option<(usize, u64)>,
    /// The predicate and the formula of each split since this was last emptied.
    pub splits: Vec<(Symbol, Term)>,
}

impl<'a> Team<'a> {
    pub fn new(sample: &Sample<'a>, budget: &Budget) -> Result<Team<'a>, Exhausted> {
        let sources = Sources { images: Images::all(sample, budget)?, numerals: Numerals::of(sample.system) };
        let member = |learner| Member { learner, clock: 0, price: 1, pays_for_size: false, surcharge: 0 };
        let cells =
            |vocabulary: Box<dyn PoolSequence>| member(Learner::Cells(CellLearner::new(sample, vec![]), vocabulary));
        let mut members = vec![cells(Box::<Borders>::default())];
        let dimension = sample.predicates.iter().map(|(_, sorts)| numeric_positions(sorts).len()).max().unwrap_or(0);
        if dimension > 1 {
            members.push(cells(Box::new(Borders::among(Images::parallel(sample, budget)?))));
        }
        if dimension > 0 {
            members.push(Member { pays_for_size: true, ..cells(Box::<Periods>::default()) });
            members.push(member(Learner::HalfSpaces(HalfSpaceLearner::new(sample, &sources.numerals))));
            members.push(Member {
                clock: HEAD_START,
                price: THRIFT,
                pays_for_size: true,
                ..cells(Box::<Everything>::default())
            });
        }
        Ok(Team { members, sources, turn: None, splits: Vec::new() })
    }

    /// Offers the atoms of a formula over the formals of a predicate to every learner with a pool.
    pub fn suggest(
        &mut self,
        sample: &Sample,
        predicate: Symbol,
        formula: Term,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let offers = offers_from(sample, sample.position(predicate), formula);
        for member in &mut self.members {
            if let Learner::Cells(learner, _) = &mut member.learner {
                learner.widen(sample, offers.clone(), budget)?;
            }
        }
        Ok(())
    }

    /// Whether every learner has run out of features. Then the demands cannot be met at all.
    pub fn has_given_up(&self) -> bool {
        self.members.is_empty()
    }

    /// A labelling that meets all demands, unless none is found in so many steps.
    pub fn labelling(
        &mut self,
        sample: &Sample<'a>,
        steps: u64,
        budget: &Budget,
    ) -> Result<Option<Labelling>, Exhausted> {
        let end = budget.spent() + steps;
        while budget.spent() < end {
            budget.spend(1)?;
            if let Some((position, start)) = self.turn.take() {
                let member = &mut self.members[position];
                member.clock += (budget.spent() - start) * (member.price + member.surcharge);
            }
            let Some(position) = (0..self.members.len()).min_by_key(|&i| self.members[i].clock) else { break };
            self.turn = Some((position, budget.spent()));
            if let Some(labelling) = self.step(position, sample, budget)? {
                let member = &mut self.members[position];
                if member.pays_for_size {
                    member.surcharge = (labelling.questions() / (QUESTIONS_PER_PRICE * sample.predicates.len())) as u64;
                }
                return Ok(Some(labelling));
            }
        }
        Ok(None)
    }

    fn step(&mut self, position: usize, sample: &Sample<'a>, budget: &Budget) -> Result<Option<Labelling>, Exhausted> {
        let (learner, vocabulary) = match &mut self.members[position].learner {
            Learner::Cells(learner, vocabulary) => (learner, vocabulary),
            Learner::HalfSpaces(learner) => {
                let Progress::Labelled(labelling) = learner.step(sample, budget)? else { return Ok(None) };
                return Ok(Some(labelling));
            }
        };
        match learner.step(sample, budget)? {
            Progress::Labelled(labelling) => return Ok(Some(labelling)),
            Progress::Busy => {}
            Progress::Split(offer) => {
                let (terms, offer) = (&*sample.system.terms, &learner.pool[offer]);
                let (predicate, sorts) = sample.predicates[offer.predicate];
                self.splits.push((predicate, offer.feature.formula(terms, &terms.formals(sorts), 0)));
            }
            Progress::PoolUsedUp => match vocabulary.next(sample, &mut self.sources, budget)? {
                Some(NextPool::Wider(offers)) => learner.widen(sample, offers, budget)?,
                Some(NextPool::Borders(offers)) => {
                    learner.widen(sample, offers, budget)?;
                    learner.choose_parallels(sample, budget)?;
                }
                Some(NextPool::Other(offers)) => *learner = CellLearner::new(sample, offers),
                None => {
                    self.members.remove(position);
                    self.turn = None;
                }
            },
        }
        Ok(None)
    }
}

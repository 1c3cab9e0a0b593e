//! The order in which clauses repair a structure: breadth first, each looking only at the atoms that are new.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::code::{JoinPlan, OpId};
use super::compile::Query;
use super::point::Element;
use super::pool::SchemaId;
use super::repair::{FalseInstance, Repair};
use super::search::Reading;
use crate::budget::Exhausted;
use crate::logic::Symbol;

/// The false instances that one pass collects for one clause.
const MAX_MATCHES: usize = 1 << 15;
/// One round hands the solver about so many instances of the conflicts of one clause.
const MAX_CHOSEN: usize = 16;
/// A first conflict that takes more steps than this is dear: the round then goes on for as long again, and hands
/// over one more instance for each so many steps. Otherwise a large structure is searched anew for every conflict.
const DEAR_STEPS: u64 = 4000;
const STEPS_PER_CHOSEN: u64 = 64;
/// Up to so many true atoms, a search of them all is cheaper than planning one of the new ones.
const FEW_ATOMS: usize = 32;
/// After so many derivations false atoms are propagated as well, so that the two searches can meet.
const DERIVATIONS_BEFORE_GOING_BACK: usize = 256;

/// A clause, with how far it has been checked.
struct ClauseCursor<'a> {
    id: SchemaId,
    query: &'a Query,
    plan: &'a JoinPlan,
    /// For each of its conditions, the number of true atoms when it was last searched to the end.
    seen: Option<SmallVec<[usize; 4]>>,
    /// The number of false atoms of its conclusion that have been followed back.
    followed: usize,
}

impl Repair<'_, '_> {
    /// Extends the structure until the clauses hold wherever their terms have values, or there are conflicts.
    pub fn saturate(&mut self, clauses: &[SchemaId]) -> Result<(), Exhausted> {
        let pool = self.pool;
        let task = |&id: &SchemaId| {
            let query = pool.clause(id).query.as_ref()?;
            Some(ClauseCursor { id, query, plan: query.defined.as_ref()?, seen: None, followed: 0 })
        };
        let mut tasks: Vec<ClauseCursor> = clauses.iter().filter_map(task).collect();
        let mut choices = Vec::new();
        let mut first_conflict = None;
        loop {
            let derived = self.derived();
            let batches: Vec<_> = tasks.iter_mut().map(|task| self.false_instances(task)).collect::<Result<_, _>>()?;
            batches.into_iter().try_for_each(|batch| self.mend_all(batch, &mut choices))?;
            if derived >= DERIVATIONS_BEFORE_GOING_BACK {
                self.go_back(&mut tasks)?;
            }
            if !self.chosen.is_empty() {
                let cost = *first_conflict.get_or_insert(self.steps());
                if cost < DEAR_STEPS || self.steps() > 2 * cost {
                    break;
                }
            }
            if self.derived() == derived {
                for instance in std::mem::take(&mut choices) {
                    self.mend(instance, usize::MAX)?;
                }
                if self.derived() == derived {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Those with several open atoms are left to choose from.
    fn mend_all(&mut self, instances: Vec<FalseInstance>, choices: &mut Vec<FalseInstance>) -> Result<(), Exhausted> {
        let enough =
            self.chosen.len() + MAX_CHOSEN + (self.steps().saturating_sub(DEAR_STEPS) / STEPS_PER_CHOSEN) as usize;
        for instance in instances {
            choices.extend(self.mend(instance, 1)?);
            if self.chosen.len() >= enough {
                break;
            }
        }
        Ok(())
    }

    fn false_instances(&mut self, task: &mut ClauseCursor) -> Result<Vec<FalseInstance>, Exhausted> {
        let (pool, query) = (self.pool, task.query);
        let atoms = |condition: Symbol| self.structure.table(condition).holding.all().len();
        let now: SmallVec<[usize; 4]> = query.conditions.iter().map(|condition| atoms(condition.predicate)).collect();
        let before = task.seen.replace(now.clone());
        if before.as_ref() == Some(&now) {
            return Ok(Vec::new());
        }
        let literals = &pool.clause(task.id).schema.literals;
        let from_new_atoms = before.filter(|before| before.iter().sum::<usize>() > FEW_ATOMS).and_then(|before| {
            let grown = query.conditions.iter().zip(before).zip(&now).filter(|((_, old), new)| old < new);
            let searches = grown.map(|((condition, old), _)| {
                let plan = condition.plan(&pool.code, pool.terms, &query.slots, literals)?;
                Some((plan, Some((condition.predicate, old))))
            });
            searches.collect()
        });
        let searches: Vec<(&JoinPlan, Option<(Symbol, usize)>)> =
            from_new_atoms.unwrap_or_else(|| vec![(task.plan, None)]);
        let mut matches = Vec::new();
        let mut conclusions = FxHashSet::default();
        let is_whole = self.search(Reading::Defined, |search| {
            searches.into_iter().all(|(plan, start)| {
                search.first_rows =
                    start.map(|(predicate, old)| &search.structure.table(predicate).holding.all()[old..]);
                search.join(&plan.0, &mut |search| {
                    let exists = query.slots.iter().all(|&slot| search.exists(search.value(slot).element));
                    let mut key = |arguments: &[OpId]| -> SmallVec<[Option<Element>; 4]> {
                        arguments.iter().map(|&argument| search.element(argument)).collect()
                    };
                    // One reason for an atom is enough, once there are many.
                    let conclusion = query.conclusion.filter(|_| matches.len() > MAX_CHOSEN);
                    let atom = conclusion.and_then(|op| pool.code.application(op)).map(|atom| key(atom.1));
                    if exists && atom.is_none_or(|atom| conclusions.insert(atom)) {
                        matches.push(FalseInstance::at(search, task.id, query));
                    }
                    search.proceed(4 * query.slots.len() as u64) && matches.len() < MAX_MATCHES
                })
            })
        })?;
        task.seen.take_if(|_| !is_whole && !matches.is_empty());
        Ok(matches)
    }

    /// Where a clause has one premise, makes that false for each false atom of its conclusion.
    fn go_back(&mut self, tasks: &mut [ClauseCursor]) -> Result<(), Exhausted> {
        let mut matches = Vec::new();
        for task in tasks {
            let (Some(plan), Some(conclusion)) = (&task.query.backward, task.query.conclusion) else { continue };
            let Some((predicate, _)) = self.pool.code.application(conclusion) else { continue };
            self.search(Reading::Defined, |search| {
                let rows = search.structure.table(predicate).failing.all();
                search.first_rows = Some(&rows[std::mem::replace(&mut task.followed, rows.len())..]);
                search.join(&plan.0, &mut |search| {
                    matches.push(FalseInstance::at(search, task.id, task.query));
                    search.proceed(4 * task.query.slots.len() as u64)
                })
            })?;
        }
        for instance in matches {
            self.deny_premise(instance)?;
            if !self.chosen.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

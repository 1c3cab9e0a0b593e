//! Grow: chooses the instances that bring new terms, those over the oldest terms first.
//!
//! Only finitely many instances have terms up to a generation, so each false one has its turn.

use super::code::JoinPlan;
use super::pool::SchemaId;
use super::repair::{FalseInstance, Repair};
use super::search::Reading;
use crate::budget::Exhausted;

/// With patterns, an instance that only the completed structure falsifies counts as so much younger.
const UNMATCHED_DELAY: u32 = 2;
/// The instances of one clause that one round takes by a pattern, and from the completed structure.
const MAX_MATCHED: usize = 200;
const MAX_FALSIFIED: usize = 8;

/// The instances of the least cost so far.
struct Cheapest {
    cost: u32,
    instances: Vec<FalseInstance>,
}

impl Repair<'_, '_> {
    pub fn grow(&mut self, clauses: &[SchemaId], uses_patterns: bool) -> Result<(), Exhausted> {
        let pool = self.pool;
        let mut cheapest = Cheapest { cost: u32::MAX, instances: Vec::new() };
        let queries = || clauses.iter().filter_map(|&id| Some((id, pool.clause(id).query.as_ref()?)));
        if uses_patterns {
            for (id, query) in queries() {
                for plan in &query.patterns {
                    self.collect(id, plan, Reading::Known, 0, &mut cheapest)?;
                }
            }
        }
        let delay = if uses_patterns { UNMATCHED_DELAY } else { 0 };
        for (id, query) in queries().filter(|(_, query)| query.is_generative || query.is_arithmetic) {
            self.collect(id, &query.complete, Reading::Completed, delay, &mut cheapest)?;
        }
        cheapest.instances.into_iter().try_for_each(|instance| self.choose(instance))
    }

    fn collect(
        &mut self,
        id: SchemaId,
        plan: &JoinPlan,
        reading: Reading,
        delay: u32,
        cheapest: &mut Cheapest,
    ) -> Result<(), Exhausted> {
        let (pool, clause) = (self.pool, self.pool.clause(id));
        let latest = cheapest.cost.checked_sub(delay).filter(|&latest| clause.generation <= latest);
        let (Some(query), Some(latest)) = (&clause.query, latest) else { return Ok(()) };
        let most = if reading == Reading::Known { MAX_MATCHED } else { MAX_FALSIFIED };
        let mut taken = 0;
        self.search(reading, |search| {
            search.latest = latest;
            search.join(&plan.0, &mut |search| {
                let instance = FalseInstance::at(search, id, query);
                let generation = instance.points.iter().map(|point| point.generation).fold(clause.generation, u32::max);
                if generation > search.latest || pool.has_instance(id, &instance.values()) {
                    return search.proceed(8);
                }
                if generation.saturating_add(delay) < cheapest.cost {
                    *cheapest = Cheapest { cost: generation.saturating_add(delay), instances: Vec::new() };
                    taken = 0;
                }
                cheapest.instances.push(instance);
                taken += 1;
                // With enough of this generation, only an older one is of interest.
                let latest = generation.checked_sub(u32::from(taken >= most));
                search.latest = latest.unwrap_or(0);
                latest.is_some_and(|latest| clause.generation <= latest)
            });
        })
    }
}

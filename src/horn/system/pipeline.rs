//! The passes in their order, and their result as the methods on one system share it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::composite::Composite;
use super::equalities::solve_equalities;
use super::horn::Horn;
use super::inline::{Inlined, inline};
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Term};

type Pass = fn(&mut Horn, &Budget) -> Result<(), Exhausted>;

/// They follow inlining.
const PASSES: [Pass; 5] = [Horn::solve, Horn::propagate_constants, Horn::solve, Horn::discharge_guards, Horn::slice];

/// The simplified form of one Horn system without parameters.
#[derive(Default)]
pub(crate) struct Simplified(OnceLock<Horn>);

impl Simplified {
    /// A method may not wait for another, which might never get its turn back. So whoever comes before the
    /// result is there starts on it, and stops as soon as someone has finished.
    pub(in crate::horn) fn of(&self, system: &ClauseSystem, budget: &Budget) -> Result<&Horn, Exhausted> {
        if let Some(done) = self.0.get() {
            return Ok(done);
        }
        let (composites, inlined) = inline(system, budget)?;
        let mut horn = Horn::of_composites(system, composites, inlined, budget)?;
        for pass in PASSES {
            if let Some(done) = self.0.get() {
                return Ok(done);
            }
            pass(&mut horn, budget)?;
        }
        Ok(self.0.get_or_init(|| horn))
    }
}

impl Horn {
    /// With every predicate and argument, whether or not a goal depends on it.
    pub fn whole(system: &ClauseSystem, budget: &Budget) -> Result<Horn, Exhausted> {
        let composites = (0..system.clauses.len()).map(|index| Composite::of_clause(system, index, budget));
        let mut horn = Horn::of_composites(system, composites.collect::<Result<_, _>>()?, Vec::new(), budget)?;
        horn.solve(budget)?;
        Ok(horn)
    }

    fn of_composites(
        given: &ClauseSystem,
        composites: Vec<Composite>,
        inlined: Vec<Inlined>,
        budget: &Budget,
    ) -> Result<Horn, Exhausted> {
        let system = ClauseSystem { predicates: given.predicates.clone(), ..given.with_clauses(Vec::new()) };
        let mut horn = Horn {
            rules: Vec::new(),
            invariants: Vec::new(),
            formals: vec![Vec::new()],
            system,
            views: BTreeMap::new(),
            composites,
            inlined,
        };
        horn.add_rules(budget)?;
        Ok(horn)
    }

    fn solve(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for rule in &mut self.rules {
            solve_equalities(&self.system.terms, rule, budget)?;
        }
        self.rules.retain(|rule| rule.constraint != Term::FALSE);
        Ok(())
    }
}

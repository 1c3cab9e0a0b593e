//! Reach facts: cubes in which every tuple is derivable.
//!
//! Invariant: each tuple of a fact follows by the fact's rule from tuples of its premises.

use rustc_hash::FxHashMap;

use super::cube::{self, FormalValues, LiteralCube};
use super::rule_solver::RuleSolver;
use super::trace::RuleId;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::system::{DerivedTuple, Horn, equations};
use crate::logic::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::horn) struct FactId(usize);

struct ReachFact {
    cube: LiteralCube,
    rule: RuleId,
    /// One for each atom of the rule's body.
    premises: Vec<FactId>,
}

pub(in crate::horn) struct Reached<'a> {
    horn: &'a Horn,
    facts: Vec<ReachFact>,
    by_predicate: Vec<Vec<FactId>>,
}

impl<'a> Reached<'a> {
    pub fn new(horn: &'a Horn) -> Self {
        Reached { horn, facts: Vec::new(), by_predicate: horn.predicates().map(|_| Vec::new()).collect() }
    }

    pub fn cube(&self, fact: FactId) -> &[Term] {
        &self.facts[fact.0].cube
    }

    /// For each atom of the body, a fact that contains its tuple in the solver's model.
    pub fn cover(&self, solver: &RuleSolver, budget: &Budget) -> Result<Vec<Option<FactId>>, Exhausted> {
        let mut found = Vec::new();
        for atom in &solver.rule.body {
            let facts = &self.by_predicate[atom.predicate.index()];
            budget.spend(1 + facts.len() as u64 / 2)?;
            let point = FormalValues::read(&solver.solver, self.horn.formals(atom.predicate), &atom.arguments);
            found.push(facts.iter().copied().find(|&fact| point.is_in(self.horn.terms(), self.cube(fact))));
        }
        Ok(found)
    }

    /// Adds a fact around the head in the solver's model, whose body lies in the premises.
    pub fn add(
        &mut self,
        rule: RuleId,
        solver: &mut RuleSolver,
        premises: Vec<FactId>,
        budget: &Budget,
    ) -> Result<FactId, Exhausted> {
        let mut formulas = self.inside(solver, &premises);
        formulas.push(solver.rule.constraint);
        let cube = solver.with_head(self.horn, formulas, |formulas, value| {
            cube::project(self.horn.terms(), formulas, self.horn.formals(solver.rule.head.predicate), value, budget)
        })?;
        let fact = FactId(self.facts.len());
        self.facts.push(ReachFact { cube, rule, premises });
        self.by_predicate[solver.rule.head.predicate.index()].push(fact);
        Ok(fact)
    }

    /// A ground derivation of the goal from a fact for it, found from the root down.
    pub fn derivation(&self, goal: FactId, budget: &Budget) -> Result<Option<Vec<DerivedTuple>>, Exhausted> {
        type FactTuple = (FactId, Vec<Rational>);
        let terms = self.horn.terms();
        let mut positions: FxHashMap<FactTuple, usize> = FxHashMap::default();
        let mut tuples = Vec::new();
        let mut pending: Vec<(FactTuple, Option<Vec<FactTuple>>)> = vec![((goal, Vec::new()), None)];
        while let Some((node, children)) = pending.pop() {
            let fact = &self.facts[node.0.0];
            let rule = &self.horn.rules[fact.rule.0];
            if let Some(children) = children {
                let premises = children.iter().map(|child| positions[child]).collect();
                tuples.push(DerivedTuple { predicate: rule.head.predicate, values: node.1.clone(), premises });
                positions.insert(node, tuples.len() - 1);
            } else if !positions.contains_key(&node) {
                let mut solver = RuleSolver::new(self.horn, rule);
                let mut assumptions = self.inside(&mut solver, &fact.premises);
                assumptions.push(equations(terms, &rule.head.arguments, &terms.numbers(&node.1)));
                if !solver.solver.check(&assumptions, budget)? {
                    return Ok(None);
                }
                let values = |arguments: &[Term]| arguments.iter().map(|&term| solver.solver.value(term)).collect();
                let body = fact.premises.iter().zip(&rule.body);
                let children: Vec<FactTuple> =
                    body.map(|(&premise, atom)| (premise, values(&atom.arguments))).collect();
                pending.push((node, Some(children.clone())));
                pending.extend(children.into_iter().map(|child| (child, None)));
            }
        }
        Ok(Some(tuples))
    }

    /// The literals that put the first atoms of the body into these facts.
    fn inside(&self, solver: &mut RuleSolver, premises: &[FactId]) -> Vec<Term> {
        premises.iter().zip(&mut solver.body).flat_map(|(&fact, actuals)| actuals.apply_all(self.cube(fact))).collect()
    }
}

//! A Horn clause, compiled for joining regions.
//!
//! Parameters are further variables of the clause. They are further arguments of the goal, and of all
//! predicates if any clause with a head mentions one.

use std::ops::ControlFlow;

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::Consequences;
use crate::logic::{Argument, Literal, Symbol};
use crate::lra::{Cube, Guard, Shadow};

/// The next literal of a join is chosen among so many, which keeps the choice linear in a long body.
const ORDER_WINDOW: usize = 32;

/// A predicate by its position in the signature; the goal comes after them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::horn) struct RelationId(pub usize);

pub(in crate::horn) struct Pattern {
    pub relation: RelationId,
    pub arguments: Vec<Argument>,
}

impl Pattern {
    pub fn tuple(&self, values: &[Rational]) -> Vec<Rational> {
        self.arguments.iter().map(|argument| argument.value(values).clone()).collect()
    }
}

pub(in crate::horn) struct JoinPlan {
    /// Its number among the `Consequences`.
    pub clause: usize,
    pub guard: Guard,
    pub body: Vec<Pattern>,
    pub head: Pattern,
}

impl JoinPlan {
    pub fn new(clauses: &Consequences, position: usize, predicates: &[Symbol], carries_parameters: bool) -> JoinPlan {
        let system = clauses.system;
        let clause = clauses.get(position);
        let parameters = if carries_parameters || clause.head().is_none() { &system.parameters[..] } else { &[] };
        let carried =
            || (clause.sorts.len()..clause.sorts.len() + parameters.len()).map(|v| Argument::Variable(v as u32));
        let pattern = |literal: &Literal| Pattern {
            relation: RelationId(predicates.partition_point(|&predicate| predicate < literal.predicate)),
            arguments: literal.arguments.iter().cloned().chain(carried().filter(|_| carries_parameters)).collect(),
        };
        let goal = || Pattern { relation: RelationId(predicates.len()), arguments: carried().collect() };
        let leaves = system.terms.formals(&clause.sorts).into_iter().chain(parameters.iter().copied());
        JoinPlan {
            clause: position,
            guard: Guard::new(&system.terms, &clause.constraint, leaves),
            body: clause.body().map(pattern).collect(),
            head: clause.head().map_or_else(goal, pattern),
        }
    }

    /// The order in which to join the body when a region arrives for one literal: next comes the literal
    /// with the largest share of arguments that are known by then.
    pub fn join_order(&self, first: usize) -> Vec<usize> {
        let mut is_known = vec![false; self.guard.sorts.len()];
        let mut rest: Vec<usize> = (0..self.body.len()).filter(|&position| position != first).collect();
        let mut order = vec![first];
        while let Some(&last) = order.last().filter(|_| !rest.is_empty()) {
            for argument in &self.body[last].arguments {
                if let Argument::Variable(variable) = argument {
                    is_known[*variable as usize] = true;
                }
            }
            let unknown_share = |&index: &usize| {
                let arguments = &self.body[rest[index]].arguments;
                100 * arguments.iter().filter(|a| matches!(a, Argument::Variable(v) if !is_known[*v as usize])).count()
                    / arguments.len().max(1)
            };
            let next = (0..rest.len().min(ORDER_WINDOW)).min_by_key(unknown_share).unwrap_or(0);
            order.push(rest.remove(next));
        }
        order
    }

    /// Visits, in a fixed order, the shadows of a finished join on the head's arguments.
    pub fn for_each_shadow<T>(
        &self,
        joined: Cube,
        budget: &Budget,
        mut visit: impl FnMut(Shadow) -> Result<ControlFlow<T>, Exhausted>,
    ) -> Result<ControlFlow<T>, Exhausted> {
        self.guard.for_each_case(joined, budget, |case| {
            for shadow in case.shadows(&self.head.arguments, &self.guard.sorts, budget)? {
                if let ControlFlow::Break(result) = visit(shadow)? {
                    return Ok(ControlFlow::Break(result));
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

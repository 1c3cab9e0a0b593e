//! Farkas combinations of the bounds in a blocked cube.
//!
//! The bounds are set aside, and each case of the rules that then gets into the cube is cut off by
//! the one sum of them that the simplex used against it. That is an interpolant in the form of a
//! clause. From `x ≥ 5` and `y ≤ 3` it can make `x − y ≥ 2`, which dropping literals never finds.

use super::cube::LiteralCube;
use super::trace::{Blocked, Frames, Level, QueryReply, RuleId};
use crate::budget::{Budget, Exhausted};
use crate::horn::system::PredicateId;
use crate::logic::{Comparison, Node, Term, Terms};
use crate::lra;

pub(in crate::horn) fn has_bounds_to_combine(terms: &Terms, cube: &[Term]) -> bool {
    cube.iter().filter(|&&literal| is_bound(terms, literal)).count() >= 2
}

fn is_bound(terms: &Terms, literal: Term) -> bool {
    matches!(terms.node(literal), Node::Compare { comparison: Comparison::AtMost | Comparison::AtLeast, .. })
}

/// A blocked cube that contains this one and has no more literals, with its level.
pub(in crate::horn) fn interpolate(
    trace: &mut Frames,
    predicate: PredicateId,
    cube: &[Term],
    level: Level,
    budget: &Budget,
) -> Result<Option<Blocked>, Exhausted> {
    let terms = trace.horn.terms();
    let (bounds, mut wider): (LiteralCube, LiteralCube) = cube.iter().partition(|&&literal| is_bound(terms, literal));
    while wider.len() <= cube.len() {
        let rule = match trace.query(predicate, &wider, cube, level, budget)? {
            QueryReply::Blocked(cube, reach) => return Ok(Some(Blocked { cube, reach })),
            QueryReply::Open(rule) => rule,
        };
        let case = case(trace, rule, cube, &wider, level, budget)?;
        match lra::farkas_combination(terms, &case, &bounds, budget)? {
            Some(sum) if !wider.contains(&sum) => wider.push(sum),
            _ => break,
        }
    }
    Ok(None)
}

/// The literals that the model in the rule's solver satisfies the query by.
fn case(
    trace: &mut Frames,
    rule: RuleId,
    hypothesis: &[Term],
    target: &[Term],
    level: Level,
    budget: &Budget,
) -> Result<Vec<Term>, Exhausted> {
    let (horn, own) = (trace.horn, &trace.horn.rules[rule.0]);
    let mut formulas = vec![own.constraint];
    formulas.extend(target);
    for (place, atom) in own.body.iter().enumerate() {
        formulas.push(trace.frame_at(rule, place, level.previous()));
        budget.spend(trace.lemmas[atom.predicate.index()].len() as u64)?;
        if atom.predicate == own.head.predicate {
            formulas.push(!horn.terms().and(trace.solvers[rule.0].body[place].apply_all(hypothesis)));
        }
    }
    Ok(trace.solvers[rule.0].with_head(horn, formulas, |formulas, value| lra::implicant(horn.terms(), formulas, value)))
}

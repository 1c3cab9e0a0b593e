//! The side conditions of each rule, and Definition 8.14.10 of a well-formed state.

use crate::arith::{Linear, Relation};
use crate::budget::Budget;
use crate::logic::{Clause, Sort, Term, Terms};
use crate::scl::monitor::Rule;
use crate::scl::state::{ClosureId, ConstId, ConstantKind, GroundLiteral, Origin, State, Storage, Unknown};
use crate::smt::Solver;

/// The variables that stand for unknowns are numbered from here, clear of those of any clause.
const CONSTANTS: u32 = 1000;
const AUXILIARIES: u32 = 100_000;

#[derive(Clone, Default)]
pub(super) struct Frame {
    trail: Vec<(GroundLiteral, Option<ClosureId>)>,
    /// A sorted multiset.
    conflict: Option<Vec<GroundLiteral>>,
    constants: usize,
}

pub(super) fn frame<S: Storage>(state: &State<S>) -> Frame {
    let conflict = state.conflict.as_ref().map(|conflict| {
        let repeated = |&literal: &GroundLiteral| vec![literal; state.occurrences[literal.atom().index()] as usize];
        sorted(conflict.literals.iter().flat_map(repeated))
    });
    let trail = state.trail.iter().map(|entry| (entry.literal, entry.reason)).collect();
    Frame { trail, conflict, constants: state.constants.len() }
}

fn sorted(literals: impl IntoIterator<Item = GroundLiteral>) -> Vec<GroundLiteral> {
    let mut literals: Vec<_> = literals.into_iter().collect();
    literals.sort_unstable();
    literals
}

fn distinct(literals: impl IntoIterator<Item = GroundLiteral>) -> Vec<GroundLiteral> {
    let mut literals = sorted(literals);
    literals.dedup();
    literals
}

pub(super) fn check_transition<S: Storage>(state: &State<S>, rule: Rule, before: &Frame, after: &Frame) {
    let (old, new) = (before.conflict.clone().unwrap_or_default(), after.conflict.clone().unwrap_or_default());
    let conflicts = (before.conflict.is_some(), after.conflict.is_some());
    let level_of = |literal: GroundLiteral| {
        let position = before.trail.iter().position(|entry| entry.0 == !literal).unwrap();
        before.trail[..=position].iter().filter(|entry| entry.1.is_none()).count()
    };
    match rule {
        Rule::Propagate | Rule::Decide => {
            let (last, rest) = after.trail.split_last().unwrap();
            assert!(conflicts == (false, false) && rest == before.trail && last.1.is_none() == (rule == Rule::Decide));
        }
        Rule::Conflict => assert!(conflicts == (false, true) && before.trail == after.trail),
        Rule::Resolve => {
            let (pivot, reason) = *before.trail.last().unwrap();
            let mut expected = old.clone();
            expected.remove(old.iter().position(|&literal| literal == !pivot).unwrap());
            expected.extend(state.closures.literals(reason.unwrap()).iter().filter(|&&literal| literal != pivot));
            assert!(before.trail == after.trail && distinct(expected) == distinct(new));
        }
        Rule::Factorize => {
            assert!(before.trail == after.trail && old.len() == new.len() + 1 && distinct(old) == distinct(new))
        }
        Rule::Skip => {
            let (last, rest) = before.trail.split_last().unwrap();
            assert!(conflicts == (true, true) && rest == after.trail && old == new && !old.contains(&!last.0));
        }
        // A regular run may have gone back further, for a learned clause that was false.
        Rule::Backtrack if has_retreated(state, before, after) => {
            let kept = after.trail.len().saturating_sub(1);
            assert!(conflicts == (true, false) && before.trail.starts_with(&after.trail[..kept]));
            assert!(state.trail.level() < before.trail.iter().filter(|entry| entry.1.is_none()).count() as u32);
        }
        Rule::Backtrack => {
            let ((literal, reason), rest) = after.trail.split_last().unwrap();
            let top = before.trail.iter().filter(|entry| entry.1.is_none()).count();
            let below = old.iter().filter(|&other| other != literal).map(|&other| level_of(other)).max().unwrap_or(0);
            assert!(
                conflicts == (true, false) && before.trail.starts_with(rest) && before.trail[rest.len()].1.is_none()
            );
            assert!(level_of(*literal) == top && below < top && state.trail.level() as usize == below);
            // Minimisation may drop the literals that the reasons on the trail derive from the others.
            let learned = state.closures.literals(reason.unwrap());
            let mut falsified = learned.to_vec();
            for &(literal, reason) in &before.trail {
                let follows = |reason| {
                    state.closures.literals(reason).iter().all(|other| *other == literal || falsified.contains(other))
                };
                if reason.is_some_and(follows) {
                    falsified.push(!literal);
                }
            }
            assert!(learned.iter().all(|literal| old.contains(literal)));
            assert!(old.iter().all(|literal| falsified.contains(literal)));
        }
        Rule::Grow | Rule::Restart => {
            assert!(conflicts == (false, false) && before.trail.starts_with(&after.trail));
            assert!(rule == Rule::Restart || after.constants > before.constants);
        }
        _ => assert!(before.trail == after.trail && new.iter().all(|literal| old.contains(literal))),
    }
}

fn has_retreated<S: Storage>(state: &State<S>, before: &Frame, after: &Frame) -> bool {
    let is_at_a_decision = before.trail.get(after.trail.len().wrapping_sub(1)).is_some_and(|entry| entry.1.is_none());
    state.kind != ConstantKind::Pinned && (before.trail.starts_with(&after.trail) || !is_at_a_decision)
}

fn sum_term<S: Storage>(state: &State<S>, sum: &Linear<Unknown>) -> Linear<Term> {
    let terms = state.shared.terms();
    sum.renamed(|unknown| match unknown {
        Unknown::Constant(id) => match state.symbolic.iter().find(|entry| entry.1 == id) {
            Some(&(parameter, _)) => parameter,
            None => terms.variable(CONSTANTS + id.index() as u32, Sort::Real),
        },
        Unknown::Auxiliary { scope, variable } => terms.variable(AUXILIARIES + 100 * scope + variable, Sort::Real),
    })
}

pub(super) fn constant_term<S: Storage>(state: &State<S>, constant: ConstId) -> Term {
    state.shared.terms().sum(sum_term(state, &state.constants.term(constant).renamed(Unknown::Constant)))
}

/// Λ at these terms, and that those for Int variables are whole.
pub(super) fn constraint_at(terms: &Terms, clause: &Clause, images: &[Term]) -> Term {
    let substitution: Vec<_> = terms.formals(&clause.sorts).into_iter().zip(images.iter().copied()).collect();
    let integers = images.iter().zip(&clause.sorts).filter(|(_, sort)| **sort == Sort::Int);
    let whole = integers.map(|(&image, _)| terms.atom(terms.linear(image), Relation::Whole));
    terms.and(whole.chain([terms.substitute(terms.and(clause.constraint.iter().copied()), &substitution)]))
}

/// The chain, and bgd(M).
pub(super) fn trail_formulas<S: Storage>(state: &State<S>) -> Vec<Term> {
    let terms = state.shared.terms();
    let ascent =
        |pair: &[ConstId]| terms.compare(constant_term(state, pair[0]), Relation::Lt, constant_term(state, pair[1]));
    let literals = (0..state.trail.len()).flat_map(|position| state.background_literals(position));
    let literals = literals.map(|atom| terms.atom(sum_term(state, &atom.lhs), atom.relation));
    state.constants.chain().windows(2).map(ascent).chain(literals).collect()
}

pub(super) fn check_well_formed<S: Storage>(state: &State<S>, frame: &Frame) {
    let terms = state.shared.terms();
    let constraint = |clause: &Clause, grounding: &[ConstId]| {
        assert!(grounding.iter().all(|&constant| state.constants.contains(constant)), "a constant is not of B");
        constraint_at(terms, clause, &Vec::from_iter(grounding.iter().map(|&id| constant_term(state, id))))
    };
    let mut formulas = trail_formulas(state);
    let mut on_trail = Vec::new();
    for (position, &(literal, reason)) in frame.trail.iter().enumerate() {
        let earlier = &frame.trail[..position];
        assert!(earlier.iter().all(|entry| entry.0.atom() != literal.atom()), "a literal is defined twice");
        let (predicate, arguments) = state.atoms.get(literal.atom());
        let typed = arguments.iter().zip(&state.shared.set.system.predicates[&predicate]);
        on_trail.extend(typed.filter(|(_, sort)| sort.size().is_none()).map(|(&id, _)| constant_term(state, id)));
        let Some(reason) = reason else { continue };
        let literals = state.closures.literals(reason);
        assert!(
            literals.contains(&literal) && literals.iter().all(|&l| l == literal || earlier.iter().any(|e| e.0 == !l))
        );
        if let Origin::Instance { clause, grounding } = state.closures.origin(reason) {
            formulas.push(constraint(state.shared.clause(*clause), grounding));
        }
    }
    assert!(frame.conflict.iter().flatten().all(|&literal| frame.trail.iter().any(|entry| entry.0 == !literal)));
    let lifted = state.conflict.as_ref().and_then(|conflict| conflict.lifted.as_ref());
    formulas.extend(lifted.map(|lifted| constraint(&lifted.clause, &lifted.grounding)));
    on_trail.sort_unstable();
    on_trail.dedup();
    for (position, &later) in on_trail.iter().enumerate().filter(|_| state.kind == ConstantKind::Symbolic) {
        formulas.extend(on_trail[..position].iter().map(|&earlier| !terms.equal(earlier, later)));
    }
    assert!(
        Solver::new(terms, None).check(&formulas, &Budget::unlimited()).unwrap(),
        "the constraints are unsatisfiable"
    );
}

//! The rules one at a time: the paper's examples, and each side condition.

use sclt::{Growth, SideCondition, Stepper};

use crate::parse;

#[test]
fn the_trail_of_the_model_extraction_example() {
    let problem = parse("x >= 1 || P(x).  x < 0 || P(x).  0 <= x < 1 || ~P(x).  2x >= 1 || P(x) | Q(x).");
    let mut state = Stepper::over_free_constants(&problem).unwrap();
    state.grow(&Growth::Free(vec![0, 1, 2])).unwrap();
    let [a, b, c] = state.constants()[..] else { panic!("three constants") };
    state.propagate(0, &[c]).unwrap();
    state.propagate(1, &[a]).unwrap();
    assert_eq!(state.propagate(0, &[c]), Err(SideCondition::LiteralDefined));
    assert_eq!(state.propagate(3, &[b]), Err(SideCondition::NotFalse));
    state.propagate(2, &[b]).unwrap();
    state.propagate(3, &[b]).unwrap();
    assert_eq!(state.conflict(0, &[b]), Err(SideCondition::ConstraintUnsatisfiable));
    let literals: Vec<String> = state.trail().iter().map(|entry| entry.split('^').next().unwrap().into()).collect();
    assert_eq!(literals, ["P(c)", "P(a)", "¬P(b)", "Q(b)"]);
}

#[test]
fn the_chain_of_free_constants_is_enforced() {
    let mut state = Stepper::over_free_constants(&parse("x >= 1 || P(x).  x < 0 || Q(x).")).unwrap();
    state.grow(&Growth::Free(vec![0, 1])).unwrap();
    let [a, b] = state.constants()[..] else { panic!("two constants") };
    state.propagate(0, &[a]).unwrap();
    assert_eq!(state.propagate(1, &[b]), Err(SideCondition::ConstraintUnsatisfiable));
    state.restart().unwrap();
    assert_eq!(state.propagate(1, &[b]), Ok(()));
}

#[test]
fn conflict_analysis_learns_a_first_order_clause() {
    let problem = parse("x > 0 || P(x) -> Q(x).  x < 5 || P(x), Q(x) -> false.");
    let mut state = Stepper::over_pinned_constants(&problem).unwrap();
    assert_eq!(state.grow(&Growth::Free(vec![0])), Err(SideCondition::NoNewConstant));
    state.grow(&Growth::Pinned(vec![2.into()])).unwrap();
    let two = state.constants();
    assert_eq!(state.resolve(), Err(SideCondition::NoConflict));
    assert_eq!(state.propagate(7, &two), Err(SideCondition::NoSuchClause));
    assert_eq!(state.propagate(0, &[]), Err(SideCondition::NotGrounding));
    state.decide(true, "P", &two).unwrap();
    state.propagate(0, &two).unwrap();
    state.conflict(1, &two).unwrap();
    let in_conflict = state.snapshot();
    assert_eq!(state.restart(), Err(SideCondition::InConflict));
    assert_eq!(state.skip(), Err(SideCondition::ConflictDependsOnLast));
    assert_eq!(state.factorize(), Err(SideCondition::NothingToFactorize));
    state.resolve().unwrap();
    assert_eq!(state.resolve(), Err(SideCondition::NoComplement));
    state.skip().unwrap();
    assert_eq!(state.resolve(), Err(SideCondition::LastIsDecision));
    assert_eq!(state.backtrack(), Err(SideCondition::NotAsserting));
    state.factorize().unwrap();
    state.backtrack().unwrap();
    assert_eq!((state.level(), state.conflict_closure()), (0, None));
    assert_eq!(state.clauses()[2], "0 < x1 < 5 ‖ ¬P(x1)");

    let earlier = in_conflict.resume();
    assert_eq!((earlier.level(), earlier.trail().len(), earlier.clauses().len()), (1, 2, 2));
}

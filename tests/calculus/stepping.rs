//! The rules one at a time: the paper's examples, and each side condition.

use sclt::{Growth, Options, SideCondition, Step, Stepper, Verdict};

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

const LEARNING: &str = include_str!("../../examples/learning.scl");

fn run_regularly(state: &mut Stepper) -> Vec<Step> {
    std::iter::from_fn(|| state.regular_step().unwrap()).collect()
}

#[test]
fn regular_steps_end_in_a_checked_refutation() {
    let problem = parse(LEARNING);
    let mut state = Stepper::over_free_constants(&problem).unwrap();
    state.grow(&Growth::Free(vec![0])).unwrap();
    assert_eq!(state.outcome().verdict(), Verdict::Unknown);
    let steps = run_regularly(&mut state);
    assert!(state.is_refuted() && !state.is_stuck().unwrap() && steps.contains(&Step::Backtrack));
    assert_eq!((state.input_clauses().len(), state.learned_clauses().len()), (4, 1));
    assert_eq!(state.false_closure().unwrap().clause.literals, []);
    let certificate = state.outcome().certificate(&Options::default()).unwrap();
    assert_eq!(parse(LEARNING).check(&certificate, &Options::default()).unwrap(), Verdict::Unsat);
}

#[test]
fn every_possible_step_applies_until_the_state_is_stuck() {
    let problem = parse("x >= 1 || P(x).  x < 0 || P(x).  0 <= x < 1 || ~P(x).  2x >= 1 || P(x) | Q(x).");
    let mut state = Stepper::over_free_constants(&problem).unwrap();
    state.grow(&Growth::Free(vec![0, 1, 2])).unwrap();
    let [a, b, c] = state.constants()[..] else { panic!("three constants") };
    // Three clauses propagate for each constant, and six atoms can be decided either way.
    assert_eq!(state.possible_steps(100).unwrap().len(), 9 + 12);
    for (clause, constant) in [(1, a), (2, b), (3, b), (0, c)] {
        for step in state.possible_steps(100).unwrap() {
            assert_eq!(state.snapshot().resume().apply(&step), Ok(()), "{step:?}");
        }
        state.propagate(clause, &[constant]).unwrap();
    }
    assert_eq!(run_regularly(&mut state), [a, c].map(|constant| Step::Decide(false, "Q".into(), vec![constant])));
    assert!(state.is_stuck().unwrap());
    let trail = state.trail_literals();
    assert_eq!((trail[1].holds, &*trail[1].predicate, &trail[1].arguments[..]), (false, "P", &[b][..]));
    assert_eq!((trail[1].background.len(), trail[5].level, trail[5].reason.is_none()), (2, 2, true));
    let model = state.outcome().model().unwrap().to_string();
    assert_eq!(model, "P(x) iff x < 0 or x >= 1.\nQ(x) iff 1/2 <= x < 1.\n");
}

#[test]
fn learn_and_forget_check_their_conditions() {
    let mut state = Stepper::over_pinned_constants(&parse("P(1).  P(x) -> Q(x).  P(2) -> R.")).unwrap();
    let negative = |clause: usize| state.input_clauses()[clause].literals.iter().position(|l| !l.holds).unwrap();
    let (of_q, of_r) = (negative(1), negative(2));
    assert_eq!(state.learn((0, 0), (2, of_r)), Err(SideCondition::NotDerived));
    assert_eq!(state.learn((0, 0), (0, 0)), Err(SideCondition::NotDerived));
    state.learn((0, 0), (1, of_q)).unwrap();
    assert_eq!(state.learned_clauses()[0].to_string(), "Q(1)");
    state.propagate(3, &[]).unwrap();
    assert_eq!((state.forget(3), state.forget(1)), (Err(SideCondition::ClauseInUse), Err(SideCondition::ClauseInUse)));
    state.restart().unwrap();
    state.forget(3).unwrap();
    assert_eq!(state.learned_clauses(), []);
}

#[test]
fn a_refutation_has_to_cover_the_constants_of_the_input() {
    for (bound, expected) in [(5, Verdict::Unsat), (20, Verdict::Unknown)] {
        let problem = parse(&format!("const t : Real.  assume t < {bound}.  x < 10 || P(x).  ~P(t)."));
        let mut state = Stepper::over_symbolic_constants(&problem).unwrap();
        assert_eq!(state.constants().iter().map(|&own| state.name(own).unwrap()).collect::<Vec<_>>(), ["t"]);
        run_regularly(&mut state);
        assert!(state.is_refuted());
        assert_eq!(state.outcome().verdict(), expected);
    }
}

#[test]
fn a_limit_ends_a_step_and_changes_nothing() {
    fn is_shareable<T: Send + Sync>(_: &T) {}
    let mut state = Stepper::over_free_constants(&parse("x < y || P(x, y).")).unwrap();
    state.grow(&Growth::Free(vec![0; 12])).unwrap();
    state.limit(&Options::default().steps(500));
    let taken = std::iter::from_fn(|| state.regular_step().ok()?).count();
    assert_eq!((state.regular_step(), state.trail().len()), (Err(SideCondition::LimitReached), taken));
    is_shareable(&state.snapshot());
    assert!(state.snapshot().resume().regular_step().unwrap().is_some());
}

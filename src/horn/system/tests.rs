//! What each pass removes. That answers map back is tested with the methods, in `horn::tests`.

use super::{Horn, Simplified};
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::clausify::clausify;
use crate::logic::{ClauseSystem, Problem};
use crate::read::Format;

pub(in crate::horn) fn read(text: &str) -> ClauseSystem {
    let problem = Problem::parse(text, Format::SmtLib).unwrap();
    clausify(&problem, &Proof::default(), &Budget::unlimited()).unwrap().system
}

fn simplified(system: &ClauseSystem) -> Horn {
    let budget = Budget::unlimited();
    let mut horn = Simplified::default().of(system, &budget).unwrap().clone();
    horn.merge_parallel_rules(&budget).unwrap();
    horn
}

/// The numbers of arguments and of rules that are left of a loop over `x` and `y`, which start at 0.
fn left_of_loop(step: &str) -> (usize, usize) {
    let system = read(&format!(
        "(declare-fun P (Int Int) Bool) (assert (P 0 0))
        (assert (forall ((x Int) (y Int) (u Int) (v Int)) (=> (and (P x y) {step}) (P u v))))
        (assert (forall ((x Int) (y Int)) (=> (and (P x y) (= x 7)) false)))"
    ));
    let horn = simplified(&system);
    (horn.predicates().map(|predicate| horn.formals(predicate).len()).sum(), horn.rules.len())
}

#[test]
fn arguments_go_only_if_the_goal_does_not_need_them() {
    let steps = [
        ("(= u (+ x y)) (= v (+ y 1))", 2),
        // A constant, also when each case has to be asked.
        ("(= u (+ x y 2)) (= v y)", 1),
        ("(or (and (= u (+ x y 2)) (= v y)) (and (= u 4) (= v y)))", 1),
        // Written but never read.
        ("(= u (+ x 2)) (= v (+ x y))", 1),
        ("(or (and (= u (+ x 2)) (= v y)) (and (= u 4) (> v y)))", 1),
        // Two literals on one variable restrict the step, and so does a coefficient on an integer.
        ("(= u (+ x 2)) (> v y) (< v 5)", 2),
        ("(= u (+ x 2)) (= (* 2 v) (+ y 2))", 2),
        // Read only by a guard that always holds.
        ("(= u (+ x 2)) (>= y 0) (= v (+ y 1))", 1),
        ("(= u (+ x 2)) (>= y 0) (= v (- y 1))", 2),
    ];
    for (step, arguments) in steps {
        assert_eq!(left_of_loop(step), (arguments, 3), "{step}");
    }
}

#[test]
fn a_chain_is_inlined_and_parallel_rules_are_merged() {
    let system = read(
        "(declare-fun P (Int) Bool) (declare-fun Q (Int) Bool) (declare-fun R (Int) Bool) (assert (P 0))
        (assert (forall ((x Int)) (=> (P x) (Q (+ x 2)))))
        (assert (forall ((x Int)) (=> (Q x) (R (+ x 2)))))
        (assert (forall ((x Int)) (=> (R x) (P x))))
        (assert (forall ((x Int)) (=> (P x) (P (+ x 6)))))
        (assert (not (P 7)))",
    );
    let horn = simplified(&system);
    assert_eq!((horn.inlined.len(), horn.rules.len()), (2, 3));
}

//! The SMT-LIB commands that answer with formulas.

use crate::support::Folder;

fn answers(script: &str) -> String {
    Folder::with(&[]).pipe("- --format smtlib", script).output
}

#[test]
fn quantifiers_are_eliminated_over_real_and_int() {
    let declarations =
        "(declare-const a Real) (declare-const b Real) (declare-const n Int) (declare-fun f (Real) Real)";
    for (formula, expected) in [
        ("(exists ((t Real)) (and (< a t) (< (+ t 3.0) b)))", "(< a (- b 3.0))"),
        ("(forall ((x Real)) (=> (> x a) (exists ((y Real)) (< b y x))))", "(>= a b)"),
        ("(exists ((k Int)) (= n (+ (* 3 k) 1)))", "(= (mod n 3) 1)"),
        ("(exists ((t Real)) (< (f a) t 0.0))", "(< (f a) 0.0)"),
        ("(forall ((t Real)) (< t a))", "false"),
    ] {
        assert_eq!(answers(&format!("{declarations} (get-qe {formula})")), format!("{expected}\n"));
    }
    assert!(
        answers(&format!("{declarations} (get-qe (exists ((t Real)) (< (f t) a)))")).contains("cannot be eliminated")
    );
    assert!(answers("(get-qe 1) (check-sat)").ends_with("\")\nsat\n"));
}

#[test]
fn the_tactic_prints_a_goal_and_changes_no_assertion() {
    let script =
        "(declare-const a Real) (assert (exists ((t Real)) (< 0.0 t a))) (assert (< a 5.0)) (apply qe) (check-sat)";
    assert_eq!(answers(script), "(goals\n(goal\n  (> a 0.0)\n  (< a 5.0)\n  :precision precise :depth 1)\n)\nsat\n");
    assert!(answers("(apply bit-blast)").contains("not supported"));
}

#[test]
fn interpolants_are_binary_or_in_sequence() {
    let chain = "(set-option :produce-interpolants true)
        (declare-const x Real) (declare-const y Real) (declare-const z Real)
        (assert (! (and (>= x 3.0) (= y (+ x 4.0))) :named a))
        (assert (! (= z (* 2.0 y)) :named b))
        (assert (! (< z 11.0) :named c))";
    let asked = |command: &str| answers(&format!("{chain} (check-sat) {command}"));
    assert_eq!(asked("(get-interpolants a (and b c))"), "unsat\n((>= y 7.0))\n");
    assert_eq!(asked("(get-interpolants a b c)"), "unsat\n((>= y 7.0)\n (>= z 14.0))\n");
    // Here b is background.
    assert!(asked("(get-interpolants a c)").starts_with("unsat\n((>= "));
    assert!(asked("(get-interpolants a x)").contains("the name of an assertion"));
    assert!(asked("(get-interpolants a)").contains("at least two"));
    assert!(answers(&format!("{chain} (get-interpolants a b c)")).contains("no refutation"));

    let parity = "(declare-const i Int) (declare-const j Int) (declare-const n Int)
        (assert (! (= n (* 2 i)) :named even)) (assert (! (= n (+ (* 2 j) 1)) :named odd))
        (check-sat) (get-interpolants even odd)";
    assert_eq!(answers(parity), "unsat\n((= (mod n 2) 0))\n");
}

//! Functions and existential quantifiers under universal ones.

use crate::support::Folder;

const ELECTION: &str = include_str!("../../examples/election.smt2");
const WEAK_ELECTION: &str = include_str!("../../examples/election-weak.smt2");

fn statistic(folder: &Folder, file: &str, name: &str) -> String {
    let errors = folder.run(&format!("{file} --stats --threads 1 --steps 20000000")).errors;
    errors.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().to_owned()
}

#[test]
fn an_inductive_invariant_is_proved_by_instances_at_witnesses() {
    let output = Folder::with(&[("p.smt2", ELECTION)]).certified("p.smt2", "--explain");
    assert!(output.starts_with("unsat\n") && output.contains("with n = shared("), "{output}");
}

#[test]
fn a_weak_invariant_has_a_least_counterexample() {
    let output = Folder::with(&[("p.smt2", WEAK_ELECTION)]).certified("p.smt2", "--model --threads 1");
    let size = |sort: &str| output.matches(&format!("(declare-fun @{sort}_")).count();
    assert_eq!(["Node", "Quorum", "Party"].map(size), [1, 1, 2], "{output}");
}

#[test]
fn the_statistics_name_the_fragment() {
    let declarations = "sort A. sort B. fun f(A) : B. fun g(B) : A. fun h(Real) : Real. var a : A. pred P(B).\n";
    let cases = [
        ("P(f(a)).", "stratified functions"),
        ("P(f(g(f(a)))).", "unstratified functions"),
        ("h(x) > x.", "functions over arithmetic"),
    ];
    for (clause, fragment) in cases {
        let folder = Folder::with(&[("p.scl", &format!("{declarations}{clause}"))]);
        assert_eq!(folder.certified("p.scl", ""), "sat\n");
        assert_eq!(statistic(&folder, "p.scl", "fragment"), fragment);
    }
}

#[test]
fn a_time_limit_names_the_cycle_of_sorts() {
    let folder = Folder::with(&[("p.smt2", include_str!("../../examples/successors.smt2"))]);
    let run = folder.run("p.smt2 --timeout 2");
    assert!(run.output == "unknown\n" && run.errors.contains("not stratified: Node -> Node"), "{run:?}");
}

#[test]
fn patterns_change_no_answer() {
    let script = |goal: &str| {
        format!(
            "(declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U) U) (declare-const a U) (declare-const b U)
             (assert (forall ((x U)) (! (= (f (f x)) x) :pattern ((g x)) :qid twice)))
             (assert (distinct a b)) (assert {goal}) (check-sat)"
        )
    };
    let folder = Folder::with(&[("no.smt2", &script("(= (f a) (f b))")), ("yes.smt2", &script("(= (f a) b)"))]);
    assert_eq!(folder.certified("no.smt2", ""), "unsat\n");
    assert_eq!(folder.certified("yes.smt2", ""), "sat\n");
}

#[test]
fn tptp_has_functions_and_equality() {
    let group = "fof(associative, axiom, ![X, Y, Z]: m(m(X, Y), Z) = m(X, m(Y, Z))).
                 fof(unit, axiom, ![X]: (m(e, X) = X & m(X, e) = X)).
                 fof(inverse, axiom, ![X]: ?[Y]: m(Y, X) = e).\n";
    let cancels = format!("{group}fof(goal, conjecture, ![X, Y, Z]: (m(X, Y) = m(X, Z) => Y = Z)).");
    let trivial = format!("{group}fof(goal, conjecture, ![X]: m(X, X) = e).");
    let folder = Folder::with(&[("cancels.p", &cancels), ("trivial.p", &trivial)]);
    assert!(folder.certified("cancels.p", "").contains("SZS status Theorem"));
    assert!(folder.certified("trivial.p", "").contains("SZS status CounterSatisfiable"));
}

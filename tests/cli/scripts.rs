//! SMT-LIB scripts, from files and as a conversation.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, pigeons};

const RULES: &str = "(declare-rel Reach (Int)) (declare-var n Int)
    (rule (Reach 0)) (rule (=> (and (Reach n) (< n 10)) (Reach (+ n 3))))";

/// Sends each command only when the one before it has been answered. An answer has to start as given.
fn converse(exchanges: &[(&str, &str)]) {
    let folder = Folder::with(&[]);
    let mut child = folder.command("-").spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (command, expected) in [("(set-option :print-success true)", "success")].iter().chain(exchanges) {
        child.stdin.as_mut().unwrap().write_all(command.as_bytes()).unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert!(answer.starts_with(expected), "{command} gave {answer}, not {expected}");
    }
    child.wait().unwrap();
}

#[test]
fn each_command_is_answered_as_it_arrives() {
    converse(&[
        ("(set-logic QF_LRA)", "success"),
        ("(set-option :no-such-option 1)", "unsupported"),
        ("(declare-const |größe| Real)", "success"),
        ("(assert (= (* 2 |größe|) (- 3)))", "success"),
        ("(get-value (|größe|))", "(error"),
        ("(check-sat)", "sat"),
        ("(get-value ((* 4 |größe|)))", "(((* 4 |größe|) (- 6.0)))"),
        ("(push 1)", "success"),
        ("(assert (> |größe| 0))", "success"),
        ("(check-sat)", "unsat"),
        ("(get-model)", "(error"),
        ("(pop 1)", "success"),
        ("(check-sat)", "sat"),
        ("(echo \"a)b\")", "\"a)b\""),
        ("(get-info :name)", "(:name \"sclt\")"),
        ("(reset-assertions)", "success"),
        ("(exit)", "success"),
    ]);
}

#[test]
fn a_refused_assertion_is_never_guessed_at() {
    converse(&[
        ("(declare-const x Real)", "success"),
        ("(push)", "success"),
        ("(assert (< (* x x) 0))", "(error \"line 1 column"),
        ("(check-sat)", "unknown"),
        ("(pop)", "success"),
        ("(check-sat)", "sat"),
    ]);
    let run = Folder::with(&[("p.smt2", "(declare-const x Real)\n(assert (< (* x x) 0))\n(check-sat)")]).run("p.smt2");
    run.ends(1, "p.smt2:2:");
    assert!(run.output.starts_with("(error") && run.output.lines().count() == 1, "{run:?}");
}

#[test]
fn a_core_has_what_the_refutation_uses() {
    let script = "(declare-const x Int) (declare-const y Int) (declare-const p Bool) (declare-const q Bool)
        (assert (! (> x 5) :named big)) (assert (! (> y 0) :named idle)) (assert (! (=> p (< x 3)) :named small))
        (check-sat-assuming (q p)) (get-unsat-core) (get-unsat-assumptions) (check-sat-assuming ((not p)))";
    for option in ["", "(set-option :produce-unsat-cores true)"] {
        let folder = Folder::with(&[("p.smt2", &format!("{option}{script}"))]);
        assert_eq!(folder.certified("p.smt2", ""), "unsat\n(big small p)\n(p)\nsat\n");
    }
}

#[test]
fn a_proof_is_a_certificate() {
    let folder = Folder::with(&[("p.smt2", "(declare-const x Real) (assert (< 1 x 0)) (check-sat) (get-proof)")]);
    let output = folder.run("p.smt2").ok();
    folder.write(
        "proof",
        output.strip_prefix("unsat\n(proof \"").unwrap().strip_suffix("\")\n").unwrap().replace("\"\"", "\""),
    );
    folder.run("check p.smt2 proof").ok();
}

#[test]
fn the_model_is_printed_once() {
    let folder = Folder::with(&[]);
    for ending in ["", "(check-sat)", "(check-sat) (get-model) (exit)"] {
        folder.write("p.smt2", format!("(declare-const x Real) (assert (= x 90)) {ending}"));
        let output = folder.certified("p.smt2", "--model");
        assert!(output.starts_with("sat\n(") && output.matches("(define-fun x () Real 90.0)").count() == 1, "{output}");
    }
}

#[test]
fn a_query_is_sat_when_it_is_reachable() {
    let folder = Folder::with(&[
        ("reachable.smt2", &format!("{RULES} (query (and (Reach n) (> n 10)) :print-answer true)")),
        ("safe.smt2", &format!("{RULES} (query (and (Reach n) (> n 12)))")),
    ]);
    assert_eq!(folder.certified("reachable.smt2", ""), "sat\n(= n 12)\n");
    assert_eq!(folder.certified("safe.smt2", ""), "unsat\n");
}

#[test]
fn a_push_does_not_change_the_engine() {
    let horn = "(declare-fun P (Int) Bool) (assert (P 0)) (assert (forall ((n Int)) (=> (P n) (P (+ n 2)))))
        (assert (not (P 7))) (check-sat)";
    let folder = Folder::with(&[("plain.smt2", horn), ("pushed.smt2", &format!("(push) {horn} (pop)"))]);
    let answer = |file| {
        folder.certified(file, "--json --threads 1 --steps 100000000").split("\"stats\"").next().unwrap().to_owned()
    };
    assert_eq!(answer("plain.smt2"), answer("pushed.smt2"));
}

#[test]
fn a_session_survives_its_timeout() {
    let script = format!(
        "(set-option :timeout 50) (push) {} (get-info :reason-unknown) (pop) (set-option :timeout 0) (check-sat)",
        pigeons()
    );
    let folder = Folder::with(&[("p.smt2", &script)]);
    assert_eq!(folder.run("p.smt2").ok(), "unknown\n(:reason-unknown timeout)\nsat\n");
}

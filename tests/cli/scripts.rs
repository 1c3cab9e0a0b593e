//! SMT-LIB scripts, from files and as a conversation.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, Run, pigeons};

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

/// The output for a script in a file.
fn responses(script: &str, options: &str) -> Run {
    Folder::with(&[("p.smt2", script)]).run(&format!("p.smt2 {options}"))
}

#[test]
fn a_core_misses_no_member() {
    assert_eq!(
        responses("(assert (! (! false :named n) :foo 1)) (check-sat) (get-unsat-core)", "").ok(),
        "unsat\n(n)\n"
    );
    let script = "(declare-fun query_ok (Int) Bool) (assert (not (query_ok 1)))
        (check-sat-assuming ((query_ok 1))) (get-unsat-core) (get-unsat-assumptions)";
    assert_eq!(responses(script, "").ok(), "unsat\n((query_ok 1))\n((query_ok 1))\n");
    assert_eq!(
        responses(&format!("{RULES} (rule (Reach 99) far) (query (Reach 99)) (get-unsat-core)"), "").ok(),
        "sat\n(far)\n"
    );
}

#[test]
fn responses_follow_the_standard() {
    let sort = "(declare-sort S 0) (declare-const a S) (declare-fun p (S) Bool) (assert (p a)) (check-sat)";
    let named = "(declare-fun p (Int) Bool) (assert (! (forall ((x Int)) (p x)) :named all))
        (assert (not (! (exists ((x Int)) (not (p x))) :named gap))) (check-sat)";
    for (script, expected) in [
        (format!("{sort} (get-value (a (p (as @S_0 S))))"), "sat\n((a (as @S_0 S))\n ((p (as @S_0 S)) true))\n"),
        (format!("{sort} (get-value (@S_1))"), "sat\n(error \"the model has no element (as @S_1 S)\")\n"),
        (format!("{named} (get-assignment)"), "sat\n((all true)\n (gap false))\n"),
        ("(declare-const a Int) (assert (and (> a 2) (< a 9))) (push) (assert false) (pop) (get-assertions)".into(), "((and (> a 2) (< a 9)))\n"),
        ("(declare-const w Int) (assert (= (* 3 w) 12)) (check-sat) (eval (+ w 5))".into(), "sat\n9\n"),
        ("(set-logic QF_LRA) (assert true) (check-sat) (get-value ((ite true 1 2)))".into(), "sat\n(((ite true 1 2) 1.0))\n"),
        ("(set-option :regular-output-channel \"a.txt\") (set-option :verbosity 9) (assert true)".into(), "unsupported\nunsupported\nsat\n"),
        ("(push 2) (get-info :assertion-stack-levels) (assert true)".into(), "(:assertion-stack-levels 2)\nsat\n"),
        (
            "(set-option :global-declarations true) (set-option :global-declarations 0) (push) (declare-const p Bool) (pop) (assert p)".into(),
            "(error \":global-declarations takes true or false\")\nsat\n",
        ),
    ] {
        assert_eq!(responses(&script, "").ok(), expected, "{script}");
    }
}

#[test]
fn a_file_that_is_told_so_continues_after_any_error() {
    let run = responses("(get-info :error-behavior) (push) (assert nonsense) (check-sat) (pop) (check-sat)", "");
    let lines: Vec<&str> = run.output.lines().filter(|line| !line.starts_with("(error")).collect();
    assert_eq!((lines, run.status), (vec!["(:error-behavior continued-execution)", "unknown", "sat"], Some(1)));
}

#[test]
fn no_answer_is_lost() {
    let folder = Folder::with(&[("p.smt2", "(echo \"x\") (assert false)"), ("empty.scl", "% nothing")]);
    assert_eq!(folder.certified("p.smt2", ""), "\"x\"\nunsat\n");
    assert_eq!(folder.pipe("-", "(assert false) (echo \"x\")").ok(), "\"x\"\nunsat\n");
    for run in [folder.run("empty.scl"), responses("", ""), responses("(check-sat)", "")] {
        run.ends(0, "warning: the problem asserts nothing");
        assert_eq!(run.output, "sat\n");
    }
    assert_eq!(responses("(check-sat) (assert false) (check-sat)", "").errors, "");

    let script =
        "(declare-const x Int) (assert (! (= x 1) :named one)) (echo \"x\") (check-sat) (get-model) (get-value (x))
        (check-sat-assuming (false)) (get-unsat-core)";
    let summary = |line: &str| {
        let object: serde_json::Value = serde_json::from_str(line).unwrap();
        object["verdict"].as_str().or(object["response"].as_str()).unwrap().to_owned()
    };
    let lines: Vec<String> = responses(script, "--json").ok().lines().map(summary).collect();
    assert_eq!(lines, ["\"x\"", "sat", "((x 1))", "unsat", "(false)"]);
}

#[test]
fn rules_warn_where_z3_differs_and_explain_on_request() {
    responses(&format!("{RULES} (check-sat)"), "").ends(0, "warning: `check-sat` counts the rules");
    let refused = responses("(declare-rel B ()) (assert false) (query B)", "");
    refused.ends(1, "outside the logic: a query with an assertion");
    assert_eq!(refused.output.lines().count(), 1);
    let output = responses(&format!("{RULES} (query (Reach 6) :print-certificate true) (query (Reach 3))"), "").ok();
    assert!(
        output.starts_with("sat\n; line") && output.contains("Reach(6)") && output.ends_with("\nsat\n"),
        "{output}"
    );
}

#[test]
fn pieces_of_a_script_are_not_tidied_up() {
    converse(&[
        ("(declare-const |a)\u{FEFF}\r| Int)", "success"),
        ("(declare-const |a)\r| Int)", "success"),
        ("(declare-const |a)\n| Int)", "success"),
        ("; \u{2028}(assert false)\n(check-sat)", "sat"),
    ]);
}

#[test]
fn the_answer_to_a_query_is_smtlib() {
    let script = "(declare-datatype E ((a) (|b c|))) (declare-rel P (E Real)) (declare-var e E) (declare-var x Real)
        (rule (P |b c| 1)) (query (P e x) :print-answer true)";
    let output = responses(script, "").ok();
    assert!(output.contains("(= e |b c|)") && output.contains("(= x 1.0)"), "{output}");
}

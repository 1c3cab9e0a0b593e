//! Verdicts, and the words that go with them.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{FAILS, Folder, HOLDS};

/// The worked examples whose names start so, each with its verdict.
fn worked(prefix: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/worked");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows = table.lines().filter_map(|row| row.split_once('\t')).filter(|(file, _)| file.starts_with(prefix));
    let examples: Vec<_> =
        rows.map(|(file, verdict)| (folder.join(file).display().to_string(), verdict.into())).collect();
    assert!(!examples.is_empty());
    examples
}

fn assert_solves(prefix: &str, options: &str) {
    let folder = Folder::with(&[]);
    for (file, verdict) in worked(prefix) {
        assert_eq!(folder.certified(&file, options).lines().next(), Some(&*verdict), "{file} {options}");
    }
}

#[test]
fn clause_sets() {
    assert_solves("clauses-", "");
    assert_solves("clauses-", "--threads 1");
    assert_solves("integers-", "");
}

#[test]
fn the_textbook_run() {
    assert_solves("clauses-descending", "--engine scl --grow linear");
    assert_solves("clauses-endless", "--grow linear");
}

#[test]
fn ground_problems_in_every_engine() {
    for engine in ["auto", "cdcl", "cdcl-full-lazy", "mcsat"] {
        assert_solves("ground-", &format!("--engine {engine}"));
    }
    assert_solves("combined-", "");
    assert_solves("quantified-", "");
}

#[test]
fn conversion_keeps_the_verdict() {
    let folder = Folder::with(&[]);
    for (file, verdict) in worked("clauses-").into_iter().filter(|(file, _)| file.ends_with(".scl")) {
        for (format, name) in [("smtlib", "copy.smt2"), ("scl", "copy.scl"), ("tptp", "copy.p")] {
            folder.write(name, folder.run(&format!("convert '{file}' --to {format}")).ok());
            let answer: Value = serde_json::from_str(&folder.certified(name, "--json")).unwrap();
            assert_eq!(answer["verdict"], verdict, "{file} as {format}");
        }
    }
}

#[test]
fn conjectures_are_answered_in_words() {
    let folder = Folder::with(&[("holds.scl", HOLDS), ("fails.scl", FAILS)]);
    assert_eq!(folder.certified("holds.scl", ""), "unsat\nthe conjecture holds\n");
    assert_eq!(folder.certified("fails.scl", ""), "sat\nthe conjecture fails at t = 40\n");
    assert_eq!(folder.pipe("-", FAILS).ok(), folder.run("fails.scl").ok());
}

#[test]
fn the_least_model_is_printed_as_a_person_would() {
    let (file, _) = &worked("clauses-model-extraction.scl")[0];
    let output = Folder::with(&[]).certified(file, "--model");
    assert_eq!(output, "sat\nP(x) iff x < 0 or x >= 1.\nQ(x) iff 1/2 <= x < 1.\n");
}

#[test]
fn an_explanation_is_a_derivation_in_the_users_names() {
    let folder = Folder::with(&[("p.scl", "Other(7).\nP(1).\nP(speed) -> Q(speed + 1).\nQ(2) -> false.\n")]);
    let output = folder.certified("p.scl", "--explain");
    let lines: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("line ")?.split(':').next()).collect();
    assert_eq!(lines, ["2", "3", "4"], "{output}");
    assert!(output.contains("speed = 1"), "{output}");
}

#[test]
fn counter_machines_are_answered_in_words() {
    let folder = Folder::with(&[("add.cm", "start k1 = 3, k2 = 5\n1 td(k2, 4)\n2 inc(k1)\n3 goto 1\n4 halt\n")]);
    for encoding in ["ternary", "monadic"] {
        let output = folder.certified("add.cm", &format!("--encoding {encoding}"));
        assert_eq!(output, "unsat\nhalts after 16 steps with k1 = 8, k2 = 0\n");
    }
}

#[test]
fn tptp_gets_szs_statuses() {
    let folder = Folder::with(&[]);
    for (text, status) in [
        ("fof(a, axiom, p(a)). fof(c, conjecture, ? [X] : p(X)).", "Theorem"),
        ("fof(a, axiom, p(a)). fof(c, conjecture, p(b)).", "CounterSatisfiable"),
        ("cnf(a, axiom, p(X)). cnf(b, axiom, ~p(a)).", "Unsatisfiable"),
        ("cnf(a, axiom, p(X) | q(X)).", "Satisfiable"),
        ("cnf(a, axiom, ~p(X) | p(f(X))). cnf(b, axiom, p(a)). cnf(c, axiom, ~p(b)).", "Satisfiable"),
    ] {
        folder.write("problem.p", text);
        let output = folder.certified("problem.p", "--model");
        assert_eq!(output.lines().next(), Some(&*format!("% SZS status {status} for problem")));
    }
    folder.write("problem.p", "tff(a, axiom, ! [X: $int] : $greatereq($product(X, X), 0)).");
    let run = folder.run("problem.p");
    assert_eq!(run.output, "% SZS status Inappropriate for problem\n");
    assert!(run.errors.contains("outside the logic"), "{run:?}");
}

#[test]
fn json_has_the_verdict_the_model_and_the_statistics() {
    let answer: Value = serde_json::from_str(&Folder::with(&[("p.scl", FAILS)]).certified("p.scl", "--json")).unwrap();
    assert_eq!(
        (&answer["verdict"], &answer["reason"], &answer["engine"]),
        (&json!("sat"), &Value::Null, &json!("scl"))
    );
    assert_eq!(answer["counterexample"], json!({"t": "40"}));
    assert!(answer["model"].as_str().unwrap().contains("Covered(x) iff"));
    for name in "seconds constants propagate decide conflict resolve factorize skip backtrack grow restart".split(' ') {
        assert!(answer["stats"][name].is_number(), "{name}");
    }
}

#[test]
fn one_thread_and_one_seed_repeat_a_run() {
    let (file, _) = &worked("clauses-descending.scl")[0];
    let run =
        || Folder::with(&[]).run(&format!("'{file}' --grow linear --threads 1 --seed 7 --steps 10000000 --trace"));
    let (first, second) = (run(), run());
    first.ends(0, "Propagate");
    assert_eq!((first.output, first.errors), (second.output, second.errors));
}

#[test]
fn a_certificate_is_tied_to_the_meaning_of_its_problem() {
    let commented = format!("% a new comment\n{HOLDS}");
    let folder = Folder::with(&[("holds.scl", HOLDS), ("fails.scl", FAILS), ("commented.scl", &commented)]);
    folder.certified("fails.scl", "");
    folder.run("check holds.scl certificate").ends(1, "rejected");
    folder.certified("holds.scl", "");
    folder.run("check fails.scl certificate").ends(1, "rejected");
    folder.run("check commented.scl certificate").ok();
    let certificate = folder.read("certificate");
    folder.write("cut", &certificate[..certificate.len() / 2]);
    folder.run("check holds.scl cut").ends(1, "rejected");
}

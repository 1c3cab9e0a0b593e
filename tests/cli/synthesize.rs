//! `sclt synthesize`, with the certificate of each answer checked.

use crate::support::Folder;

const LIMIT: &str = "const limit: Real.\n0 <= x <= limit || Reach(x).\nx > 10 || Reach(x) -> false.\n";
/// Unsatisfiable for the powers of two, which no formula describes.
const POWERS: &str = "(declare-const n Int) (declare-fun P (Int) Bool) (assert (P 1))
    (assert (forall ((x Int)) (=> (P x) (P (* 2 x))))) (assert (not (P n)))";

#[track_caller]
fn certified(name: &str, text: &str, options: &str) -> String {
    let folder = Folder::with(&[(name, text)]);
    let output = folder.run(&format!("synthesize {name} --threads 1 --steps 20000000 --certificate c {options}")).ok();
    assert_eq!(folder.run(&format!("check {name} c")).ok(), format!("accepted: the regions are {output}"));
    output
}

#[test]
fn fischers_protocol_works_if_the_wait_covers_the_delay() {
    assert_eq!(
        certified("fischer.scl", include_str!("../../examples/fischer.scl"), ""),
        "complete\nsat if delay > 0 and delay <= wait\nunsat if delay <= 0 or delay > wait\n"
    );
}

#[test]
fn a_set_that_is_not_horn_gets_a_symbolic_model() {
    let colours = "(declare-const length Real) (declare-const gap Real) (assert (> gap 0.0))
        (declare-fun Red (Real) Bool) (declare-fun Blue (Real) Bool)
        (assert (forall ((x Real)) (=> (<= 0.0 x length) (or (Red x) (Blue x)))))
        (assert (forall ((x Real) (y Real)) (=> (and (>= (- y x) gap) (Red x) (Red y)) false)))
        (assert (forall ((x Real) (y Real)) (=> (and (>= (- y x) gap) (Blue x) (Blue y)) false)))";
    let region = "(and (> gap 0.0) (< length (* 2.0 gap)))";
    assert_eq!(
        certified("colours.smt2", colours, ""),
        format!(
            "complete\n(define-fun sat-region () Bool {region})\n(define-fun unsat-region () Bool (not {region}))\n"
        )
    );
}

#[test]
fn regions_may_need_any_number_of_laps() {
    let parity = "start k1 = n\n1 td(k1, 4)\n2 td(k1, 5)\n3 goto 1\n4 goto 4\n5 halt";
    assert_eq!(certified("parity.cm", parity, ""), "complete\nnever halts if n mod 2 = 0\nhalts if n mod 2 = 1\n");
    let subtraction = "start k1 = n, k2 = m\n1 td(k2, 4)\n2 td(k1, 1)\n3 goto 1\n4 halt\nensure k1 = 0";
    assert_eq!(
        certified("minus.cm", subtraction, ""),
        "complete\nthe claim holds if n <= m\nthe claim fails if n > m\n"
    );
}

#[test]
fn other_constants_may_take_any_value() {
    let text = "const n, k: Int. assume n = 2k.";
    assert_eq!(certified("even.scl", text, "--parameters n"), "complete\nsat if n mod 2 = 0\nunsat if n mod 2 = 1\n");
    let text = "const low, high: Real. low <= x <= high || P(x). P(3) -> false. assume high >= low + 1, high <= 5.";
    assert_eq!(
        certified("gap.scl", text, "--parameters low"),
        "complete\nsat if low < 2 or 3 < low <= 4\nunsat if 2 <= low <= 3 or low > 4\n"
    );
}

#[test]
fn conjectures_machines_and_queries_are_answered_in_their_own_terms() {
    let text = "const top: Real. x < top || Covered(x). prove t <= 40 || Covered(t).";
    assert_eq!(
        certified("cover.scl", text, ""),
        "complete\nthe conjecture fails if top <= 40\nthe conjecture holds if top > 40\n"
    );
    let machine = "start k1 = n, k2 = m\n1 td(k1, 4)\n2 td(k1, 4)\n3 goto 3\n4 halt";
    assert_eq!(certified("small.cm", machine, ""), "complete\nnever halts if n >= 2\nhalts if n <= 1\n");
    assert_eq!(
        certified("small.cm", machine, "--parameters m"),
        "complete\nnever halts for any n if false\nhalts for some n if true\n"
    );
    let query = "(declare-const a Int) (declare-rel R (Int)) (rule (R 3)) (query (R 3))";
    assert!(certified("query.smt2", query, "").contains("(define-fun sat-region () Bool true)"));
}

#[test]
fn a_limit_leaves_what_has_been_shown() {
    let folder = Folder::with(&[("powers.smt2", POWERS)]);
    let run = folder.run("synthesize powers.smt2 --threads 1 --steps 60000 --certificate c --json --report page.html");
    run.ends(0, "reason: the step limit was reached");
    let json: serde_json::Value = serde_json::from_str(&run.output).unwrap();
    assert_eq!(json["status"], "partial");
    assert_eq!(json["parameters"], serde_json::json!(["n"]));
    assert!(json["sat_region"] != "false" || json["unsat_region"] != "false", "{json}");
    let checked = folder.run("check powers.smt2 c").ok();
    assert!(
        checked.starts_with("accepted: the regions are partial\n")
            && checked.contains(json["sat_region"].as_str().unwrap())
    );
    assert!(folder.read("page.html").contains("\"style\":\"undecided\""));
    assert!(
        folder
            .run("synthesize powers.smt2 --timeout 0")
            .ok()
            .starts_with("partial\n(define-fun sat-region () Bool false)")
    );
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_it_too() {
    use std::io::Write;

    let folder = Folder::with(&[]);
    let mut child = folder.command("synthesize - --format smtlib --threads 1").spawn().unwrap();
    // More than a pipe holds: once it is written, the command is reading, and has set up its handler.
    child.stdin.take().unwrap().write_all((" ".repeat(1 << 21) + POWERS).as_bytes()).unwrap();
    crate::support::interrupt(&child);
    let run = crate::support::Run::from(child.wait_with_output().unwrap());
    run.ends(0, "cancelled");
    assert!(run.output.starts_with("partial\n(define-fun sat-region"), "{run:?}");
}

#[test]
fn arrays_leave_everything_undecided() {
    let text = "(declare-const n Int) (declare-const a (Array Int Int)) (assert (< (select a n) (select a 0)))";
    let run = Folder::with(&[("array.smt2", text)]).run("synthesize array.smt2");
    run.ends(0, "does not read arrays");
    assert!(run.output.starts_with("partial\n"));
}

#[test]
fn parameters_that_do_not_fit_are_refused() {
    let folder = Folder::with(&[("limit.scl", LIMIT), ("none.scl", "P(1)."), ("flag.smt2", "(declare-const on Bool)")]);
    folder.run("synthesize none.scl").ends(1, "has no parameters");
    folder.run("synthesize limit.scl --parameters limt").ends(2, "declares no constant `limt`");
    folder.run("synthesize limit.scl --parameters limit,limit").ends(2, "named twice");
    folder.run("synthesize limit.scl --parameters Reach").ends(2, "not a constant of sort Int or Real");
    folder.run("synthesize flag.smt2 --parameters on").ends(2, "not a constant of sort Int or Real");
    folder.run("synthesize limit.scl --certificate limit.scl").ends(2, "would be overwritten");
}

/// `t2` is `limit <= 10`. For spoiling it, `t3` is `limit <= 11` and `t4` is `limit <= 9`.
const CERTIFICATE: &str = include_str!("../certificates-2/limit.scl.regions");

#[test]
fn a_spoilt_certificate_is_rejected() {
    let folder = Folder::with(&[("limit.scl", LIMIT), ("c", CERTIFICATE)]);
    assert_eq!(
        folder.run("check limit.scl c").ok(),
        "accepted: the regions are complete\nsat if limit <= 10\nunsat if limit > 10\n"
    );
    for (old, new, message) in [
        ("piece sat t2", "piece sat t3", "falsifies the statement at line 3"),
        ("piece unsat ~t2", "piece unsat ~t4", "not an assertion"),
        ("piece sat t2", "piece sat t4", "the models do not cover"),
        ("\nunsat ~t2", "\nunsat ~t4", "the refutations do not cover"),
        ("\nunsat ~t2", "\nunsat ~t3", "leave out some values"),
        ("piece sat t2", "piece unsat t2", "the piece at line"),
        ("\nsat t2", "\nt5 variable 0 Real\nt6 <= t5 0\nsat t6", "over the parameters alone"),
        ("\nsat t2", "\nf2 declared \"Reach\"\nt5 apply f2 0\nsat t5", "over the parameters alone"),
        ("parameter \"limit\"\n", "", "expected a `parameter`"),
        ("parameter \"limit\"", "parameter \"Reach\"", "cannot be a parameter"),
        ("end\nend\n", "end\n", "cut off"),
    ] {
        assert!(CERTIFICATE.contains(old), "{old}");
        folder.write("c", CERTIFICATE.replacen(old, new, 1));
        folder.run("check limit.scl c").ends(1, message);
    }
}

//! Long runs, and how they and other refutations are explained.

use crate::support::Folder;

const TICKETS: &str = "Ticket(0).\nTicket(n) -> Ticket(n + 1).\nTicket(4294967296) -> false.\n";

fn explained(name: &str, text: &str) -> String {
    Folder::with(&[(name, text)]).certified(name, "--explain --steps 20000000 --threads 1")
}

#[test]
fn loops_are_decided_with_short_certificates() {
    let laps = "(declare-const laps Int) (declare-fun Race (Int Int) Bool) (assert (> laps 2)) (assert (Race 0 0))
        (assert (forall ((k Int) (f Int)) (=> (and (Race k f) (< k laps)) (Race (+ k 1) (+ f 3)))))
        (assert (not (Race laps (* 3 laps))))";
    let drift = |limit: u32| {
        format!(
            "C(0, 0). t < 31536000, 0 <= d, d <= 1/1000 || C(t, c) -> C(t + 1, c + 1 + d). c - t >= {limit} || C(t, c) -> false."
        )
    };
    let phases = "(declare-sort Job 0) (declare-const a Job) (declare-fun Run (Job Bool Int) Bool) (declare-fun Wait (Job Int) Bool)
        (assert (Run a true 0))
        (assert (forall ((j Job) (x Int)) (=> (and (Run j true x) (distinct x 999999999)) (Wait j (+ x 1)))))
        (assert (forall ((j Job) (x Int)) (=> (Wait j x) (Run j false (+ x 1)))))
        (assert (forall ((j Job) (x Int)) (=> (Run j false x) (Run j true (+ x 1)))))
        (assert (not (Run a true 999999999)))";
    for (name, text, verdict) in [
        ("exact.scl", TICKETS, "unsat\n"),
        ("laps.smt2", laps, "unsat\n"),
        ("reached.scl", &drift(31536), "unsat\n"),
        ("missed.scl", &drift(31537), "sat\n"),
        ("phases.smt2", phases, "unsat\n"),
        ("side.scl", "T. P(0). P(x), T -> P(x + 1). P(1000000000) -> false.", "unsat\n"),
        (
            "strides.scl",
            "P(0, 0, 2). P(0, 0, 3). P(i, x, d) -> P(i + 1, x + d, d). P(1000000, 3000000, d) -> false.",
            "unsat\n",
        ),
        ("reset.scl", "P(0, 7). P(x, y) -> P(x + 2, 0). P(1000000000, 0) -> false.", "unsat\n"),
    ] {
        let folder = Folder::with(&[(name, text)]);
        assert_eq!(folder.certified(name, ""), verdict, "{name}");
        assert!(folder.read("certificate").len() < 30_000, "{name}");
    }
}

#[test]
fn each_value_of_a_stride_gets_its_closure() {
    let text = "(declare-const d Int) (declare-fun P (Int Int) Bool) (assert (<= 1 d 3)) (assert (P 0 0))
        (assert (forall ((i Int) (x Int)) (=> (P i x) (P (+ i 1) (+ x d)))))
        (assert (forall ((x Int)) (not (P 1000000 x))))";
    assert_eq!(Folder::with(&[("p.smt2", text)]).certified("p.smt2", ""), "unsat\n");
}

#[test]
fn a_queried_relation_has_the_names_of_its_rules() {
    let text =
        "(declare-rel Tank (Int)) (declare-var level Int) (rule (Tank 2)) (rule (=> (Tank level) (Tank (+ level 4))))
        (query Tank :print-answer true)";
    let output = Folder::with(&[("p.smt2", text)]).run("p.smt2 --explain").ok();
    assert!(output.contains("with level = 2") && output.ends_with("(= level 2)\n"), "{output}");
}

#[test]
fn nested_loops_give_exact_steps_and_counters() {
    let body = "1 td(k1, 9)\n2 td(k2, 6)\n3 inc(k3)\n4 inc(k4)\n5 goto 2\n6 td(k4, 1)\n7 inc(k2)\n8 goto 6\n9 halt\n";
    let folder = Folder::with(&[("product.cm", &format!("start k1 = 1000000000000, k2 = 1000000000000\n{body}"))]);
    assert_eq!(
        folder.certified("product.cm", ""),
        "unsat\nhalts after 7000000000003000000000001 steps with k1 = 0, k2 = 1000000000000, \
         k3 = 1000000000000000000000000, k4 = 0\n"
    );
}

#[test]
fn a_loop_is_explained_once() {
    let expected = "unsat\nline 1: Ticket(0).\n4294967296 times, from Ticket(0) to Ticket(4294967296):\n    \
        line 2: Ticket(n) -> Ticket(n + 1).\nline 3: Ticket(4294967296) -> false.\n";
    assert_eq!(explained("p.scl", TICKETS), expected);
    let folder = Folder::with(&[("p.scl", TICKETS), ("short.scl", &TICKETS.replace("4294967296", "50"))]);
    assert_eq!(folder.certified("short.scl", "--explain --least"), expected.replace("4294967296", "50"));
    assert!(folder.certified("p.scl", "--explain --json").contains(r#""laps":"4294967296""#));
    folder.certified("p.scl", "--report page.html");
    assert!(folder.read("page.html").contains("4294967296 times, from Ticket(0)"));
}

#[test]
fn an_explanation_never_costs_the_verdict() {
    let folder = Folder::with(&[("p.scl", &TICKETS.replace("4294967296", "300"))]);
    let run = |steps: u32, options: &str| folder.run(&format!("p.scl --least --steps {steps} {options}")).output;
    let enough: Vec<u32> = (0..8192).collect();
    let least = enough.partition_point(|&steps| !run(steps.max(1), "").starts_with("unsat")) as u32;
    let output = run(least, "--explain");
    assert!(output.starts_with("unsat\n") && output.contains("the explanation is incomplete"), "{output}");
}

#[test]
fn constants_keep_their_names() {
    let text = "(declare-fun Synced (Real Real) Bool) (declare-const hub Real) (declare-const left Real) (declare-const right Real)
        (assert (forall ((u Real) (v Real)) (=> (Synced u v) (Synced v u))))
        (assert (forall ((u Real) (v Real) (w Real)) (=> (and (Synced u v) (Synced v w)) (Synced u w))))
        (assert (Synced hub left)) (assert (Synced hub right)) (assert (not (Synced left right)))";
    let output = explained("p.smt2", text);
    assert!(output.contains("Synced(left, hub), Synced(hub, right) -> Synced(left, right)"), "{output}");

    let text = "fof(a, axiom, ! [X] : (p(X) => q(X))). fof(c, conjecture, ! [Thing] : (p(Thing) => q(Thing))).";
    let output = explained("p.p", text);
    assert!(output.contains("p(Thing) -> q(Thing)"), "{output}");
}

#[test]
fn equality_is_written_as_in_the_input() {
    let text = "(declare-sort User 0) (declare-fun Owns (User) Bool) (declare-const ann User) (declare-const bob User)
        (assert (forall ((u User) (v User)) (=> (and (Owns u) (Owns v)) (= u v))))
        (assert (and (Owns ann) (Owns bob))) (assert (distinct ann bob))";
    let output = explained("p.smt2", text);
    assert!(output.contains("Owns(ann), Owns(bob) -> ann = bob") && !output.contains("Equal"), "{output}");
}

#[test]
fn the_least_model_does_not_starve_its_goal() {
    let growing = |name: &str| format!("{name}(0). y <= x + 1 || {name}(x) -> {name}(y).");
    for text in [
        format!("{} x >= 1 || P(x) -> false.", growing("P")),
        format!("{} {} x >= 5, y >= 5 || P(x), Q(y) -> false.", growing("P"), growing("Q")),
        "N(0). N(x) -> N(x + 1). y <= x || N(x) -> P(y). P(y) -> R(y). R(5) -> false.".to_owned(),
    ] {
        assert_eq!(Folder::with(&[("p.scl", &text)]).certified("p.scl", "--least"), "unsat\n", "{text}");
    }
}

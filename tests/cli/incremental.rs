//! Scripts with many checks, against a fresh solve of each.

use fastrand::Rng;
use sclt::{Format, Options, Problem, Verdict};

use crate::support::Folder;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const u U) (declare-fun g (Int) U) (declare-fun f (Int) Int)
    (declare-const a (Array Int Int)) (declare-const x Int) (declare-const y Int) (declare-const z Int)
    (declare-fun P (Int) Bool)";

/// Kind 0 is arithmetic, 1 has functions and arrays, 2 arithmetic quantifiers, and 3 quantified predicates.
fn atom(rng: &mut Rng, kind: u64) -> String {
    let [s, t, r] = [(); 3].map(|()| ["x", "y", "z", "1", "(+ x 1)"][rng.usize(..5)]);
    let atom = match (kind, rng.u8(..6)) {
        (1, 0) => format!("(= (f {s}) {t})"),
        (1, 1) => format!("(= (g {s}) u)"),
        (1, 2) => format!("(= (store a {s} {t}) a)"),
        (1, 3) => format!("(< (select a {s}) (f {r}))"),
        (2, 0 | 1) => format!("(forall ((k Int)) (or (< (* 2 k) {s}) (> (* 2 k) {t})))"),
        (3, 0) => return format!("(forall ((k Int)) (=> (<= {} k 4) (P k)))", rng.u8(..4)),
        (3, 1..4) => format!("(P {})", rng.u8(..5)),
        (_, 4) => format!("(= {s} {t})"),
        _ => format!("(<= {s} {t})"),
    };
    if rng.bool() { atom } else { format!("(not {atom})") }
}

fn fresh_verdict<'a>(formulas: impl Iterator<Item = &'a String>) -> Verdict {
    let assertions: String = formulas.map(|formula| format!("(assert {formula})")).collect();
    let problem = Problem::parse(&format!("{DECLARATIONS} {assertions}"), Format::SmtLib).unwrap();
    problem.solve(&Options::default().threads(1).steps(5_000_000)).verdict()
}

#[test]
fn every_answer_is_that_of_a_fresh_solve() {
    let mut counts = [0; 2];
    for seed in 0..16 {
        let (rng, kind) = (&mut Rng::with_seed(seed), seed % 4);
        let mut script = String::from(DECLARATIONS);
        let mut expected = String::new();
        let mut levels: Vec<Vec<String>> = vec![Vec::new()];
        for _ in 0..if kind == 3 { 10 } else { 40 } {
            let popped = rng.usize(..levels.len().min(3)) * usize::from(rng.u8(..3) == 0);
            levels.truncate(levels.len() - popped);
            let is_lasting = levels.len() == 1 && rng.u8(..3) == 0;
            levels.extend((!is_lasting).then(Vec::new));
            let formula = if is_lasting || rng.bool() {
                format!("(or {} {})", atom(rng, kind), atom(rng, kind))
            } else {
                atom(rng, kind)
            };
            let assumption = atom(rng, kind);
            script += &format!("(pop {popped}) (push {}) (assert {formula})", u8::from(!is_lasting));
            script += &format!("(check-sat-assuming ({assumption}))\n");
            levels.last_mut().unwrap().push(formula);
            let verdict = fresh_verdict(levels.iter().flatten().chain([&assumption]));
            expected += &format!("{verdict}\n");
            counts[usize::from(verdict == Verdict::Sat)] += 1;
            if verdict == Verdict::Sat {
                let all: Vec<&str> = levels.iter().flatten().chain([&assumption]).map(String::as_str).collect();
                script += &format!("(eval (and {}))\n", all.join(" "));
                expected += "true\n";
            }
        }
        let folder = Folder::with(&[("script.smt2", &script)]);
        assert_eq!(folder.run("script.smt2 --threads 1").ok(), expected, "{script}");
    }
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
}

#[test]
fn a_later_check_has_its_core_and_its_proof() {
    let start = "(declare-const x Int) (declare-const y Int) (assert (! (> x y) :named order)) (assert (! (< y 90) :named idle))";
    let last = "(assert (! (> y 5) :named high)) (assert (! (< x 3) :named low)) (check-sat)";
    let script =
        format!("{start} (push) (assert (< x y)) (check-sat) (pop) (push) {last} (get-unsat-core) (get-proof)");
    let output = Folder::with(&[("script.smt2", &script)]).run("script.smt2").ok();
    let proof = output.strip_prefix("unsat\nunsat\n(order high low)\n(proof \"").expect(&output);
    let certificate = proof.trim_end().trim_end_matches("\")").replace("\"\"", "\"");
    let problem = Problem::parse(&format!("{start} {last}"), Format::SmtLib).unwrap();
    assert_eq!(problem.check(&certificate, &Options::default()).unwrap(), Verdict::Unsat);
}

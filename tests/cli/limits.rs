//! Limits and interruptions end in `unknown` with the reason. Each problem here would otherwise not end.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, Run, pigeons};

const DOUBLING: &str = "P(1).\nP(x) -> P(2x).\n";

#[track_caller]
fn assert_unknown(run: Run, reason: &str) {
    run.ends(0, reason);
    assert_eq!(run.output, "unknown\n");
}

#[test]
fn time_and_steps_hold_in_every_engine() {
    let folder = Folder::with(&[("pigeons.smt2", &pigeons()), ("doubling.scl", DOUBLING)]);
    let engines = ["scl", "cdcl", "cdcl-full-lazy", "mcsat"].map(|engine| format!("pigeons.smt2 --engine {engine}"));
    for problem in engines.iter().map(String::as_str).chain(["doubling.scl --least"]) {
        assert_unknown(folder.run(&format!("{problem} --timeout 0.3")), "time limit");
        assert_unknown(folder.run(&format!("{problem} --steps 2000")), "step limit");
    }
}

#[test]
fn input_that_never_ends_runs_out_of_time() {
    let mut child = Folder::with(&[]).command("- --timeout 0.1").current_dir(".").spawn().unwrap();
    let _open = child.stdin.take();
    assert_unknown(child.wait_with_output().unwrap().into(), "time limit");
}

#[test]
fn tptp_reports_a_timeout() {
    let folder = Folder::with(&[("p.p", "cnf(a, axiom, p(X) | q(X)).")]);
    assert_eq!(folder.run("p.p --timeout 0").ok(), "% SZS status Timeout for p\n");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_limited_before_a_hard_cap_is_met() {
    let folder = Folder::with(&[("cubes.scl", &format!("{DOUBLING}P(x), P(y), P(z) -> Q(x, y, z).\n"))]);
    for command in ["$SCLT cubes.scl --least", "yes 'P(1).' | $SCLT -"] {
        assert_unknown(folder.shell(&format!("ulimit -v 2000000; {command} --memory 30 --timeout 60")), "memory limit");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn deep_and_long_input_is_solved_or_refused_under_a_memory_cap() {
    let nested =
        |depth| format!("(declare-const p Bool)(assert {}p{})(check-sat)", "(not ".repeat(depth), ")".repeat(depth));
    let numeral = |digits| format!("(declare-const x Int)(assert (< x (- x {})))(check-sat)", "7".repeat(digits));
    let brackets = |depth| format!("{}x > 0{} || P(x).", "(".repeat(depth), ")".repeat(depth));
    let folder = Folder::with(&[]);
    let capped = |name: &str, text: String| {
        folder.write(name, text);
        folder.shell(&format!("ulimit -v 2000000; $SCLT {name} --certificate c && $SCLT check {name} c"))
    };
    assert!(capped("p.smt2", nested(99_998)).ok().starts_with("sat\naccepted"));
    assert!(capped("p.smt2", numeral(100_000)).ok().starts_with("unsat\naccepted"));
    assert!(capped("p.scl", brackets(1000)).ok().starts_with("sat\naccepted"));
    capped("p.smt2", nested(200_000)).ends(1, "100,000");
    capped("p.smt2", numeral(100_001)).ends(1, "100,000");
    capped("p.scl", brackets(2000)).ends(1, "1,000");
    std::fs::File::create(folder.path("huge.scl")).unwrap().set_len((1 << 30) + 1).unwrap();
    folder.shell("ulimit -v 500000; $SCLT huge.scl").ends(1, "1 GiB");
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_statistics_so_far() {
    let folder = Folder::with(&[("pigeons.smt2", &pigeons())]);
    let mut child = folder.command("pigeons.smt2 --grow linear --trace --timeout 60").spawn().unwrap();
    let mut trace = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    trace.next().unwrap();
    crate::support::interrupt(&child);
    let errors: Vec<String> = trace.collect();
    assert!(
        ["reason: the run was cancelled", "propagate"]
            .iter()
            .all(|start| errors.iter().any(|line| line.starts_with(start)))
    );
    assert_eq!(Run::from(child.wait_with_output().unwrap()).ok(), "unknown\n");
}

#[test]
fn a_session_waits_for_free() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("- --format smtlib --timeout 1").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"(assert false)").unwrap();
    std::thread::sleep(std::time::Duration::from_millis(1500));
    input.write_all(b"(check-sat)(exit)").unwrap();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).ok(), "unsat\n");
}

//! Campaigns. The peers are lines of shell.
#![cfg(unix)]

use std::collections::BTreeMap;

use crate::outputs::page_data;
use crate::support::{Folder, Run, eventually, interrupt};

const SAT: &str = "(declare-const x Real) (assert (> x 0)) (check-sat)";
const UNSAT: &str = "(declare-const x Real) (assert (> x x)) (check-sat)";

fn problems() -> Folder {
    Folder::with(&[("in/a.smt2", SAT), ("in/b.SMT2", UNSAT), ("in/more/c.scl", "P("), ("in/notes.txt", "")])
}

/// These columns of each row, joined by spaces.
fn table(folder: &Folder, out: &str, columns: &[&str]) -> Vec<String> {
    let mut reader = csv::Reader::from_path(folder.path(out).join("results.csv")).unwrap();
    let rows = reader.deserialize::<BTreeMap<String, String>>().map(Result::unwrap);
    rows.map(|row| columns.iter().map(|&column| &*row[column]).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn there_is_a_row_for_each_run_and_contradictions_are_flagged() {
    let folder = problems();
    let run = folder.run("bench in --peer '+yes=sh -c \"echo sat\"' --jobs 2 --out out");
    run.ends(0, "contradiction on in/b.SMT2: sat from +yes; unsat from auto");
    assert!(folder.read("out/results.csv").starts_with("file,strategy,verdict,seconds,"));
    let expected = [
        "in/a.smt2 '+yes sat false",
        "in/a.smt2 auto sat false",
        "in/b.SMT2 '+yes sat true",
        "in/b.SMT2 auto unsat true",
        "in/more/c.scl '+yes sat false",
        "in/more/c.scl auto error false",
    ];
    assert_eq!(table(&folder, "out", &["file", "strategy", "verdict", "contradiction"]), expected);
    assert_eq!(page_data(&folder.read("out/report.html"))[0]["strategy"], "+yes");
}

#[test]
fn an_interrupted_campaign_resumes() {
    let folder = problems();
    folder.write(
        "peer",
        "echo $1 >> log; if [ $1 = in/b.SMT2 ] && [ ! -e go ]; then touch go; sleep 600; fi; echo unknown",
    );
    let arguments = "bench in --peer 'peer=sh peer {}' --timeout 600 --out out";
    let child = folder.command(arguments).spawn().unwrap();
    eventually(|| folder.path("go").exists());
    interrupt(&child);
    Run::from(child.wait_with_output().unwrap()).ends(130, "resume");
    let before = table(&folder, "out", &["file", "strategy", "seconds"]);
    assert_eq!(before.len(), 3);

    folder.write("out/results.csv", folder.read("out/results.csv") + "in/b.SMT2,peer,unkn");
    folder.run(&arguments.replace("bench in", "bench ./in/")).ok();
    let after = table(&folder, "out", &["file", "strategy", "seconds"]);
    assert_eq!((&after[..3], after.len()), (&before[..], 6));
    assert_eq!(folder.read("log"), "in/a.smt2\nin/b.SMT2\nin/b.SMT2\nin/more/c.scl\n");
    folder.run("bench in --timeout 1 --out out").ends(1, "--timeout 600");
}

#[test]
fn shards_add_up_to_the_whole() {
    let folder = problems();
    folder.run("bench in --out whole").ok();
    let shards =
        [1, 2].map(|shard| folder.command(&format!("bench in --shard {shard}/2 --out shared")).spawn().unwrap());
    for shard in shards {
        Run::from(shard.wait_with_output().unwrap()).ok();
    }
    for shard in 1..=4 {
        folder.run(&format!("bench in --shard {shard}/4 --out {shard}")).ok();
    }
    folder.run("bench --merge 1 2 3 4 2/results.csv --out merged").ok();
    let rows = |out| table(&folder, out, &["file", "strategy", "verdict"]);
    assert_eq!((rows("shared"), rows("merged")), (rows("whole"), rows("whole")));
}

#[cfg(target_os = "linux")]
#[test]
fn peers_and_their_children_are_held_to_the_limits() {
    let folder = problems();
    folder.run("bench in/a.smt2 --peer 'slow=sh -c \"sleep 600; echo sat\"' --timeout 0.2 --out time").ok();
    assert_eq!(table(&folder, "time", &["verdict", "reason"])[1], "unknown the time limit was reached");
    let greedy = "greedy=sh -c \"head -c 500000000 /dev/zero | tail -n 1 | sleep 600\"";
    folder.run(&format!("bench in/a.smt2 --peer '{greedy}' --timeout 60 --memory 50 --out memory")).ok();
    assert_eq!(table(&folder, "memory", &["verdict", "reason"])[1], "unknown the memory limit was reached");
    folder.run("bench in --peer absent=no-such-solver --out absent").ends(1, "cannot run `no-such-solver`");
}

#[test]
fn a_table_survives_other_spellings_and_a_spreadsheet() {
    let folder = Folder::with(&[("d/b.smt2", UNSAT)]);
    folder.run("bench d --out out").ok();
    folder
        .shell("cd out; $SCLT bench $PWD/../d --peer 'yes=sh -c \"echo sat\"' --out .")
        .ends(0, "contradiction on d/b.smt2");
    assert_eq!(table(&folder, "out", &["command"])[1], "sh -c 'echo sat' {}");
    folder.run("bench d --peer 'yes=sh -c echo sat' --out out").ends(1, "cannot also be");

    let text = folder.read("out/results.csv").replace("true", "TRUE");
    let lines: Vec<&str> = text.lines().collect();
    folder.write("out/results.csv", format!("note,{}\r\nmine,{}\r\n", lines[0], lines[1]));
    folder.run("bench d --grow linear --out out").ok();
    assert_eq!(table(&folder, "out", &["strategy", "contradiction", "note"]), ["auto false mine", "linear false "]);
}

#[test]
fn a_table_without_quotes_in_its_commands_resumes() {
    let old = "file,strategy,verdict,seconds,engine,reason,contradiction,timeout,memory,command,version\n\
        in/a.smt2,yes,sat,7.0,,,false,10.0,,sh -c echo sat {},1\n";
    let folder = Folder::with(&[("in/a.smt2", SAT), ("out/results.csv", old)]);
    folder.run("bench in --peer 'yes=sh -c \"echo sat\"' --out out").ok();
    assert_eq!(table(&folder, "out", &["strategy", "seconds"])[1], "yes 7.0");
}

#[test]
fn statuses_and_errors_count_alike_for_all() {
    let folder =
        Folder::with(&[("in/a.smt2", "(get-value (nothing)) (check-sat)"), ("in/b.smt2", "(echo \"x\") (check-sat)")]);
    let peers = ["FinitelySatisfiable", "SyntaxError", "Tautology", "Timeout"]
        .map(|status| format!("--peer '{status}=echo % SZS status {status} for'"));
    folder.run(&format!("bench in {} --out out", peers.join(" "))).ok();
    let verdicts = table(&folder, "out", &["verdict"]);
    assert_eq!(
        (&verdicts[..5], &*verdicts[9]),
        (&["sat", "error", "unsat", "unknown", "error"].map(String::from)[..], "sat")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_ends_the_peers_too() {
    let folder = problems();
    folder.write("peer", "echo $$ > draft; mv draft pid; exec sleep 600");
    // Under `nohup` the signal is ignored, here and in every child.
    if folder.shell("kill -HUP $$").status.is_some() {
        return;
    }
    let child = folder.command("bench in/a.smt2 --peer 'peer=sh peer' --timeout 600 --out out").spawn().unwrap();
    eventually(|| folder.path("pid").exists());
    folder.shell(&format!("kill -HUP {}", child.id())).ok();
    Run::from(child.wait_with_output().unwrap()).ends(130, "resume");
    assert!(!std::path::Path::new("/proc").join(folder.read("pid").trim()).exists());
}

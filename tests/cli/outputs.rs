//! Reports, and output that cannot be written.

use serde_json::{Value, json};

use crate::support::{FAILS, Folder, HOLDS};

/// The data that a page is drawn from.
pub fn page_data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"<script id="data" type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_report_has_the_regions_and_the_failing_point() {
    let folder = Folder::with(&[("p.scl", FAILS)]);
    folder.certified("p.scl", "--report r.html");
    let data = page_data(&folder.read("r.html"));
    assert_eq!(data["words"], "the conjecture fails at t = 40");
    let covered = &data["regions"]["predicates"][0];
    assert_eq!((&covered["name"], &covered["marks"]), (&json!("Covered(x)"), &json!([["40"]])));
}

#[test]
fn a_report_has_the_derivation_and_the_trail() {
    let folder = Folder::with(&[("p.scl", "P(1).\nP(x) -> false.\n")]);
    folder.certified("p.scl", "--report r.html");
    let data = page_data(&folder.read("r.html"));
    assert_eq!(data["derivation"][1]["values"], json!([["x", "1"]]));
    assert!(data["trails"][0]["steps"][0]["rule"].is_string());
}

#[test]
fn names_cannot_become_markup() {
    let name = "|</script><img src=x>|";
    let folder =
        Folder::with(&[("p.smt2", &format!("(declare-fun {name} (Real) Bool)(assert ({name} 1.0))(check-sat)"))]);
    folder.certified("p.smt2", "--report r.html");
    let page = folder.read("r.html");
    assert!(!page.contains("<img"));
    assert_eq!(page_data(&page)["regions"]["predicates"][0]["name"], "</script><img src=x>(x)");
}

#[test]
fn a_missing_folder_is_found_before_solving() {
    Folder::with(&[("p.scl", HOLDS)]).run("p.scl --certificate no/c").ends(1, "cannot write no/c");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("- --model").spawn().unwrap();
    drop(child.stdout.take());
    let run = crate::support::Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, &*run.errors), (Some(0), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_spares_the_old_file() {
    let folder = Folder::with(&[("p.scl", HOLDS), ("r.html", "old")]);
    folder.shell("$SCLT p.scl > /dev/full").ends(1, "cannot write to standard output");
    folder.shell("$SCLT p.scl --stats 2> /dev/full").ok();
    let run = folder.shell("ulimit -f 2; $SCLT p.scl --report r.html");
    run.ends(1, "cannot write r.html");
    assert!(run.output.starts_with("unsat\n"));
    assert_eq!(folder.read("r.html"), "old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn streams_are_written_directly() {
    let script = "(assert false) (check-sat) (echo \"after\")";
    let folder = Folder::with(&[("p.scl", HOLDS), ("p.smt2", script), ("log", "old\n"), ("third", "old\n")]);
    folder.shell("$SCLT p.scl --certificate /dev/stdout >> log; $SCLT p.scl --certificate /dev/fd/3 3>> third").ok();
    assert!(folder.read("log").starts_with("old\nunsat\nthe conjecture holds\nsclt-certificate"));
    assert!(folder.read("third").starts_with("old\nsclt-certificate"));
    for line in [
        "$SCLT p.smt2 --certificate - | $SCLT check p.smt2 -",
        "mkfifo pipe; $SCLT p.scl --certificate pipe > /dev/null & $SCLT check p.scl pipe",
    ] {
        assert!(folder.shell(line).ok().starts_with("accepted"), "{line}");
    }
    folder.run("p.scl --certificate /dev/null --report /dev/null").ok();
    assert!(!folder.path("-").exists());
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_protection_is_respected() {
    let folder = Folder::with(&[("p.scl", HOLDS), ("kept", "old"), ("sub/other", "")]);
    folder.shell("ln -s new sub/dangling; ln -s sub/dangling link; ln -s loop loop; chmod a-w kept").ok();
    folder.run("p.scl --certificate link").ok();
    assert!(folder.path("link").is_symlink() && folder.read("sub/new").starts_with("sclt-certificate"));
    for (name, message) in [("kept", "read-only"), ("loop", "links"), ("sub", "directory"), ("absent/", "directory")] {
        let run = folder.run(&format!("p.scl --report {name}"));
        run.ends(1, message);
        assert_eq!(run.output, "");
    }
    assert_eq!(folder.read("kept"), "old");
}

#[cfg(unix)]
#[test]
fn an_output_is_no_input_and_no_other_output() {
    let files =
        [("p.scl", HOLDS), ("main.p", "include('a.ax')."), ("a.ax", "include('b.ax')."), ("b.ax", "fof(a, axiom, p).")];
    let folder = Folder::with(&files);
    folder.shell("ln p.scl hard; ln -s o soft").ok();
    for (arguments, message) in [
        ("- --certificate p.scl < p.scl", "the problem itself"),
        ("p.scl --certificate hard", "the problem itself"),
        ("p.scl --certificate - >> p.scl", "the problem itself"),
        ("main.p --report b.ax", "included"),
        ("p.scl --certificate o --report ./o", "the same file"),
        ("p.scl --certificate o --report soft", "the same file"),
        ("p.scl --certificate - --report /dev/stdout", "the same file"),
        ("p.scl --certificate log > log", "what is printed"),
    ] {
        folder.shell(&format!("$SCLT {arguments}")).ends(2, message);
    }
    assert!(files.iter().all(|(name, text)| folder.read(name) == *text) && !folder.path("o").exists());
}

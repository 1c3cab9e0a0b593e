//! Help, bad usage and bad input.

use crate::support::{Folder, HOLDS};

#[test]
fn bad_usage_has_status_two() {
    let folder = Folder::with(&[("p.scl", HOLDS)]);
    for (arguments, message) in [
        ("", "Usage"),
        ("solve", "FILE"),
        ("slove p.scl", "solve"),
        ("p.scl --timeout -1", "seconds"),
        ("p.scl --timeout nan", "seconds"),
        ("p.scl --grow fast", "geometric"),
        ("p.scl --engine z3", "mcsat"),
        ("p.scl --threads 0", "--threads"),
        ("p.scl --certificate p.scl", "overwritten"),
        ("convert p.scl --to cm", "smtlib"),
        ("bench p.scl --out out --shard 3/2", "K/N"),
        ("bench p.scl --out out --peer z3", "NAME=COMMAND"),
        ("bench p.scl --out out --grow auto,auto", "called auto"),
    ] {
        folder.run(arguments).ends(2, message);
    }
}

#[test]
fn bad_input_has_status_one_and_no_verdict() {
    let folder = Folder::with(&[("slip.scl", "P(1).\nP(x) -> ).\n"), ("product.scl", "x * y > 1 || P(x, y).")]);
    for (file, message) in
        [("missing.scl", "missing.scl"), ("slip.scl", "slip.scl:2:9"), ("product.scl", "outside the logic")]
    {
        let run = folder.run(file);
        run.ends(1, message);
        assert_eq!(run.output, "");
    }
}

#[test]
fn files_as_people_save_them() {
    let folder = Folder::with(&[("empty.scl", ""), ("my résumé.SCL", HOLDS), ("bare", HOLDS)]);
    let wide: Vec<u8> =
        format!("\u{FEFF}{}", HOLDS.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("wide.scl", &wide);
    assert_eq!(folder.certified("empty.scl", ""), "sat\n");
    for file in ["my résumé.SCL", "bare", "wide.scl"] {
        assert!(folder.certified(file, "").starts_with("unsat\n"));
    }
    assert!(folder.pipe("-", wide).ok().starts_with("unsat\n"));
}

#[test]
fn help_completions_and_manual_know_the_options() {
    let folder = Folder::with(&[]);
    assert!(folder.run("--help").ok().contains("Examples:"));
    for arguments in ["solve --help", "completions bash", "completions zsh", "completions fish", "man"] {
        assert!(folder.run(arguments).ok().contains("certificate"), "{arguments}");
    }
}

#[test]
fn every_tptp_run_has_a_status() {
    let folder = Folder::with(&[]);
    let deep = format!("fof(a, axiom, {}p{}).", "(".repeat(2000), ")".repeat(2000));
    for (text, options, status) in [
        ("fof(a, axiom, p(a) & .", "", "SyntaxError"),
        ("fof(a, axiom, p & q | r).", "", "SyntaxError"),
        ("tff(a, axiom, $less(a, 1)).", "", "TypeError"),
        ("tff(a, type, c: thing).", "", "TypeError"),
        ("include('absent.ax').", "", "InputError"),
        ("thf(a, axiom, p).", "", "Inappropriate"),
        (&deep, "", "ResourceOut"),
        ("cnf(a, axiom, p(X) | q(X)).", "--steps 0", "ResourceOut"),
        ("cnf(a, axiom, p(X) | q(X)).", "--memory 1", "MemoryOut"),
    ] {
        folder.write("p.p", text);
        assert_eq!(
            folder.run(&format!("p.p {options}")).output,
            format!("% SZS status {status} for p\n"),
            "{text:.40}"
        );
        assert!(folder.run(&format!("p.p {options} --json")).output.contains(&format!("\"status\":\"{status}\"")));
    }
    assert_eq!(folder.run("absent.p").output, "% SZS status InputError for absent\n");
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_options_after_the_file() {
    let script = "source <($SCLT completions bash); COMP_WORDS=(sclt p.scl --expl); COMP_CWORD=2
        _sclt sclt --expl p.scl; echo $COMPREPLY";
    assert_eq!(Folder::with(&[("script", script)]).shell("bash script").ok(), "--explain\n");
}

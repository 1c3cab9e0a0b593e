//! The sessions printed in the manual are what the command prints.

use std::process::Command;

use crate::support::SCLT;

const SKIP: &str = "…";

/// Whether the lines are the real ones, where a line `…` stands for any number of them.
fn matches(shown: &[&str], real: &[&str]) -> bool {
    match shown.split_first() {
        None => real.is_empty(),
        Some((&SKIP, rest)) => (0..=real.len()).any(|skipped| matches(rest, &real[skipped..])),
        Some((line, rest)) => real.first() == Some(line) && matches(rest, &real[1..]),
    }
}

/// Each `console` block has a command, its standard error, and then its standard output.
/// A command without a step limit of its own also gets the `options`.
fn check(page: &str, options: &[&str]) -> usize {
    let blocks: Vec<&str> = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    for block in &blocks {
        let lines: Vec<&str> = block.lines().collect();
        let mut arguments = shlex::split(lines[0].strip_prefix("$ sclt ").unwrap()).unwrap();
        if !lines[0].contains("--steps") {
            arguments.extend(options.iter().map(|&option| option.to_owned()));
        }
        let output = Command::new(SCLT).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
        let real = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        assert!(matches(&lines[1..], &Vec::from_iter(real.lines())), "{}\n{real}", lines[0]);
    }
    blocks.len()
}

#[test]
fn the_tutorial_shows_real_traces() {
    assert_eq!(check(include_str!("../../docs/tutorial.md"), &[]), 4);
}

#[test]
fn the_page_on_models_shows_real_runs() {
    assert_eq!(check(include_str!("../../docs/models.md"), &[]), 4);
}

#[test]
fn the_first_steps_and_the_guides_show_real_answers() {
    // One thread whose turns are counted in steps, so that the same method answers on every machine.
    let options = ["--threads", "1", "--steps", "20000000"];
    assert_eq!(check(include_str!("../../docs/first-steps.md"), &options), 4);
    assert_eq!(check(include_str!("../../docs/controllers.md"), &options), 3);
    assert_eq!(check(include_str!("../../docs/protocols.md"), &options), 3);
    assert_eq!(check(include_str!("../../docs/machines.md"), &options), 2);
    assert_eq!(check(include_str!("../../docs/synthesis.md"), &options), 1);
}

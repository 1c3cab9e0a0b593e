//! SMT-LIB scripts, command by command.

use super::*;
use crate::read::smtlib::{Command, Script};

/// The commands and errors that the text so far yields.
fn drain(script: &mut Script) -> Vec<String> {
    let next = || match script.next(&Budget::unlimited()) {
        Ok(command) => command.map(|command| format!("{command:?}")),
        Err(error) => Some(error.message().to_owned()),
    };
    std::iter::from_fn(next).collect()
}

fn after(text: &str) -> Script {
    let mut script = Script::from_source(Source::from_text("test", text));
    drain(&mut script);
    script
}

#[test]
fn text_may_arrive_in_any_pieces() {
    let long = "é".repeat(5000);
    let text = format!(
        "; (\n(declare-const |a ;\nb| Int)(echo \"say \"\"(\"\"\")(echo \"{long}\") ; {long}\n(assert (< 12 345))(check-sat)"
    );
    let whole = drain(&mut Script::from_source(Source::from_text("test", &text)));
    assert_eq!(whole.len(), 5);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let (mut script, mut seen, mut characters) = (Script::new("test"), Vec::new(), text.chars().peekable());
        while let Some(next) = characters.peek() {
            let length = random.usize(1..if next.is_ascii() { 4 } else { 900 });
            script.feed(&characters.by_ref().take(length).collect::<String>());
            seen.extend(drain(&mut script));
        }
        assert_eq!(seen, whole);
    }
}

#[test]
fn levels_hold_declarations_assertions_and_names() {
    let sizes = |text: &str| {
        let script = after(&format!(
            "(declare-sort S 0)(assert true)(push 3)(declare-const p Bool)(assert (! p :named |n|)){text}"
        ));
        (script.problem().symbols.len(), script.problem().assertions.len(), script.assertion_name(1).map(str::to_owned))
    };
    assert_eq!(sizes(""), (1, 2, Some("|n|".into())));
    assert_eq!(sizes("(pop 4)"), sizes(""));
    assert_eq!(sizes("(pop 1)(declare-const p Int)(assert true)"), (1, 2, None));
    assert_eq!(sizes("(pop 1)(assert false)(pop 2)(assert false)(pop)"), (0, 2, None));
    assert_eq!(sizes("(reset-assertions)"), (0, 0, None));
    assert_eq!(sizes("(set-option :global-declarations true)(pop 3)(assert p)"), (1, 2, None));
}

#[test]
fn a_refused_assertion_is_remembered_until_its_level_ends() {
    assert!(after("(push)(assert nonsense)(push)(pop)").dropped().is_some());
    assert!(after("(push)(assert nonsense)(pop)(get-value (nonsense))").dropped().is_none());
}

#[test]
fn a_query_is_denied_for_all_values() {
    let rules = "(declare-rel R (Int)) (declare-var n Int) (rule (=> (> n 3) (R n)) big)";
    let plain = "(declare-fun R (Int) Bool) (assert (R 4))";
    for (query, denial) in [("R", "(forall ((n Int)) (not (R n)))"), ("(and (R n) (< n 0))", "(not (R (- 3)))")] {
        let document = try_read(&format!("{rules} (query {query})"), SmtLib).unwrap();
        assert!(document.query && agree(&document.problem, &parse(&format!("{plain} (assert {denial})"), SmtLib), 64));
    }
    let mut script = after(rules);
    script.feed("(query R :print-answer true)");
    assert!(matches!(script.next(&Budget::unlimited()), Ok(Some(Command::Query { print_answer: true, .. }))));
}

#[test]
fn a_problem_ends_at_its_first_check() {
    let problem = parse("(declare-const p Bool)(check-sat-assuming ((not p)))(assert p)(check-sat)", SmtLib);
    assert_eq!(problem.assertions.iter().map(|assertion| &assertion.text).collect::<Vec<_>>(), ["(not p)"]);
}

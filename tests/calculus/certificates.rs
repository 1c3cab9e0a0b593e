//! What the checker accepts is true, whatever was done to the certificate or the problem.

use sclt::{Options, Verdict};

use crate::generate::{Kind, Set};
use crate::{options, parse, solve};

fn check(problem: &str, certificate: &str) -> Result<Verdict, String> {
    parse(problem).check(certificate, &Options::default()).map_err(|rejection| rejection.to_string())
}

fn certificate(text: &str) -> String {
    solve(text, &options("auto", 5_000_000)).certificate(&Options::default()).unwrap()
}

/// Replaces, negates or drops one word, or drops one line.
fn garbled(rng: &mut fastrand::Rng, text: &str) -> String {
    let pool: Vec<&str> = text.split_whitespace().collect();
    let mut lines: Vec<Vec<String>> = text.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
    let line = rng.usize(..lines.len());
    let word = rng.usize(..lines[line].len());
    match rng.u8(..6) {
        0 => _ = lines.remove(line),
        1 => _ = lines[line].remove(word),
        2 => {
            lines[line][word] =
                lines[line][word].strip_prefix('~').map_or(format!("~{}", lines[line][word]), String::from)
        }
        _ => lines[line][word] = pool[rng.usize(..pool.len())].into(),
    }
    lines.iter().map(|words| words.join(" ") + "\n").collect()
}

#[test]
fn accepted_certificates_agree_with_brute_force_after_random_changes() {
    let mut rng = fastrand::Rng::with_seed(5);
    let (mut accepted, mut rejected) = (0, 0);
    for round in 0..24 {
        let set = Set::random(
            &mut rng,
            if round % 3 == 0 { Kind::BoundedDifference } else { Kind::Whole },
            round % 2 == 0,
            round % 3 == 1,
        );
        let original = certificate(&set.text());
        for _ in 0..8 {
            let changed = set.changed(&mut rng);
            for text in [original.clone(), garbled(&mut rng, &original), garbled(&mut rng, &original)] {
                match check(&changed.text(), &text) {
                    Ok(verdict) => {
                        assert_eq!(verdict, changed.oracle(), "{}\n{text}", changed.text());
                        accepted += 1;
                    }
                    Err(_) => rejected += 1,
                }
            }
        }
    }
    assert!(accepted > 20 && rejected > 20, "{accepted} accepted, {rejected} rejected");
}

#[test]
fn a_cut_off_certificate_is_rejected() {
    for problem in ["P(1).  P(x) -> P(x + 1).  P(3) -> false.", "x > 0 || P(x).  P(0) -> false."] {
        let text = certificate(problem);
        assert!((0..text.trim_end().len()).all(|length| check(problem, &text[..length]).is_err()));
    }
}

#[test]
fn a_certificate_follows_the_meaning_and_not_the_bytes() {
    let refutation = certificate("P(1).  P(x) -> P(x + 1).  P(3) -> false.");
    assert_eq!(check("% moved and renamed\nP(3) -> false.\nP(t) -> P(1 + t).\nP(1).", &refutation), Ok(Verdict::Unsat));
    let rejection = check("P(1).  P(x) -> P(x + 4).  P(3) -> false.", &refutation).unwrap_err();
    assert!(rejection.contains("step s") && rejection.contains("not an assertion"), "{rejection}");

    let model = certificate("x > 0 || P(x).\nP(0) -> false.");
    assert!(check("x > 0 || P(x).\nP(1) -> false.", &model).unwrap_err().contains("line 2"));
}

#[test]
fn only_a_boolean_term_can_hold() {
    let text = "sclt-certificate 1\nrefutation\nt1 variable 0 Real\nt2 holds t1\nend\n";
    assert_eq!(check("P(1).", text), Err("line 4: expected a term of sort Bool".into()));
}

#[test]
fn shared_quantifiers_that_shadow_are_refused_rather_than_walked_as_a_tree() {
    let variables: String = (1..=40).map(|n| format!("t{n} variable {n} Real\n")).collect();
    let sum: String = (1..=40).map(|n| format!(" 1 t{n}")).collect();
    let mut text = format!("sclt-certificate 1\nrefutation\n{variables}t41 sum 0{sum}\nt42 <= t41 0\n");
    for (variable, body) in (1..40).zip((42..).step_by(3)) {
        let (a, b, both) = (body + 1, body + 2, body + 3);
        text += &format!("t{a} forall t{variable} t{body}\nt{b} forall t{variable} ~t{body}\nt{both} xor t{a} t{b}\n");
    }
    let images: String = (1..=40).map(|n| format!(" t{n} 1")).collect();
    text += &format!("s1 propagation : t159 ~t159\ns2 instantiate s1{images}\nend\n");
    assert!(check("P(1).", &text).unwrap_err().starts_with("step s2"));
}

/// Stored certificates must open in every later release, so these files never change.
#[test]
fn certificates_of_format_1_stay_valid() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let mut count = 0;
    for entry in std::fs::read_dir(folder.join("certificates-1")).unwrap() {
        let path = entry.unwrap().path();
        let problem = sclt::Problem::read(folder.join("worked").join(path.file_stem().unwrap())).unwrap();
        problem
            .check(&std::fs::read_to_string(&path).unwrap(), &Options::default())
            .unwrap_or_else(|e| panic!("{path:?}: {e}"));
        count += 1;
    }
    assert!(count >= 30);
}

#[test]
fn induction_is_checked_and_needs_format_2() {
    let problem = include_str!("../certificates-2/loop-parameter.smt2");
    let stored = include_str!("../certificates-2/loop-parameter.smt2.certificate");
    let check = |problem: &str, text: &str| {
        sclt::Problem::parse(problem, sclt::Format::SmtLib).unwrap().check(text, &Options::default()).is_ok()
    };
    assert!(stored.contains(" induction ") && check(problem, stored));
    assert!(!check(problem, &stored.replace("sclt-certificate 2", "sclt-certificate 1")));
    assert!(!check(&problem.replace("(+ fuel 3)", "(+ fuel 4)"), stored));
}

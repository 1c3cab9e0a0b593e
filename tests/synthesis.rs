//! The regions of random problems against `solve` at single values, borders included.

use fastrand::Rng;
use sclt::{Format, Options, Problem, Rational, Verdict};

fn side(random: &mut Rng) -> String {
    let parameter = ["a", "b", "a", "b", "2a", "-b", "a + b", "0"][random.usize(..8)];
    format!("{parameter} + {}", random.i32(0..3))
}

fn bound(random: &mut Rng, variable: &str) -> String {
    format!("{variable} {} {}", ["<", "<=", "=", ">=", ">"][random.usize(..5)], side(random))
}

/// Without recursion, so that the regions are expressible. Every other one is not Horn.
fn problem(random: &mut Rng, round: usize) -> String {
    let sort = ["Real", "Int"][round / 2 % 2];
    let head = ["Q(x + 1)", "Q(x), R(x)"][round % 2];
    let mut text = format!("const a, b: {sort}. var x: {sort}. pred P({sort}). pred Q({sort}). pred R({sort}).\n");
    text += &format!("{} <= x < {} || P(x).\n", side(random), side(random));
    text += &format!("{} || P(x) -> {head}.\n", bound(random, "x"));
    text += &format!("{} || Q(x) -> false.\n", bound(random, "x"));
    text += &format!("{} || R(x) -> false.\n", bound(random, "x"));
    text
}

#[test]
fn regions_agree_with_solving_at_each_value() {
    let mut random = Rng::with_seed(1);
    let options = Options::default().threads(1).steps(20_000_000);
    let mut divided = 0;
    for round in 0..32 {
        let text = problem(&mut random, round);
        let read = |text: &str| Problem::parse(text, Format::Scl).unwrap();
        // In every third problem b is no parameter, and may take any value.
        let names = &["a", "b"][..if round % 3 == 2 { 1 } else { 2 }];
        let found = read(&text).synthesize(names, &options).unwrap();
        assert!(found.is_complete(), "{text}{found:?}");
        let regions = read(&text).check_regions(&found.certificate(&options).unwrap(), &options).unwrap();
        assert!(regions.is_complete());

        let denominator = if text.contains("Int") { 1 } else { 2 };
        let mut verdicts = Vec::new();
        // The numerals are small, so many of these points lie on a border.
        for _ in 0..16 {
            let mut value = || format!("{}/{denominator}", random.i32(-3..5)).parse::<Rational>().unwrap();
            let values: Vec<Rational> = names.iter().map(|_| value()).collect();
            let fixed: String =
                names.iter().zip(&values).map(|(name, value)| format!("assume {name} = {value}.\n")).collect();
            let verdict = read(&(text.clone() + &fixed)).solve(&options).verdict();
            assert_eq!(regions.verdict_at(&values), Ok(verdict), "{text}{fixed}{regions}");
            verdicts.push(verdict);
        }
        divided += usize::from(verdicts.contains(&Verdict::Sat) && verdicts.contains(&Verdict::Unsat));
    }
    assert!(divided >= 8, "{divided}");
}

#[test]
fn values_must_fit_the_parameters() {
    let problem = Problem::parse("const n: Int. assume n > 0.", Format::Scl).unwrap();
    let options = Options::default();
    let regions = problem.synthesize(&[], &options).unwrap();
    assert_eq!(regions.to_string(), "complete\nsat if n >= 1\nunsat if n <= 0\n");
    assert!(regions.verdict_at(&[]).is_err());
    assert!(regions.verdict_at(&["1/2".parse().unwrap()]).is_err());
    assert!(problem.check(&regions.certificate(&options).unwrap(), &options).is_err());
}

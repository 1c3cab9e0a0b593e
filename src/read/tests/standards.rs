//! The less common forms of SMT-LIB and TPTP. Each problem has its verdict certified, also after conversion.

use super::*;
use crate::Verdict::{Sat, Unsat};
use crate::{Options, Verdict};

fn assert_verdicts(format: Format, cases: &[(&str, Verdict)]) {
    let options = Options::default().threads(1).steps(10_000_000);
    for &(text, verdict) in cases {
        let problem = parse(text, format);
        let outcome = problem.solve(&options);
        assert_eq!(outcome.verdict(), verdict, "{text}");
        let certificate = outcome.certificate(&options).unwrap();
        assert_eq!(parse(text, format).check(&certificate, &options).ok(), Some(verdict), "{text}");
        let converted = problem.to_text(format).unwrap();
        assert_eq!(parse(&converted, format).solve(&options).verdict(), verdict, "{converted}");
    }
}

#[test]
fn macros_need_to_be_linear_only_where_they_count() {
    let with = |assertion: &str| {
        format!(
            "(define-fun times ((k Int) (x Int)) Int (* k x)) (define-fun cube ((k Int) (x Int)) Int (times k (* k x k)))
             (define-fun trunc ((a Int) (b Int)) Int (ite (= b 0) 0 (ite (>= a 0) (div a b) (- (div (- a) b)))))
             (declare-const y Int) (assert {assertion})"
        )
    };
    assert_verdicts(
        SmtLib,
        &[
            (&with("(= (times 3 y) 12)"), Sat),
            (&with("(= (times y 3) 13)"), Unsat),
            (&with("(distinct (cube 2 y) (* 8 y))"), Unsat),
            (&with("(and (= y (- 7)) (distinct (trunc y 2) (- 3)))"), Unsat),
            (&with("(distinct (trunc y 0) 0)"), Unsat),
            (&with("(= (ite (= 0 0) 1 (div y 0)) 1)"), Sat),
            (&with("(let ((square (* y y))) (> y 0))"), Sat),
            (&with("(not (and (= (rem 7 (- 3)) (- 1)) (= (rem (- 7) 3) 2) (= (rem (- 7) (- 3)) (- 2))))"), Unsat),
        ],
    );
}

#[test]
fn sorts_have_parameters() {
    let with = |rest: &str| {
        format!(
            "(declare-sort Pair 2) (declare-sort A 0) (declare-sort |(Pair A A)| 0) (declare-sort-parameter X)
             (define-sort Id (X) X) (define-sort Twin (A) (Pair A A)) (declare-const r |(Pair A A)|)
             (declare-const p (Twin (Id A))) (declare-const q (Pair A A)) {rest}"
        )
    };
    let single = "(assert (forall ((x (Pair A A))) (= x p)))";
    assert_verdicts(
        SmtLib,
        &[
            (&with("(assert (distinct p q))"), Sat),
            (&with(&format!("{single} (assert (distinct p q))")), Unsat),
            (&with(&format!("{single} (assert (exists ((x (Twin Int)) (y (Pair Int Int))) (distinct x y)))")), Sat),
            (&with("(declare-const n (Id (Id Int))) (assert (< 0 n 1))"), Unsat),
            (&with("(push) (declare-const s (Twin Bool)) (pop) (declare-const s (Twin Bool)) (assert (= s s))"), Sat),
        ],
    );
    assert!(refusal(&with("(assert (= q r))"), SmtLib).message().contains("of sort (Pair A A)"));
    let doubling: String = (0..40).map(|n| format!("(define-sort S{} () (Twin S{n}))", n + 1)).collect();
    assert!(refusal(&with(&format!("(declare-sort S0 0) {doubling}")), SmtLib).message().contains("1,000 symbols"));
}

#[test]
fn a_logic_leaves_the_names_of_others_free() {
    assert_verdicts(
        SmtLib,
        &[
            (
                "(set-logic UF) (declare-sort Int 0) (declare-fun < (Int Int) Bool) (declare-const a Int) (assert (< a a))",
                Sat,
            ),
            ("(set-logic QF_UF) (declare-const a Int) (assert (< a a))", Unsat),
            ("(declare-fun lambda (Int) Int) (assert (distinct ((as lambda Int) 1) (lambda 1)))", Unsat),
        ],
    );
}

#[test]
fn a_query_asks_the_least_model() {
    let tuple = |size: usize| {
        let variables: String = (0..size).map(|n| format!(" x{n}")).collect();
        let declarations: String = (0..size).map(|n| format!("(declare-var x{n} S)")).collect();
        format!(
            "(declare-sort S 0) {declarations} (declare-rel P (S)) (rule (P x0)) (query (and (P x0) (distinct{variables})))"
        )
    };
    let macros = "(declare-rel P (Int)) (declare-var x Int) (define-fun big () Bool (> x 3))
        (define-fun both ((y Int)) Bool (and big (P y))) (rule (P 2) start 3)";
    // The problem denies the query, so Unsat means that it is reachable.
    assert_verdicts(
        SmtLib,
        &[
            (&tuple(2), Unsat),
            (&tuple(3), Unsat),
            (
                "(declare-sort S 0) (declare-var x S) (declare-var y S) (declare-rel P (S S)) (rule (P x x))
              (query (and (P x y) (distinct x y)))",
                Sat,
            ),
            (&format!("{macros} (query (both x))"), Sat),
            (&format!("{macros} (rule (P 5)) (query (both x))"), Unsat),
            (&format!("{macros} (query (exists ((x Int)) (both x)))"), Unsat),
        ],
    );
}

#[test]
fn tptp_names_and_roles() {
    let fruit = "tff(t, type, fruit: $tType). tff(a, type, \"apple\": fruit). tff(p, type, \"pear\": fruit).";
    assert_verdicts(
        Tptp,
        &[
            ("fof(a, axiom, l(a) & ! [X] : (l(X) => l(X, X))). fof(c, conjecture, l(a, a)).", Unsat),
            ("fof(a, axiom, l(a) & ~ l(a, a) & 'l/2'(a, a) & a & ~ l).", Sat),
            ("fof(a, axiom, \"a\" != '\"a\"' & '\"a\"' != '\\'\"a\"\\'').", Sat),
            ("tff(t, type, '$i': $tType). tff(a, axiom, ! [X: '$i', Y: '$i'] : X = Y & a != b).", Sat),
            ("fof(-1, axiom-local, p). fof(+2, unknown, q). fof(c, conjecture - f([a, b], ')'), p & q).", Unsat),
            (
                "tff(a, type, c: $iType). tff(b, type, p: $i > $oType). tcf(c, axiom, p(X)). tcf(d, axiom, ~ p(c)).",
                Unsat,
            ),
            (&format!("{fruit} tff(c, conjecture, \"apple\" != \"pear\" & \"x\" != \"y\")."), Unsat),
            (&format!("{fruit} tff(c, axiom, ! [X, Y] : X = Y & p(\"x\"))."), Sat),
        ],
    );
}

#[test]
fn rationals_stay_rationals() {
    let problem =
        parse("tff(t, type, c: $rat). tff(u, type, n: $int). tff(a, axiom, c = 1/3 & $less(c, $to_rat(n))).", Tptp);
    let model = problem.solve(&Options::default()).model().unwrap().to_text(Tptp);
    assert!(model.contains("c: $rat") && model.contains("c = 1/3"), "{model}");
    let converted = problem.to_text(Tptp).unwrap();
    assert!(
        converted.contains("$to_rat(n)") && !converted.contains("real") && !converted.contains(".0"),
        "{converted}"
    );
}

#[test]
fn names_of_other_solvers_are_avoided() {
    let converted = parse("tff(t, type, sec: $int). tff(a, axiom, $less(sec, 60)).", Tptp).to_text(SmtLib).unwrap();
    assert!(converted.contains("(declare-fun sec1 () Int)"), "{converted}");
}

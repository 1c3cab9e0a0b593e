//! Each construct beside a plainer way to say the same.

use super::*;

const SMTLIB: &str = "(declare-const a Real) (declare-const b Real) (declare-const i Int) (declare-const p Bool)
    (declare-const q Bool) (declare-const r Bool) (declare-fun P (Real) Bool) (declare-fun Q (Real) Bool)
    (declare-datatype E ((e0) (e1) (e2))) (declare-const c E) (declare-fun B (Bool) Bool)";
const SCL: &str = "const a, b : Real. const i : Int. const p, q, r : Bool. const c : E. sort E = {e0, e1, e2}.";
const TPTP: &str =
    "tff(t, type, a: $real). tff(t, type, b: $real). tff(t, type, i: $int). tff(t, type, 'P': $real > $o).";

const SEEDS: u64 = 256;

/// The plain side must not be constant, or agreement would say little.
fn same(format: Format, cases: &[(&str, &str)]) {
    for (text, plain) in cases {
        let text = match format {
            SmtLib if text.starts_with("(de") => format!("{SMTLIB} {text}"),
            SmtLib => format!("{SMTLIB} (assert {text})"),
            Scl => format!("{text} {SCL}"),
            Tptp => format!("{TPTP} tff(f, axiom, {text})."),
            _ => (*text).to_owned(),
        };
        let plain = parse(&format!("{SMTLIB} (assert {plain})"), SmtLib);
        assert!((0..SEEDS).any(|seed| holds(&plain, seed)) && !(0..SEEDS).all(|seed| holds(&plain, seed)), "{text}");
        assert!(agree(&parse(&text, format), &plain, SEEDS), "{text}");
    }
}

#[test]
fn smtlib() {
    same(
        SmtLib,
        &[
            ("(=> p q r)", "(or (not p) (not q) r)"),
            ("(xor p q r)", "(= p (= q r))"),
            ("(= p q r)", "(or (and p q r) (not (or p q r)))"),
            ("(< a b i)", "(and (< a b) (< b i))"),
            ("(distinct a b i)", "(not (or (= a b) (= a i) (= b i)))"),
            ("(< (- a b (- i) 1) (/ a 2 -2))", "(< (+ (* 1.25 a) i) (+ b 1))"),
            ("(< (* (- a a (- 2)) 3 b) 4)", "(< b (/ 2 3))"),
            ("(= (div i (- 2)) 2)", "(= i (- 3))"),
            ("(= (mod i (- 4)) 1)", "(or (= i 1) (= i (- 3)))"),
            ("(= (to_int a) (- 2))", "(< a 0)"),
            ("(is_int a)", "(>= a 1)"),
            ("(> (abs a) 1)", "(or (> a 1) (< a (- 1)))"),
            ("((_ divisible 3) i)", "(<= i 0)"),
            ("(let ((a b) (b a)) (< a b))", "(< b a)"),
            ("(and (let ((p q)) p) p)", "(and p q)"),
            ("(forall ((x Real)) (let ((y x)) (exists ((x Real)) (and (P x) (<= x y)))))", "(P (- 1.5))"),
            ("(forall ((v Bool)) (B v))", "(and (B true) (B false))"),
            ("(B (not p))", "(ite p (B false) (B true))"),
            ("(or (! (and p q) :named both :weight 1) (and r (not both)))", "(or (and p q) r)"),
            ("(or ((_ is e1) c) (is-e2 c))", "(distinct c (as e0 E))"),
            ("(match c ((e1 p) (other (= other e0))))", "(ite (= c e1) p (= c e0))"),
            ("(match c ((e2 p) (e0 q) (e1 r)))", "(ite (= c e0) q (ite (= c e1) r p))"),
            ("(|and| |p| q)", "(and p q)"),
            (
                "(define-fun f ((a Real) (v Bool)) Real (ite v a b)) (assert (P (f (f i p) q)))",
                "(P (ite (and p q) i b))",
            ),
            (
                "(define-fun above ((y Real)) Bool (exists ((x Real)) (and (> x y) (P x))))
             (assert (exists ((x Real)) (and (Q x) (above x))))",
                "(exists ((x Real) (y Real)) (and (Q x) (> y x) (P y)))",
            ),
            ("(define-sort N () Int) (define-const one N 1) (assert (= i one))", "(= i 1)"),
        ],
    );
}

#[test]
fn scl() {
    same(
        Scl,
        &[
            ("1/2a + 2(b - 1) < -i.", "(< (+ (/ a 2) (* 2 b) i) 2)"),
            ("a - b - 1 > 0.", "(> a (+ b 1))"),
            ("-i mod 3 = 2.", "(>= i 1)"),
            ("assume 0 < a <= b, p.", "(and (< 0 a) (<= a b) p)"),
            ("not p and q or r.", "(or (and (not p) q) r)"),
            ("p iff not a < b or q.", "(= p (or (>= a b) q))"),
            ("(p -> q -> r).", "(or (not p) (not q) r)"),
            ("p, a < 1 || q, P(a) -> r, Q(b).", "(=> (and p (< a 1) q (P a)) (or r (Q b)))"),
            (
                "0 ≤ x ∧ x ≠ 1 ‖ ¬P(x) ∨ Q(2·x − 1).",
                "(forall ((x Real)) (=> (>= x 0) (distinct x 1) (P x) (Q (- (* 2 x) 1))))",
            ),
            ("x' > 1 ∥ P(x') → ⊥.", "(not (P 3))"),
            ("P(a) -> .", "(not (P a))"),
            ("P(x) iff x < 0.", "(forall ((x Real)) (= (P x) (< x 0)))"),
            ("var n : Int. P(n). P(0.5).", "(and (P 0.5) (forall ((n Int)) (P n)))"),
            ("P(ite(c = e1, a, floor(b))).", "(ite (= c e1) (P a) (P (to_int b)))"),
            (
                "exists(x : Real, y : Real, x < y and P(x) and not P(y)).",
                "(exists ((x Real) (y Real)) (and (< x y) (P x) (not (P y))))",
            ),
            ("let(t := a + 1, t := 2t, t > b).", "(> (+ a a 2) b)"),
            ("\"P\"(\"a\").", "(P a)"),
            ("prove P(a). prove Q(a).", "(not (and (P a) (Q a)))"),
        ],
    );
}

#[test]
fn ftcnf() {
    same(
        Ftcnf,
        &[
            (
                "<=(-1, x), !=(x, +(*(2, 0.5), -(0))) || P(x) -> Q(x).",
                "(forall ((x Real)) (=> (>= x (- 1)) (distinct x 1) (P x) (Q x)))",
            ),
            ("P(a), Q(b) -> .", "(not (and (P a) (Q b)))"),
            ("t >(x, 0) || -> P(x).", "(forall ((x Real)) (= (P x) (> x 0)))"),
            ("p(x:I) -> P(x). -> P(1/2).", "(and (P 0.5) (forall ((n Int)) (P n)))"),
            ("g <(a, b) || -> P(a).", "(and (< a b) (not (P a)))"),
        ],
    );
}

#[test]
fn tptp() {
    same(
        Tptp,
        &[
            ("p <= q", "(=> q p)"),
            ("(p ~| q) <~> (q ~& r)", "(= (or p q) (not (and q r)))"),
            ("~ a = b & p", "(and (distinct a b) p)"),
            ("! [X: $real] : 'P'(X) | 'p'", "(or (forall ((x Real)) (P x)) p)"),
            ("$less($difference(a, 25.0E-2), $quotient($uminus(b), -2.0))", "(< a (+ (/ b 2) 0.25))"),
            ("$quotient_t(i, 2) = -1", "(= i (- 3))"),
            ("$quotient_f(i, -2) = -1", "(= i 1)"),
            ("$quotient_e(i, -2) = 2", "(= i (- 3))"),
            ("$remainder_t(i, 2) = -1", "(= i (- 3))"),
            ("$remainder_f(i, -3) = -2", "(>= i 1)"),
            ("$ceiling(a) = 1.0", "(< 0 a 2)"),
            ("$round(a) = -2.0 | $round(a) = 0.0", "(< a 1)"),
            ("$let([a: $real, b: $real], [a := b, b := a], $ite(p, $less(a, b), q))", "(ite p (< b a) q)"),
        ],
    );
}

#[test]
fn an_argument_is_int_only_if_every_use_is() {
    let problem = parse("var n : Int. P(1, n, 2, n). x = 2n || P(x, 2n + 1, 2.0, n/2).", Scl);
    assert_eq!(problem.terms.symbol(problem.symbols[0]).arguments, [Sort::Real, Sort::Int, Sort::Int, Sort::Real]);
}

#[test]
fn conjectures_share_constants_by_name() {
    let names = |text, format| {
        let problem = parse(text, format);
        let constants = &problem.conjecture.as_ref().unwrap().constants;
        constants.iter().map(|&constant| problem.terms.symbol(constant).name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(names("P(t). prove P(t). prove t < u || P(u).", Scl), ["t", "u"]);
    assert_eq!(names("fof(a, conjecture, ! [X] : ! [Y] : p(X, Y)). fof(b, axiom, p('X', c)).", Tptp), ["X_", "Y"]);
    assert_eq!(names("cnf(a, conjecture, p(X)).", Tptp), ["X"]);
}

#[test]
fn assertions_keep_their_lines_and_names() {
    let text = "(declare-fun P (Real) Bool)\n(assert (and\n  (P 1) ; one\n  (forall ((y Real))\n    (P y))))";
    let problem = parse(text, SmtLib);
    let seen: Vec<_> =
        problem.assertions.iter().map(|a| (a.line, a.text.as_str(), a.variable_names.join(" "))).collect();
    assert_eq!(seen, [(3, "(P 1)", String::new()), (4, "(forall ((y Real)) (P y))", "y".into())]);
}

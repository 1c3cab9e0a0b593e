//! Bad input gets a place and a message, and input outside the logic is told apart from it.

use super::*;
use crate::read::ErrorKind;

/// Each text has `‸` at the place of the error, which must mention all the fragments.
fn refused(kind: ErrorKind, format: Format, cases: &[(&str, &[&str])]) {
    for (marked, fragments) in cases {
        let before = &marked[..marked.find('‸').unwrap()];
        let place = (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
        let error = refusal(&marked.replace('‸', ""), format);
        assert_eq!((error.kind(), error.line().zip(error.column())), (kind, Some(place)), "{error}");
        assert!(fragments.iter().all(|fragment| error.to_string().contains(fragment)), "{error}");
    }
}

#[test]
fn a_diagnostic_shows_its_line() {
    let expected = "test:2:11: expected a formula or a term, found `||`\n 2 | x < 1 and || P(x).\n   |           ^";
    assert!(refusal("P(0).\nx < 1 and || P(x).", Scl).to_string().starts_with(expected));
}

#[test]
fn only_ascii_ends_a_line() {
    for end in ["\n", "\r\n", "\r"] {
        let error = refusal(&format!("P(0). % a\u{2028}b\u{85}c{end}{end}é\u{2029}<"), Scl);
        assert_eq!(error.line(), Some(3), "{error}");
        let problem = parse(&format!("(assert true){end}(echo \"é\") (assert false)"), SmtLib);
        assert_eq!((problem.assertions[1].line, problem.assertions[1].column), (2, 12));
    }
}

#[test]
fn slips_in_clause_files_get_hints() {
    refused(
        ErrorKind::Malformed,
        Scl,
        &[
            ("P(1)‸ % one\n\nQ(2).", &["full stop"]),
            ("P(1)‸\n", &["full stop", "the end of the input"]),
            ("x = 5‸\ny = 3 || P(x).", &["full stop"]),
            ("P(1).\n‸P(1, 2).", &["1 argument", "line 1", "one arity"]),
            ("P(1).\n‸P(1,5).", &["point"]),
            ("x < 1,‸5 || P(x).", &["point"]),
            ("x < 0 || ‸p(x).", &["capital"]),
            ("‸rain.", &["capital"]),
            ("P(‸X).", &["lower-case"]),
            ("P(x)‸, Q(x).", &["without an arrow"]),
            ("‸P(x) || Q(x).", &["expected a constraint"]),
            ("x < 0 || x > 1 ‸|| P(x).", &["one `||`"]),
            ("P(1‸e5).", &["exponent"]),
            ("P(1‸_000).", &["separators"]),
            ("P(0‸x10).", &["decimal"]),
            ("P(x) ‸iff Q(x) -> R(x).", &["parentheses"]),
            ("assume ‸a > 0.", &["const a"]),
            ("sort M = {on}. P(on). P(‸1).", &["sort M"]),
            ("var x : ‸Nat.", &["declared sort"]),
            ("var x : Int. const ‸x : Int.", &["another declaration"]),
            ("‸x mod 2 = 0 || P(x).", &["sort Int"]),
            ("P((x + 1)‸.", &["`)`"]),
            ("P(x)‸).", &["found `)`"]),
            ("x < 0 || ‸.", &["`false`"]),
        ],
    );
}

#[test]
fn slips_in_the_other_formats() {
    refused(
        ErrorKind::Malformed,
        Ftcnf,
        &[
            ("-> P(1)‸\n-> P(2).", &["full stop"]),
            ("P(1)‸.", &["arrow"]),
            ("-> ‸q(1).", &["capital"]),
            ("-> P(‸k).", &["x y z"]),
            ("‸<(1,5, x) || -> P(x).", &["point"]),
            ("-> P(1). -> ‸P(1, 2).", &["one arity"]),
            ("t <(x, ‸y) || -> P(x).", &["variable of the atom"]),
            ("p(‸xa:F) -> P(xa).", &["constant of sort F"]),
        ],
    );
    refused(
        ErrorKind::Malformed,
        CounterMachine,
        &[
            ("1 td(k1, ‸7)\n2 halt", &["no line 7"]),
            ("1 inc(k1)\n‸1 halt", &["also on line 1"]),
            ("1 halt\n‸2 inc(k1)", &["run off the end"]),
            ("1 inc(‸k0)\n2 halt", &["a counter such as `k1`"]),
            ("start k1 = ‸k3\n1 inc(k3)\n2 halt", &["start variable"]),
            ("1 halt\nensure ‸k3 = 0", &["a counter of the machine"]),
            ("0+B_1-A‸C", &["no instruction C"]),
            ("0+B_1-A‸_0+A", &["capital letter", "`*`"]),
            ("0+‸b_1-A*", &["capital letter"]),
            ("0+B‸A_1-A*", &["`_`"]),
            ("0+B_‸", &["register"]),
            ("0+B_1‸*A", &["`+`", "`-`"]),
            ("0+A\n‸0+A", &["`_`"]),
            ("1 halt\n‸0+A", &["one machine"]),
            ("1 ‸stop", &["`goto`", "`halt`"]),
            ("start k1 = ‸-1\n1 halt", &["natural"]),
            ("start k1 = ‸1.5\n1 halt", &["sort Int"]),
            ("1 halt\nensure k1 = ‸n", &["variable of `start`"]),
            ("‸", &["1 halt"]),
        ],
    );
    refused(
        ErrorKind::Malformed,
        Tptp,
        &[
            ("fof(a, axiom, p)‸\nfof(b, axiom, q).", &["full stop"]),
            ("fof(a, axiom, p & q ‸| r).", &["parentheses"]),
            ("fof(a, axiom, ! [X] : p(X) => q(‸X)).", &["quantifier"]),
            ("fof(a, ‸axoim, p).", &["role"]),
            ("fof(a, axiom, P‸(a)).", &["lower-case"]),
            ("tff(t, type, p: $i > $o). cnf(a, axiom, p(a) | ‸p(a, b)).", &["1 argument"]),
            ("tff(a, axiom, p(‸1)).", &["give `p` a type"]),
            ("include(‸'no/such.ax').", &["$TPTP"]),
        ],
    );
    refused(
        ErrorKind::Malformed,
        SmtLib,
        &[
            ("(check-sat-assuming ‸p)", &["list"]),
            ("(set-logic ALL)\n‸(assert (and true\n(exit)", &["`)`"]),
            ("(assert true)‸)", &["found `)`"]),
            ("(assert ‸|open)", &["second `|`"]),
            ("(assert (< ‸1,5 2))", &["point"]),
            ("(assert (and true ‸1))", &["expected a formula"]),
            ("(assert ‸(not true true))", &["1 argument"]),
            ("(declare-fun P (Int) Bool) (assert (P ‸0.5))", &["sort Int"]),
            ("(declare-const x Int) (declare-const ‸x Int)", &["new name"]),
            ("(push 1) (declare-const p Bool) (pop 1) (assert ‸p)", &["declared name"]),
            ("(assert (and (forall ((x Bool)) (! x :named n)) ‸n))", &["declared name"]),
            ("(declare-datatype E ((a) (b))) (assert (match ‸a ((a true))))", &["every constructor"]),
            ("(declare-sort P 2) (declare-const p ‸(P Int))", &["2 sorts"]),
            ("(declare-sort S 0) (declare-const a S) (assert (= a ‸@S_0))", &["get-value"]),
            ("(declare-var x Int) (define-fun p () Bool (> x 0)) (assert ‸p)", &["`rule` and `query`"]),
            ("(set-logic QF_LIA) (declare-fun ‸< (Int Int) Bool)", &["new name"]),
            ("‸(pop 1)", &["push"]),
        ],
    );
}

#[test]
fn constructs_outside_the_logic_are_named() {
    refused(
        ErrorKind::Unsupported,
        SmtLib,
        &[
            ("(declare-const x Real) (assert (> (* ‸x x) 0))", &["product of variables"]),
            ("(declare-const x Int) (assert (> (div 1 ‸x) 0))", &["division by a variable"]),
            ("(assert (> (/ 1 ‸0) 0))", &["division by zero"]),
            ("(declare-const x ‸(Array (Array Int Int) Int))", &["indexed by arrays"]),
            (
                "(declare-const a (Array Int Int)) (assert ‸(forall ((i Int)) (= (select a i) 0)))",
                &["array under a quantifier"],
            ),
            ("(declare-const x ‸(_ BitVec 8))", &["bit-vectors"]),
            ("(assert (= ‸\"a\" \"b\"))", &["strings"]),
            ("(declare-datatype L ((nil) ‸(cons (head Int))))", &["fields"]),
            ("(‸define-fun-rec f () Int 1)", &["recursive"]),
            ("(declare-rel p ()) (declare-rel q ()) (rule ‸(=> (not p) q))", &["not Horn"]),
            ("(declare-rel p (Int)) (rule ‸(exists ((x Int)) (p x)))", &["head"]),
            ("(declare-rel p (Int)) (declare-var x Int) (rule ‸(and (p x) (> x 0)))", &["head"]),
            ("(declare-rel p (Int)) (declare-var x Int) (rule ‸(= (p x) (> x 0)))", &["head"]),
            ("(declare-rel B ()) (assert false) ‸(query B)", &["an assertion beside"]),
            ("(declare-const n Int) (declare-rel P (Int)) (rule (P n)) ‸(query P)", &["uninterpreted symbol `n`"]),
            ("(declare-const n Int) (declare-rel P (Int)) (rule (P 1)) ‸(query (P n))", &["symbol `n`"]),
            ("(declare-fun A () Bool) (declare-rel B ()) (rule (=> A B)) ‸(query B)", &["symbol `A`"]),
            ("(define-fun f ((a Int)) Int (* ‸a a)) (declare-const x Int) (assert (> (f x) 0))", &["product"]),
            ("(define-fun f ((a Int)) Int (div 1 ‸a)) (assert (> (f 0) 0))", &["division by zero"]),
            ("(declare-const x Int) (assert (or true (! (> (* ‸x x) 0) :named n))) (assert n)", &["product"]),
            ("(declare-sort-parameter X) (declare-const x ‸X)", &["polymorphism"]),
            ("(declare-fun R (Int Int) Bool) (assert (‸(_ transitive-closure R) 1 2))", &["transitive closure"]),
            ("(assert (‸(_ at-most 1) true false))", &["pseudo-Boolean"]),
        ],
    );
    refused(
        ErrorKind::Unsupported,
        Scl,
        &[("‸x*y > 0 || P(x).", &["product"]), ("P(‸f(x)).", &["function symbol `f`"])],
    );
    refused(ErrorKind::Unsupported, Ftcnf, &[("<(*(‸x, y), 1) || -> P(x).", &["product"])]);
    refused(
        ErrorKind::Unsupported,
        Tptp,
        &[
            ("‸thf(a, axiom, p @ a).", &["higher-order"]),
            ("tff(a, type, p: ‸!> [A: $tType] : (A > $o)).", &["polymorphism"]),
            ("tff(a, axiom, ! [X: $real] : ‸$is_rat(X)).", &["$is_rat"]),
            ("tff(a, axiom, ! [X: $real] : ? [Y: ‸$rat] : X = $to_real(Y)).", &["both"]),
            ("fof(a, axiom, p(‸1)).", &["untyped"]),
            ("tff(a, axiom, $let(f: $int ‸> $int, f(X) := X, f(1) = 1)).", &["`$let` of a function"]),
            ("tff(a, axiom, $let(f: ‸($i * $i) > $o, f(X, Y) := p, f(a, a))).", &["`$let` of a function"]),
            ("tff(a, axiom, !‸> [T: $tType] : p).", &["polymorphism"]),
            ("tff(a, axiom, ‸[p] --> [q]).", &["sequent"]),
            ("tff(a, type, p: ‸[$i, $i] > $o).", &["tuple"]),
            ("tff(a, type, cat ‸<< animal).", &["subtype"]),
            ("tff(a, axiom, ‸{$box} @ (p)).", &["non-classical"]),
            ("tff(a, axiom, ‸[.] p).", &["non-classical"]),
            ("tff(a, logic, $modal =‸= [$domains == $constant]).", &["non-classical"]),
            ("tff(a, axiom, ! [F: $i ‸> $o] : p).", &["higher-order"]),
            ("‸tpi(a, start_group, g).", &["process instructions"]),
        ],
    );
}

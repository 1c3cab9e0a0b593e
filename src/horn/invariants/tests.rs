//! Systems that need each kind of invariant, and random programs against their runs.

use std::collections::BTreeSet;

use super::propose;
use crate::arith::Rational;
use crate::budget::{Budget, Limits};
use crate::horn::system::tests::read;
use crate::horn::{Lemmas, Proposal};
use crate::logic::{ClauseSystem, Definitions, Evaluator, Term};
use crate::smt::Solver;

/// Each rule is a premise and a conclusion over `a`, `b`, `c`, `x`, `y`, `z` and the Booleans `f` and `g`.
fn system(sort: &str, declarations: &str, rules: &[(&str, &str)]) -> ClauseSystem {
    let variables = ["a", "b", "c", "x", "y", "z"].map(|name| format!("({name} {sort})")).concat();
    let rule = |(body, head): &(&str, &str)| {
        format!("(assert (forall ({variables} (f Bool) (g Bool)) (=> (and true {body}) {head})))")
    };
    read(&format!("{declarations} {}", rules.iter().map(rule).collect::<String>()))
}

const P2: &str = "(declare-fun P (Int Int) Bool)";
const P3: &str = "(declare-fun P (Int Int Int) Bool) (declare-fun Q (Int Int Int) Bool)";

/// Whether the definitions satisfy the clauses, or only those with a head.
fn satisfies(system: &ClauseSystem, definitions: &Definitions, goals: bool) -> bool {
    let terms = &system.terms;
    system.clauses.iter().filter(|clause| goals || clause.head().is_some()).all(|clause| {
        let mut violation = clause.constraint.clone();
        for literal in &clause.literals {
            let arguments = literal.arguments.iter().map(|argument| clause.argument_term(terms, argument));
            let actuals: Vec<_> = system.formals(literal.predicate).into_iter().zip(arguments).collect();
            let definition = definitions.get(&literal.predicate).copied().unwrap_or(Term::FALSE);
            violation.push(terms.substitute(definition, &actuals).negated_if(literal.positive));
        }
        !Solver::new(terms, None).check(&violation, &Budget::unlimited()).unwrap()
    })
}

/// The model, if one is found in so many steps, and the published lemmas. Both are checked.
fn analyse(system: &ClauseSystem, steps: u64) -> (Option<Definitions>, Definitions) {
    let lemmas = Lemmas::default();
    let proposal = propose(system, &lemmas, &Budget::new(Limits { steps: Some(steps), ..Limits::default() }));
    let published = lemmas.since(&mut 0);
    let about =
        |predicate| system.terms.and(published.iter().filter(|lemma| lemma.0 == predicate).map(|lemma| lemma.1));
    let published: Definitions = system.predicates.keys().map(|&predicate| (predicate, about(predicate))).collect();
    assert!(satisfies(system, &published, false));
    let Ok(Some(Proposal::Model(model))) = proposal else { return (None, published) };
    assert!(satisfies(system, &model, true));
    (Some(model), published)
}

/// Finds a model, and counts its comparisons.
fn proven(sort: &str, declarations: &str, rules: &[(&str, &str)]) -> usize {
    let system = system(sort, declarations, rules);
    let model = analyse(&system, 5_000_000).0.expect("a model");
    let subterms = system.terms.subterms(model.into_values(), |_| true);
    subterms.into_iter().filter(|&term| system.terms.as_atom(term).is_some()).count()
}

#[test]
fn only_the_needed_equation_is_kept() {
    let step = ("(P x y z) (> y 0)", "(P (+ x 1) (- y 1) z)");
    assert_eq!(proven("Int", P3, &[("(>= y 0)", "(P 0 y y)"), step, ("(P x 0 z) (distinct x z)", "false")]), 1);
}

#[test]
fn each_line_of_a_machine_has_its_own_congruence() {
    let (first, second) = (("(P 1 x) (> x 0)", "(P 2 (- x 1))"), ("(P 2 x) (> x 0)", "(P 1 (- x 1))"));
    proven(
        "Int",
        P2,
        &[("(>= x 0)", "(P 1 (* 2 x))"), first, second, ("(P 2 0)", "(P 3 0)"), ("(P a x) (> a 2)", "false")],
    );
}

#[test]
fn a_facet_follows_the_increments_of_a_loop() {
    let step = ("(P x y) (or (= a 7) (= a 9))", "(P (+ x 3) (+ y a))");
    proven("Int", P2, &[("(> y 17)", "(P 0 y)"), step, ("(P x y) (>= x 3000) (< y 7018)", "false")]);
}

#[test]
fn a_bound_stops_where_the_loop_does() {
    let rules = [
        ("", "(P 0 0 40)"),
        ("(P x y z) (< x z)", "(P (+ x 2) y z)"),
        ("(P x y z) (>= x z)", "(Q x y z)"),
        ("(Q x y z) (distinct x 40)", "false"),
    ];
    proven("Int", P3, &rules);
}

#[test]
fn phases_are_told_apart_by_their_branch_condition() {
    let step = ("(P x y)", "(P (+ x 1) (ite (>= x 70) (+ y 2) y))");
    proven("Int", P2, &[("", "(P 0 5)"), step, ("(P 100 y) (distinct y 65)", "false")]);
}

#[test]
fn reals_get_strict_bounds_and_grids() {
    let declaration = "(declare-fun P (Real) Bool)";
    proven("Real", declaration, &[("", "(P 1.0)"), ("(P x)", "(P (/ x 2.0))"), ("(P x) (<= x 0.0)", "false")]);
    proven("Real", declaration, &[("", "(P 0.0)"), ("(P x)", "(P (+ x 1.5))"), ("(P 1000.0)", "false")]);
}

#[test]
fn booleans_guard_claims() {
    let step = ("(P f g x)", "(P (not f) (not g) (ite f (+ x 3) (- x 3)))");
    let goal = ("(P f g x) (or (= f g) (> x 3))", "false");
    proven("Int", "(declare-fun P (Bool Bool Int) Bool)", &[("", "(P true false 0)"), step, goal]);
}

#[test]
fn a_rule_may_have_two_body_literals() {
    let nested = ("(<= x 100) (P (+ x 11) z) (P z y)", "(P x y)");
    proven("Int", P2, &[("(> x 100)", "(P x (- x 10))"), nested, ("(P x y) (<= x 101) (distinct y 91)", "false")]);
}

#[test]
fn many_arguments_get_equalities_and_bounds() {
    let declaration = format!("(declare-fun P ({}) Bool)", "Int ".repeat(20));
    let at = |pair: &str| format!("(P {})", pair.repeat(10));
    let (start, before, after) = (at("0 5 "), at("x y "), at("(+ x 1) (+ y 1) "));
    proven("Int", &declaration, &[("", &start), (&before, &after), (&format!("{before} (< y 5)"), "false")]);
}

#[test]
fn a_wide_predicate_leaves_the_others_their_relations() {
    let declarations = format!("{P2} (declare-fun W ({}) Bool)", "Int ".repeat(13));
    let wide = format!("(W {})", "x ".repeat(13));
    let step = ("(P x y)", "(P (+ x 2) (+ y 6))");
    let goal = format!("(P x y) {wide} (or (distinct y (* 3 x)) (= x 1001))");
    proven("Int", &declarations, &[("", "(P 0 0)"), step, ("", &wide), (&goal, "false")]);
}

#[test]
fn random_programs_stay_within_their_lemmas() {
    let mut models = 0;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        // From a line, if x + k·y is below a bound, add two numbers and go to another line.
        let ranges = [0..=2, -1..=1, 0..=8, -2..=3, -2..=3, 0..=2];
        let mut edges: Vec<[i64; 6]> = (0..4).map(|_| ranges.clone().map(|range| random.i64(range))).collect();
        edges[0][0] = 0;
        let bad = [random.i64(0..3), random.i64(0..6), random.i64(-2..4)];
        let n = |value: i64| if value < 0 { format!("(- {})", -value) } else { value.to_string() };
        let mut rules = vec![(String::new(), "(P 0 0 0)".to_string())];
        for [from, k, bound, dx, dy, to] in edges.iter().map(|edge| edge.map(n)) {
            rules.push((
                format!("(P {from} x y) (< (+ x (* {k} y)) {bound})"),
                format!("(P {to} (+ x {dx}) (+ y {dy}))"),
            ));
        }
        rules.push((format!("(P {})", bad.map(n).join(" ")), "false".into()));
        let system = system("Int", P3, &rules.iter().map(|rule| (&*rule.0, &*rule.1)).collect::<Vec<_>>());
        let (model, lemmas) = analyse(&system, 10_000);

        let mut reached = BTreeSet::from([[0; 3]]);
        for _ in 0..8 {
            for ([line, x, y], [from, k, bound, dx, dy, to]) in
                reached.clone().into_iter().flat_map(|s| edges.iter().map(move |&e| (s, e)))
            {
                reached.extend((line == from && x + k * y < bound).then_some([to, x + dx, y + dy]));
            }
        }
        assert!(model.is_none() || !reached.contains(&bad), "seed {seed}");
        let terms = &system.terms;
        for state in reached {
            let mut evaluator =
                Evaluator::new(terms, |leaf, _: &[Rational]| state[terms.as_variable(leaf).unwrap() as usize].into());
            assert!(lemmas.values().all(|&lemma| evaluator.holds(lemma)), "seed {seed}");
        }
        models += usize::from(model.is_some());
    }
    assert!(models >= 20, "{models}");
}

use fastrand::Rng;

use super::mirrors::Mirrors;
use super::needs::Needs;
use super::pool::Pool;
use super::*;
use crate::arith::Rational;
use crate::budget::{Budget, Limits};
use crate::certificate::{Interpretation, Proof, check_model};
use crate::logic::{Problem, Sort, SortInfo, Symbol, Term};
use crate::quantifiers::oracle::{Generator, assert, check_step, declare, is_model};
use crate::read::Format;
use crate::verify::prove_obligations;

const TACTICS: [Tactic; 4] = [Tactic::Falsified, Tactic::Patterns, Tactic::Finite, Tactic::Named];

/// The model, or `Err` after a refutation; `None` if the steps were too few. The kernel checks either answer.
fn checked(problem: &Problem, tactic: Tactic, steps: u64) -> Option<Result<Interpretation, ()>> {
    let (log, budget) = (Proof::default(), Budget::new(Limits { steps: Some(steps), ..Limits::default() }));
    match run(problem, tactic, &log, true, &budget) {
        Ok(Ending::Model(model)) => {
            let unlimited = Budget::unlimited();
            check_model(problem, &model, |all, proof| prove_obligations(&problem.terms, all, proof, &unlimited))
                .unwrap();
            Some(Ok(model))
        }
        Ok(Ending::Refuted { root, .. }) => {
            assert!(log.clause(root.unwrap()).iter().all(|&literal| literal == Term::FALSE));
            check_step(problem, &log, root.unwrap());
            Some(Err(()))
        }
        Err(Stop::Exhausted(_)) => None,
        Err(stop) => panic!("{stop}"),
    }
}

fn parse(script: &str) -> Problem {
    Problem::parse(script, Format::SmtLib).unwrap()
}

fn add_sort(problem: &mut Problem, name: &str, elements: &[&str]) -> Sort {
    let elements = elements.iter().map(|&element| element.into()).collect();
    let sort = problem.terms.add_sort(SortInfo { name: name.into(), elements });
    problem.sorts.push(sort);
    sort
}

fn add_assertions(problem: &mut Problem, sorts: &[Sort], rng: &mut Rng) {
    for _ in 0..rng.u32(2..7) {
        let depth = rng.u32(2..5);
        let mut generator = Generator { rng, problem, sorts, bounded: true, scope: Vec::new() };
        let mut formula = generator.formula(depth);
        if generator.rng.bool() {
            let sort = sorts[generator.rng.usize(..sorts.len())];
            let variable = problem.terms.variable(0, sort);
            generator.scope.push(variable);
            let range = Some(variable).filter(|_| sort == Sort::Int);
            let range = problem.terms.and(range.map(|v| crate::quantifiers::oracle::in_range(&problem.terms, v)));
            formula = problem.terms.forall(&[variable], problem.terms.implies(range, generator.formula(depth)));
        }
        assert(problem, formula);
    }
}

/// Every definition of a symbol by a table.
fn definitions(problem: &Problem, model: &Interpretation, symbol: Symbol) -> Vec<Term> {
    let terms = &*problem.terms;
    let number = |value: u32| terms.number(i64::from(value).into());
    let values: Vec<Term> = match terms.symbol(symbol).result {
        None => vec![Term::FALSE, Term::TRUE],
        Some(sort) => (0..model.closed(sort).size().unwrap()).map(number).collect(),
    };
    // No universe has more than two elements.
    model.formals(terms, symbol).into_iter().fold(values, |inner, formal| match terms.sort(formal).unwrap().size() {
        Some(1) => inner,
        _ => {
            let is_first = terms.equal(formal, number(0));
            inner.iter().flat_map(|&a| inner.iter().map(move |&b| terms.ite(is_first, a, b))).collect()
        }
    })
}

fn extends_to_model(problem: &Problem, model: &mut Interpretation, symbols: &[Symbol]) -> bool {
    let [symbol, rest @ ..] = symbols else { return is_model(problem, model) };
    definitions(problem, model, *symbol).into_iter().any(|body| {
        model.definitions.insert(*symbol, body);
        extends_to_model(problem, model, rest)
    })
}

/// By brute force, the least size up to 2 that the one uninterpreted sort can have.
fn least_size(problem: &Problem) -> Option<u32> {
    let Sort::Opaque(id) = problem.sorts[0] else { panic!("an uninterpreted sort") };
    (1..=2).find(|&size| {
        let mut model = Interpretation { universes: [(id, size)].into(), ..Interpretation::default() };
        extends_to_model(problem, &mut model, &problem.symbols)
    })
}

fn rounds(default: u64) -> u64 {
    std::env::var("SCLT_TEST_ROUNDS").map_or(default, |rounds| rounds.parse().unwrap())
}

#[test]
fn answers_agree_with_brute_force_over_small_universes() {
    let mut seen = [0; 3];
    for seed in 0..rounds(150) {
        let (mut problem, mut rng) = (Problem::default(), Rng::with_seed(seed));
        let sort = add_sort(&mut problem, "U", &[]);
        declare(&mut problem, &[], Some(sort));
        declare(&mut problem, &[sort], Some(sort));
        declare(&mut problem, &[sort, sort][..rng.usize(1..3)], None);
        add_assertions(&mut problem, &[sort], &mut rng);
        let least = least_size(&problem);
        for tactic in TACTICS {
            match checked(&problem, tactic, 20_000) {
                Some(Ok(model)) => {
                    assert!(is_model(&problem, &model), "seed {seed}");
                    let size = *model.universes.values().next().unwrap();
                    assert!(least.map_or(size > 2, |least| size == least || !tactic.is_bounded()), "seed {seed}");
                    seen[usize::from(size > 1)] += 1;
                }
                Some(Err(())) => {
                    assert_eq!(least, None, "seed {seed}");
                    seen[2] += 1;
                }
                None => assert!(!tactic.is_bounded() || least.is_none(), "seed {seed}"),
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn stratified_problems_are_decided() {
    let mut seen = [0; 2];
    for seed in 0..rounds(300) {
        let (mut problem, mut rng) = (Problem::default(), Rng::with_seed(seed));
        let [u, v] = ["U", "V"].map(|name| add_sort(&mut problem, name, &[]));
        let mode = add_sort(&mut problem, "Mode", &["off", "on", "lost"]);
        let all = [u, v, mode, Sort::Bool];
        for (arguments, result) in [(&[][..], u), (&[], u), (&[], v), (&[u], v), (&[u, v], mode)] {
            declare(&mut problem, arguments, Some(result));
        }
        let sorts = &all[..rng.usize(2..5)];
        for arguments in [&[][..], &[u], &[u, v], &sorts[sorts.len() - 2..]] {
            declare(&mut problem, arguments, None);
        }
        add_assertions(&mut problem, sorts, &mut rng);
        if Strata::of(&problem, &Budget::unlimited()).unwrap().is_decidable() {
            let answer = checked(&problem, TACTICS[seed as usize % 3], 10_000_000).expect("it is decided");
            let by_names = checked(&problem, Tactic::Named, if answer.is_ok() { 10_000_000 } else { 5000 });
            assert_eq!(by_names.is_some_and(|answer| answer.is_ok()), answer.is_ok(), "seed {seed}");
            assert!(answer.iter().all(|model| is_model(&problem, model)), "seed {seed}");
            seen[usize::from(answer.is_ok())] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn answers_over_numbers_pass_the_kernel() {
    let mut seen = [0; 2];
    for seed in 0..rounds(120) {
        let (mut problem, mut rng) = (Problem::default(), Rng::with_seed(seed));
        let (sort, number) = (add_sort(&mut problem, "U", &[]), [Sort::Int, Sort::Real][seed as usize % 2]);
        for (arguments, result) in [(&[][..], sort), (&[], number), (&[number], number), (&[sort, number], number)] {
            declare(&mut problem, arguments, Some(result));
        }
        declare(&mut problem, &[number], None);
        add_assertions(&mut problem, &[sort, number], &mut rng);
        let answers =
            [Tactic::Falsified, Tactic::Patterns, Tactic::Named].map(|tactic| checked(&problem, tactic, 20_000));
        answers.iter().flatten().for_each(|answer| seen[usize::from(answer.is_ok())] += 1);
    }
    assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
}

#[test]
fn a_function_of_numbers_gets_a_piecewise_linear_model() {
    let cases = [
        ("Real", "(> (f x) x)"),
        ("Int", "(= (f (+ x 1)) (+ (f x) 2))"),
        ("Real", "(and (>= (f x) x) (>= (f x) (- x)))"),
        ("Real", "(and (= (f 0) 1) (= (f 5) 7) (=> (<= x y) (<= (f x) (f y))))"),
        ("Int", "(= (g x y) (- x (* 2 y)))"),
    ];
    for (sort, body) in cases {
        let problem = parse(&format!(
            "(declare-fun f ({sort}) {sort}) (declare-fun g ({sort} {sort}) {sort})
             (assert (forall ((x {sort}) (y {sort})) {body}))"
        ));
        assert!(matches!(checked(&problem, Tactic::Falsified, 2_000_000), Some(Ok(_))), "{body}");
    }
}

#[test]
fn a_model_is_made_small() {
    let problem = parse(
        "(declare-sort Q 0) (declare-sort N 0) (declare-fun in (N Q) Bool)
         (declare-const a Q) (declare-const b Q) (declare-const c Q) (declare-const d Q) (declare-const m N)
         (assert (distinct a b c)) (assert (not (in m a)))
         (assert (forall ((p Q) (q Q)) (exists ((n N)) (and (in n p) (in n q)))))",
    );
    let model = checked(&problem, Tactic::Falsified, 1_000_000).unwrap().unwrap();
    let model = shrunk(&problem, model, &Budget::unlimited());
    assert!(is_model(&problem, &model));
    assert_eq!(Vec::from_iter(model.universes.into_values()), [3, 2]);
}

#[test]
fn a_finite_model_is_found_where_terms_never_end() {
    let problem = parse(
        "(declare-sort U 0) (declare-fun f (U) U)
         (assert (forall ((x U)) (and (distinct (f x) x) (distinct (f (f x)) x))))",
    );
    for tactic in [Tactic::Finite, Tactic::Named] {
        let model = checked(&problem, tactic, 1_000_000).unwrap().unwrap();
        let next = |element: Rational| model.value(&problem.terms, problem.symbols[0], &[element]);
        assert_eq!(next(next(next(Rational::ZERO))), Rational::ZERO);
    }
}

#[test]
fn an_element_stays_in_the_places_where_an_instance_has_put_it() {
    // The places of Q have no constant, so `b` stands in until the witness for y arrives.
    let problem = parse(
        "(declare-sort A 0) (declare-sort B 0) (declare-sort C 0) (declare-sort D 0) (declare-const b A)
         (declare-fun h (A) C) (declare-fun R (C A) Bool) (declare-fun Q (A) Bool) (declare-fun S (A) Bool)
         (declare-fun T (B A D) Bool) (declare-fun W (D) Bool) (declare-fun Z (D A) Bool)
         (assert (S b))
         (assert (forall ((y A)) (Q y)))
         (assert (forall ((y A)) (R (h y) y)))
         (assert (forall ((x B)) (exists ((y A) (z D)) (and (W z) (T x y z) (Q y)))))
         (assert (forall ((z D)) (=> (W z) (exists ((y A) (u C)) (and (R u y) (not (Q y)) (not (Z z y)))))))",
    );
    for tactic in TACTICS {
        let answer = checked(&problem, tactic, 1_000_000);
        assert!(answer.map_or(tactic == Tactic::Named, |answer| answer.is_err()), "{tactic:?}");
    }
}

#[test]
fn the_constants_that_list_a_universe_are_tried_in_one_order_only() {
    let names = |letter: char, count: u32| (0..count).map(move |index| format!("{letter}{index}"));
    for (pigeons, fits) in [(13, true), (14, false)] {
        let constants = names('h', 13).chain(names('p', pigeons)).map(|name| format!("(declare-const {name} U)"));
        let problem = parse(&format!(
            "(declare-sort U 0) {} (assert (forall ((x U)) (or {}))) (assert (distinct {}))",
            String::from_iter(constants),
            String::from_iter(names('h', 13).map(|hole| format!("(= x {hole})"))),
            Vec::from_iter(names('p', pigeons)).join(" "),
        ));
        assert_eq!(checked(&problem, Tactic::Falsified, 1_000_000).unwrap().is_ok(), fits);
    }
}

#[test]
fn the_names_of_elements_stay_out_of_the_breaking_of_symmetry() {
    let problem = parse(
        "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
         (assert (forall ((x U)) (or (= x a) (= x b) (= x c)))) (assert (distinct a b c))
         (declare-fun P (U) Bool) (assert (P d))",
    );
    let (terms, log, budget) = (&*problem.terms, Proof::default(), Budget::unlimited());
    let mut pool = Pool::new(&problem, &log, true, &budget);
    let name = pool.add_name(problem.sorts[0]);
    assert!(pool.solver.check(&[], &budget).unwrap() && Needs::default().find(&mut pool, &budget).is_ok());
    let restrictions = Vec::from_iter(Mirrors::find(&problem, &mut pool, Some(&log), &budget).unwrap().assumptions());
    assert!(!restrictions.is_empty() && !terms.subterms(restrictions, |_| true).contains(&name));
}

#[test]
fn the_cycle_of_sorts_is_named() {
    let obstacle = |assertions: &str| {
        let problem = parse(&format!(
            "(declare-sort A 0) (declare-sort B 0) (declare-fun f (A) B) (declare-fun R (A B) Bool)\n{assertions}"
        ));
        Strata::of(&problem, &Budget::unlimited()).unwrap().obstacle(&problem)
    };
    let function = "(assert (forall ((a A)) (R a (f a))))\n";
    assert_eq!(
        obstacle(&format!("{function}(assert (forall ((b B)) (exists ((a A)) (R a b))))")).unwrap(),
        "the sorts are not stratified: A -> B by the function `f` at line 2, B -> A by an existential quantifier at line 3"
    );
    // Negated, or without the universal variable in it, an existential quantifier makes no new terms.
    assert_eq!(obstacle(&format!("{function}(assert (not (forall ((b B)) (exists ((a A)) (R a b)))))")), None);
    assert_eq!(obstacle(&format!("{function}(assert (forall ((b B)) (exists ((a A)) (R a (f a)))))")), None);
}

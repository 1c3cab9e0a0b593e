use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::arith::Rational;
use crate::logic::{Assignment, ClauseSystem, Definitions, Sort, SortInfo, Term};
use crate::quantifiers::oracle::{Generator, INTEGERS, assert, check_step, declare, in_range, is_model};
use crate::read::Format;
use crate::smt::Solver;
use crate::testing::tuples;

/// Clausifies, and has the kernel check the derivation of every clause.
fn checked(problem: &Problem) -> Result<ClauseSet, ClausifyError> {
    let proof = Proof::default();
    let set = clausify(problem, &proof, &Budget::unlimited())?;
    for (clause, source) in set.system.clauses.iter().zip(&set.sources) {
        let derived: BTreeSet<Term> = proof.clause(source.step).iter().copied().collect();
        assert_eq!(derived, set.proof_clause(clause).into_iter().collect());
        assert_eq!(source.names.len(), clause.sorts.len());
        let terms = &problem.terms;
        assert!(
            clause
                .constraint
                .iter()
                .all(|&c| !terms.has_predicate(c) && !terms.has_function(c) && !terms.has_quantifier(c))
        );
        check_step(problem, &proof, source.step);
    }
    Ok(set)
}

fn parse(script: &str) -> Problem {
    Problem::parse(script, Format::SmtLib).unwrap()
}

fn points(sorts: &[Sort]) -> Vec<Vec<i64>> {
    tuples(sorts.iter().map(|sort| (0..sort.size().map_or(INTEGERS, i64::from)).collect()))
}

/// A model of all instances in which every integer is in range.
fn ground_model(system: &ClauseSystem) -> Option<(Definitions, Assignment)> {
    let terms = &*system.terms;
    let numerals = |point: &[i64]| point.iter().map(|&value| terms.number(value.into())).collect::<Vec<_>>();
    let mut solver = Solver::new(terms, None);
    for &parameter in system.parameters.iter().filter(|&&parameter| terms.sort(parameter) == Some(Sort::Int)) {
        solver.assert(in_range(terms, parameter));
    }
    for clause in &system.clauses {
        let literals = clause.literals.iter().map(|literal| {
            let arguments = literal.arguments.iter().map(|argument| clause.argument_term(terms, argument));
            terms.apply(literal.predicate, arguments).negated_if(!literal.positive)
        });
        let formula = terms.or(literals.chain(clause.constraint.iter().map(|&conjunct| !conjunct)));
        for point in points(&clause.sorts) {
            let substitution: Vec<_> = terms.formals(&clause.sorts).into_iter().zip(numerals(&point)).collect();
            solver.assert(terms.substitute(formula, &substitution));
        }
    }
    solver.check(&[], &Budget::unlimited()).unwrap().then(|| {
        let definitions = system.predicates.iter().map(|(&predicate, sorts)| {
            let rows = points(sorts).into_iter().map(|point| numerals(&point));
            let at =
                |row: Vec<Term>| terms.and(terms.formals(sorts).into_iter().zip(row).map(|(x, v)| terms.equal(x, v)));
            (predicate, terms.or(rows.filter(|row| solver.holds(terms.apply(predicate, row.clone()))).map(at)))
        });
        (
            definitions.collect(),
            system.parameters.iter().map(|&parameter| (parameter, solver.value(parameter))).collect(),
        )
    })
}

fn random_problem(rng: &mut Rng, kind: usize) -> Problem {
    let mut problem = Problem::default();
    let finite = problem.terms.add_sort(SortInfo { name: "F".into(), elements: vec![String::new(); 2] });
    let opaque = problem.terms.add_sort(SortInfo { name: "U".into(), elements: Vec::new() });
    problem.sorts = vec![finite, opaque];
    let palettes = [vec![Sort::Int], vec![Sort::Int, Sort::Bool, finite], vec![opaque], vec![opaque, Sort::Int]];
    let sorts = &palettes[kind % 4];
    declare(&mut problem, &[], None);
    for &sort in sorts {
        declare(&mut problem, &[sort], None);
        declare(&mut problem, &[sorts[0], sort], None);
        if sort != Sort::Bool {
            declare(&mut problem, &[], Some(sort));
            declare(&mut problem, if kind.is_multiple_of(5) { &sorts[..1] } else { &[] }, Some(sort));
        }
    }
    for _ in 0..rng.u32(1..4) {
        let formula = Generator { rng, problem: &problem, sorts, bounded: true, scope: Vec::new() }.formula(3);
        assert(&mut problem, formula);
    }
    problem
}

#[test]
fn clauses_follow_from_the_assertions_and_their_models_satisfy_them() {
    let mut rng = Rng::with_seed(1);
    let mut models = 0;
    for round in 0..600 {
        let problem = random_problem(&mut rng, round);
        let Ok(set) = checked(&problem) else { continue };
        let instances = |sorts: &[Sort]| sorts.iter().map(|sort| f64::from(sort.size().unwrap_or(3))).product::<f64>();
        if set.system.clauses.iter().map(|clause| instances(&clause.sorts)).sum::<f64>() > 3000.0 {
            continue;
        }
        if let Some((definitions, assignment)) = ground_model(&set.system) {
            assert!(is_model(&problem, &set.interpretation(&problem, &definitions, &assignment)), "round {round}");
            models += 1;
        }
    }
    assert!(models > 200, "{models}");
}

const PREDICATES: &str = "(declare-fun P (Real) Bool) (declare-fun Q (Real) Bool) (declare-fun R (Real Real) Bool)";

#[test]
fn horn_input_stays_horn_and_arithmetic_stays_whole() {
    let choices = "(or (P x) (Q x) (R x y)) (or (P y) (Q y) (R y x)) (or (R x x) (and (R y y) (< x 3)) (> y 7))";
    let wide = format!(
        "(assert (forall ((x Real) (y Real)) (=> (and {choices}) (ite (< x y) (P (+ x 1)) (and (Q x) (Q y))))))"
    );
    assert!(checked(&parse(&format!("{PREDICATES}{wide}"))).unwrap().system.is_horn());

    let steps = "(or (and (< x 0) (= y 1)) (and (> x 5) (= y 2))) (xor (< x y) (> y 9))";
    let dressed = format!("(assert (not (exists ((x Real) (y Real)) (let ((p (P x))) (and p {steps} (not (P y)))))))");
    let set = checked(&parse(&format!("{PREDICATES}{dressed}"))).unwrap();
    assert!(matches!(&set.system.clauses[..], [clause] if clause.constraint.len() == 2 && clause.is_horn()));
    assert_eq!(set.sources[0].names, [Some("x".into()), Some("y".into())]);
}

#[test]
fn existentials_that_need_no_function_are_removed() {
    for body in [
        "(exists ((y Real)) (and (P x) (Q y)))",
        "(exists ((y Real)) (and (or (P x) (Q y)) (P y)))",
        "(exists ((y Real)) (and (= (* 2 y) x) (R x y)))",
        "(exists ((y Real)) (and (= y (+ x 1)) (forall ((z Real)) (R y z))))",
        "(exists ((y Real)) (and (or (= y x) (= y 0)) (R x y)))",
        "(exists ((y Real)) (forall ((z Real)) (or (R x z) (Q y))))",
        "(=> (P x) (exists ((n Int)) (and (< x (* 3 n)) (< (* 2 n) 9))))",
        "(exists ((b Bool)) (R x (ite b 1 2)))",
        "(=> (= x 4) (exists ((y Real)) (R x y)))",
    ] {
        assert!(checked(&parse(&format!("{PREDICATES}(assert (forall ((x Real)) {body}))"))).is_ok(), "{body}");
    }
}

#[test]
fn functions_under_quantifiers_are_refused_with_their_line() {
    for (body, word) in [("(exists ((y Real)) (R x y))", "existential"), ("(P (f x))", "`f`")] {
        let script =
            format!("{PREDICATES}(declare-fun f (Real) Real)\n(assert (P (f 1)))\n(assert (forall ((x Real)) {body}))");
        let error = checked(&parse(&script)).err();
        assert!(matches!(&error, Some(ClausifyError::Outside { line: 3, construct, .. }) if construct.contains(word)));
    }
}

#[test]
fn a_domain_axiom_makes_other_constants_parameters() {
    let problem = parse(
        "(declare-sort S 0) (declare-const a S) (declare-const b S) (declare-const g S) (declare-fun P (S) Bool)
         (assert (forall ((x S)) (or (= x a) (= x b)))) (assert (distinct a b)) (assert (P a)) (assert (not (P g)))",
    );
    let set = checked(&problem).unwrap();
    assert!(set.system.is_horn() && set.system.predicates.len() == 1);
    let (definitions, assignment) = ground_model(&set.system).unwrap();
    assert_eq!(assignment.values().collect::<Vec<_>>(), [&Rational::ONE]);
    assert!(is_model(&problem, &set.interpretation(&problem, &definitions, &assignment)));
}

#[test]
fn shared_and_deep_formulas_give_linearly_many_clauses() {
    let depth = 2000;
    for layer in ["(xor (P {i}) f)", "(and (or (P {i}) f) (or (Q {i}) f))", "(or (P {i}) (and (Q {i}) f))"] {
        let lets: String = (0..depth).map(|i| format!("(let ((f {}))", layer.replace("{i}", &i.to_string()))).collect();
        let problem = parse(&format!("{PREDICATES}(assert (let ((f (R 0 0))) {lets} f {}))", ")".repeat(depth)));
        let set = clausify(&problem, &Proof::default(), &Budget::unlimited()).unwrap();
        assert!(set.system.clauses.iter().map(|clause| clause.literals.len()).sum::<usize>() < 100 * depth, "{layer}");
    }
}

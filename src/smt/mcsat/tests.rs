//! MCSAT against both modes of CDCL(T). Models are evaluated, and refutations go through the kernel.

use super::{Undecided, decide};
use crate::budget::{Budget, Limits};
use crate::certificate::Proof;
use crate::logic::{Comparison, Problem, Sort};
use crate::read::{Encoding, Format, Source, read};
use crate::smt::Laziness;
use crate::smt::tests::{Generator, certified, confirmed};

fn budget() -> Budget {
    Budget::new(Limits { steps: Some(500_000), ..Limits::default() })
}

fn is_satisfiable(problem: &Problem, seed: u64) -> bool {
    let proof = Proof::default();
    let decision = decide(problem, Some(&proof), seed, &budget()).unwrap();
    confirmed(problem, decision, &proof, &budget())
}

fn script(text: &str) -> Problem {
    read(&Source::from_text("test", text), Format::SmtLib, Encoding::Ternary, &budget()).unwrap().problem
}

#[test]
fn the_three_engines_agree_on_random_problems() {
    let mut satisfiable = 0;
    for seed in 0..300 {
        let sorts = [[Sort::Real; 4], [Sort::Int; 4], [Sort::Int, Sort::Real, Sort::Int, Sort::Real]];
        let mut generator = Generator::new(seed, &sorts[seed as usize % 3], false);
        let terms = generator.problem.terms.clone();
        // Branching need not end on unbounded integers, and `mod` brings integers into every problem.
        for number in generator.numbers.clone().into_iter() {
            generator.assert(terms.bound(number, Comparison::AtLeast, (-5).into()));
            generator.assert(terms.bound(number, Comparison::AtMost, 5.into()));
        }
        for _ in 0..14 {
            let clause = generator.clause();
            generator.assert(terms.or(clause));
        }
        let verdict = is_satisfiable(&generator.problem, seed % 4);
        assert_eq!([Laziness::Less, Laziness::Full].map(|mode| certified(&generator.problem, mode, 0)), [verdict; 2]);
        satisfiable += usize::from(verdict);
    }
    assert!((50..250).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn each_kind_of_lemma_has_its_proof() {
    let cases = [
        ("Real", "(< x y z) (<= z x)", false),
        ("Real", "(<= x y z) (<= z x)", true),
        ("Real", "(<= x y z x) (distinct x z)", false),
        ("Real", "(= (+ x y) z) (= (- x y) z) (distinct y 0)", false),
        ("Real", "(= (+ x y) 1) (= (+ y z) 2) (= (- x z) 3)", false),
        ("Real", "(<= 0 x 1) (<= 0 y 1) (<= 0 z 1) (distinct x y z)", true),
        ("Int", "(<= 0 x 1) (<= 0 y 1) (<= 0 z 1) (distinct x y z)", false),
        ("Int", "(<= 0 z 9) (= z (* 2 x)) (= z (+ (* 2 y) 1))", false),
        ("Real", "false", false),
    ];
    for (sort, conjuncts, satisfiable) in cases {
        let constants = ["x", "y", "z"].map(|name| format!("(declare-const {name} {sort})")).concat();
        let problem = script(&format!("{constants} (assert (and true {conjuncts}))"));
        (0..6).for_each(|seed| assert_eq!(is_satisfiable(&problem, seed), satisfiable, "{conjuncts}"));
    }
}

/// It takes enough conflicts for restarts and for deleting clauses.
#[test]
fn seven_tasks_do_not_fit_into_less_than_seven_units() {
    let mut text = String::new();
    for i in 0..7 {
        text += &format!("(declare-const t{i} Real) (assert (and (<= 0 t{i}) (< t{i} 6)))");
        (0..i).for_each(|j| text += &format!("(assert (or (<= (+ t{i} 1) t{j}) (<= (+ t{j} 1) t{i})))"));
    }
    assert!(!is_satisfiable(&script(&text), 0));
}

#[test]
fn a_function_is_refused_by_name() {
    let problem = script("(declare-fun f (Real) Real) (assert (> (f 1.0) 0.0))");
    let refusal = decide(&problem, None, 0, &budget()).err();
    assert_eq!(refusal, Some(Undecided::Unsupported("uninterpreted functions and predicates")));
}

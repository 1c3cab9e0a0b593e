use fastrand::Rng;

use super::oracle::{Generator, assert, check_step, declare, in_range, is_model};
use super::*;
use crate::arith::Relation;
use crate::logic::{SortInfo, SymbolInfo};

/// The model, or `None` once the kernel has accepted the refutation.
fn solve(problem: &Problem) -> Option<crate::certificate::Interpretation> {
    assert!(is_decidable(problem));
    let proof = Proof::default();
    match decide_quantified(problem, Some(&proof), &Budget::unlimited()).unwrap() {
        Decision::Sat(model) => Some(model),
        Decision::Unsat(step) => {
            assert!(proof.clause(step.unwrap()).is_empty());
            check_step(problem, &proof, step.unwrap());
            None
        }
    }
}

#[test]
fn models_pass_brute_force_and_refutations_pass_the_kernel() {
    let mut rng = Rng::with_seed(1);
    let mut counts = [0; 2];
    for round in 0..400 {
        let mut problem = Problem::default();
        let finite = problem.terms.add_sort(SortInfo { name: "S".into(), elements: vec![String::new(); 3] });
        let [constant, ..] = [Some(Sort::Int), Some(finite), None].map(|sort| declare(&mut problem, &[], sort));
        let range = in_range(&problem.terms, problem.terms.apply(constant, []));
        assert(&mut problem, range);
        for _ in 0..2 {
            let sorts = &[Sort::Int, Sort::Int, Sort::Bool, finite];
            let formula =
                Generator { rng: &mut rng, problem: &problem, sorts, bounded: true, scope: Vec::new() }.formula(5);
            assert(&mut problem, formula);
        }
        let model = solve(&problem);
        assert!(model.as_ref().is_none_or(|model| is_model(&problem, model)), "round {round}");
        counts[usize::from(model.is_some())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn of_a_sentence_and_its_negation_exactly_one_is_refuted() {
    let mut rng = Rng::with_seed(2);
    for round in 0..240 {
        let sorts = [&[Sort::Real][..], &[Sort::Int], &[Sort::Real, Sort::Int]][round % 3];
        let base = Problem::default();
        let scope = base.terms.formals(&[sorts[0], sorts[sorts.len() - 1], sorts[0]]);
        let matrix =
            Generator { rng: &mut rng, problem: &base, sorts, bounded: false, scope: scope.clone() }.formula(2);
        let sentence = scope.iter().rev().fold(matrix, |body, &variable| !base.terms.forall(&[variable], body));
        let is_refuted = [sentence, !sentence].map(|formula| {
            let mut problem = base.clone();
            assert(&mut problem, formula);
            solve(&problem).is_none()
        });
        assert_ne!(is_refuted[0], is_refuted[1], "round {round}");
    }
}

#[test]
fn definitions_are_unfolded_under_quantifiers() {
    let problem = Problem::default();
    let terms = &*problem.terms;
    let [x, y] = terms.formals(&[Sort::Real; 2])[..] else { unreachable!() };
    let definition = Some(terms.compare(x, Relation::Lt, y));
    let less =
        terms.add_symbol(SymbolInfo { name: "Less".into(), arguments: vec![Sort::Real; 2], result: None, definition });
    let z = terms.variable(2, Sort::Real);
    let between = terms.exists(&[z], terms.and([terms.apply(less, [x, z]), terms.apply(less, [z, y])]));
    let (proof, budget) = (Proof::default(), Budget::unlimited());
    let dense = [!terms.apply(less, [x, y]), between];
    let step = prove(terms, &dense, &proof, &budget).unwrap().unwrap();
    assert!(proof.clause(step).iter().all(|literal| dense.contains(literal)));
    check_step(&problem, &proof, step);
    assert_eq!(prove(terms, &[terms.apply(less, [y, x]), between], &proof, &budget), Ok(None));
}

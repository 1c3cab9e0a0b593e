use super::*;
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::clausify::{ClauseSet, clausify};
use crate::logic::{Definitions, Problem};
use crate::quantifiers::oracle::check_step;
use crate::read::Format;
use crate::verify::violations;

fn clauses(text: &str, proof: &Proof) -> (Problem, ClauseSet) {
    let problem = Problem::parse(text, Format::Scl).unwrap();
    let set = clausify(&problem, proof, &Budget::unlimited()).unwrap();
    (problem, set)
}

fn names(set: &ClauseSet) -> Vec<&str> {
    set.system.predicates.keys().map(|&predicate| &*set.system.terms.symbol(predicate).name).collect()
}

fn assert_derived(problem: &Problem, set: &ClauseSet, proof: &Proof) {
    set.sources.iter().for_each(|source| check_step(problem, proof, source.step));
}

#[test]
fn what_no_goal_depends_on_and_what_no_fact_leads_to_go() {
    let proof = Proof::default();
    let text = "P(0). P(x) -> P(x + 1). x < 0 || P(x) -> false. P(x) -> A(x) | B(x). A(x) -> A(x + 1).
                C(x), P(x) -> C(x + 1). C(x), P(x) -> false.";
    let (parts, _) = simplify(clauses(text, &proof).1, &proof, &Budget::unlimited()).unwrap();
    assert_eq!(parts.iter().map(names).collect::<Vec<_>>(), [["P"]]);
}

#[test]
fn only_predicates_and_parameters_link_clauses() {
    let proof = Proof::default();
    let text = "const c : Real. P(0). P(1) -> false. Q(c). Q(1) -> false. R(0). R(c) -> false.";
    let (parts, _) = simplify(clauses(text, &proof).1, &proof, &Budget::unlimited()).unwrap();
    assert_eq!(parts.iter().map(names).collect::<Vec<_>>(), [vec!["P"], vec!["Q", "R"]]);
    assert_eq!(parts.iter().map(|part| part.system.parameters.len()).collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn a_definition_is_unfolded_and_restored() {
    let (proof, budget) = (Proof::default(), Budget::unlimited());
    let text = "Near(x) -> P(x) | P(x + 1). P(x) -> Near(x). P(x + 1) -> Near(x).
                x < 0 || P(x) -> false. x >= 0 || P(x). Near(-1). Near(-2) -> false.";
    let (problem, set) = clauses(text, &proof);
    let (parts, way_back) = simplify(set.clone(), &proof, &budget).unwrap();
    assert!(parts.iter().all(|part| part.system.predicates.is_empty()));
    parts.iter().for_each(|part| assert_derived(&problem, part, &proof));
    let mut definitions = Definitions::new();
    way_back.restore(&problem.terms, &mut definitions);
    assert_eq!(violations(&set.system, &definitions, 1, &budget).unwrap(), []);
}

#[test]
fn a_game_is_horn_in_its_losing_states_and_a_colouring_is_not() {
    let (proof, budget) = (Proof::default(), Budget::unlimited());
    let game = "Safe(5). Safe(x) -> Safe(x + 1) | Safe(x - 1). x > 9 || Safe(x) -> false.";
    let (problem, set) = clauses(game, &proof);
    let (flipped, _) = flipped_to_horn(&set, &proof, &budget).unwrap().unwrap();
    assert!(flipped.system.is_horn());
    assert_derived(&problem, &flipped, &proof);
    let colouring = "P(x) | P(x + 1). P(x), P(x + 1) -> false.";
    assert!(flipped_to_horn(&clauses(colouring, &proof).1, &proof, &budget).unwrap().is_none());
}

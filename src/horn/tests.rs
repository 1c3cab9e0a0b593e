//! The methods against explicit-state search, on random systems over a few values.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::methods::{Board, Propose, candidates, frames, k_induction, pruned_regions, unrolling};
use crate::arith::{Rational, Relation};
use crate::budget::Budget;
use crate::horn::system::equations;
use crate::horn::system::tests::read;
use crate::horn::{Lemmas, Proposal};
use crate::logic::{
    Argument, Clause, ClauseSystem, Definitions, Evaluator, GroundInstance, Literal, Sort, Symbol, SymbolInfo, Term,
    Terms,
};
use crate::verify::violations;

type Tuple = (Symbol, Vec<Rational>);

/// Each clause keeps its numbers in `0..VALUES`.
const VALUES: i64 = 3;
const SEEDS: u64 = 100;
const ALLOWANCE: u64 = 300_000;

struct RandomSystem {
    rng: Rng,
    system: ClauseSystem,
}

impl RandomSystem {
    fn system(seed: u64, widest_body: usize) -> ClauseSystem {
        let (mut rng, terms) = (Rng::with_seed(seed), Arc::new(Terms::default()));
        let number = if rng.bool() { Sort::Int } else { Sort::Real };
        let predicates = (0..rng.usize(1..4)).map(|index| {
            let arguments: Vec<Sort> = [number, number, Sort::Bool].into_iter().filter(|_| rng.u8(..4) > 0).collect();
            let info =
                SymbolInfo { name: format!("P{index}"), arguments: arguments.clone(), result: None, definition: None };
            (terms.add_symbol(info), arguments)
        });
        let predicates = predicates.collect();
        let system = ClauseSystem { terms, clauses: Vec::new(), predicates, parameters: Vec::new() };
        let mut generator = RandomSystem { rng, system };
        generator.add_clause(number, 0, true);
        for _ in 0..generator.rng.usize(2..7) {
            let body = generator.rng.usize(1..=widest_body);
            generator.add_clause(number, body, true);
        }
        let body = generator.rng.usize(1..=widest_body);
        generator.add_clause(number, body, false);
        generator.system
    }

    fn add_clause(&mut self, number: Sort, body: usize, has_head: bool) {
        let (terms, sorts) = (self.system.terms.clone(), vec![number, number, number, Sort::Bool, Sort::Bool]);
        let variables = terms.formals(&sorts);
        let values = |variable: Term| {
            let value = |value: i64| terms.number(value.into());
            match number {
                Sort::Int => terms.and([
                    terms.compare(value(0), Relation::Le, variable),
                    terms.compare(variable, Relation::Lt, value(VALUES)),
                ]),
                _ => terms.or((0..VALUES).map(|each| terms.equal(variable, value(each)))),
            }
        };
        let mut constraint: Vec<Term> = variables[..3].iter().map(|&variable| values(variable)).collect();
        for _ in 0..self.rng.usize(1..4) {
            let (a, b, c) = (self.literal(&variables), self.literal(&variables), self.literal(&variables));
            constraint.push([a, a, a, terms.or([a, terms.and([b, c])]), terms.iff(a, b)][self.rng.usize(..5)]);
        }
        let signs = std::iter::repeat_n(false, body).chain(has_head.then_some(true));
        let literals = signs.map(|positive| self.atom(positive)).collect();
        self.system.clauses.push(Clause { sorts, constraint, literals });
    }

    fn literal(&mut self, variables: &[Term]) -> Term {
        let (terms, rng) = (&self.system.terms, &mut self.rng);
        if rng.u8(..5) == 0 {
            return terms.holds(variables[rng.usize(3..5)]).negated_if(rng.bool());
        }
        let factor = [0, -1, -1, 1, -2][rng.usize(..5)];
        let parts = [(variables[rng.usize(..3)], Rational::ONE), (variables[rng.usize(..3)], factor.into())];
        let relation = [Relation::Eq, Relation::Eq, Relation::Eq, Relation::Le, Relation::Ne][rng.usize(..5)];
        terms.atom(terms.combine(parts, rng.i64(-2..=0).into()), relation)
    }

    fn atom(&mut self, positive: bool) -> Literal {
        let (predicates, rng) = (&self.system.predicates, &mut self.rng);
        let (&predicate, sorts) = predicates.iter().nth(rng.usize(..predicates.len())).unwrap();
        let argument = |sort: &Sort| match sort {
            _ if rng.u8(..6) == 0 => Argument::Value(rng.i64(0..2).into()),
            Sort::Bool => Argument::Variable(rng.u32(3..5)),
            _ => Argument::Variable(rng.u32(..3)),
        };
        Literal { positive, predicate, arguments: sorts.iter().map(argument).collect() }
    }
}

fn tuple(literal: &Literal, values: &[Rational]) -> Tuple {
    (literal.predicate, literal.tuple(values))
}

/// Every ground instance whose constraint holds, as its body and its head.
fn ground(system: &ClauseSystem) -> Vec<(Vec<Tuple>, Option<Tuple>)> {
    let mut instances = Vec::new();
    for code in 0..VALUES.pow(3) * 4 {
        let numbers = [1, VALUES, VALUES * VALUES].map(|weight| code / 4 / weight % VALUES);
        let values: Vec<Rational> = numbers.into_iter().chain([code % 2, code / 2 % 2]).map(Rational::from).collect();
        for clause in system.clauses.iter().filter(|clause| clause.admits(&system.terms, &values, |_| Rational::ZERO)) {
            let body = clause.body().map(|literal| tuple(literal, &values)).collect();
            instances.push((body, clause.head().map(|literal| tuple(literal, &values))));
        }
    }
    instances
}

/// The derivable tuples; `None` stands for the goal.
fn least_model(instances: &[(Vec<Tuple>, Option<Tuple>)]) -> BTreeSet<Option<Tuple>> {
    let mut derived = BTreeSet::new();
    loop {
        let applies = |body: &[Tuple]| body.iter().all(|atom| derived.contains(&Some(atom.clone())));
        let heads: BTreeSet<_> =
            instances.iter().filter(|(body, _)| applies(body)).map(|(_, head)| head.clone()).collect();
        if heads == derived {
            return derived;
        }
        derived = heads;
    }
}

fn holds(terms: &Terms, definitions: &Definitions, (symbol, values): &Tuple) -> bool {
    let formal = |leaf, _: &[Rational]| values[terms.as_variable(leaf).unwrap() as usize].clone();
    definitions.get(symbol).is_some_and(|&formula| Evaluator::new(terms, formal).holds(formula))
}

fn is_refutation(system: &ClauseSystem, instances: &[GroundInstance]) -> bool {
    let mut derived = BTreeSet::new();
    let follows = instances.iter().all(|GroundInstance { clause, values }| {
        let clause = &system.clauses[*clause];
        let supported = clause.body().all(|literal| derived.contains(&tuple(literal, values)));
        derived.extend(clause.head().map(|literal| tuple(literal, values)));
        supported && clause.admits(&system.terms, values, |_| Rational::ZERO)
    });
    follows && instances.last().is_some_and(|last| system.clauses[last.clause].head().is_none())
}

/// Publishes the least model as invariants.
fn publish(system: &ClauseSystem, derived: &BTreeSet<Option<Tuple>>, lemmas: &Lemmas) {
    let terms = &system.terms;
    for &symbol in system.predicates.keys() {
        let formals = system.formals(symbol);
        let own = derived.iter().flatten().filter(|tuple| tuple.0 == symbol);
        let points = own.map(|tuple| equations(terms, &formals, &terms.numbers(&tuple.1)));
        lemmas.publish([(symbol, terms.or(points))]);
    }
}

/// Each method comes with whether it proves safety; one that does not may be silent on a safe system.
fn agree_with_explicit_search(methods: &[(Propose, bool)], widest_body: usize) {
    let mut verdicts = [0; 2];
    for seed in 0..SEEDS {
        let system = RandomSystem::system(seed, widest_body);
        let instances = ground(&system);
        let board = Board::default();
        let budget = Budget::unlimited();
        let derived = least_model(&instances);
        let safe = !derived.contains(&None);
        if seed % 5 == 0 {
            publish(&system, &derived, &board.lemmas);
        }
        verdicts[usize::from(safe)] += 1;
        for &(method, proves_safety) in methods {
            let allowance = if safe && !proves_safety { 1_000 } else { ALLOWANCE };
            match budget.within(allowance, || method(&system, &board, &budget)).unwrap().flatten() {
                Some(Proposal::Model(definitions)) => {
                    let holds = |atom: &Tuple| holds(&system.terms, &definitions, atom);
                    let violated =
                        instances.iter().find(|(body, head)| body.iter().all(holds) && !head.iter().any(holds));
                    assert!(safe && violated.is_none(), "seed {seed}: {violated:?}");
                }
                Some(Proposal::Derivation(steps)) => assert!(!safe && is_refutation(&system, &steps), "seed {seed}"),
                None => assert!(safe && !proves_safety, "seed {seed}: no answer"),
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= SEEDS / 8), "{verdicts:?}");
}

#[test]
fn all_methods_agree_with_explicit_search_on_linear_systems() {
    agree_with_explicit_search(&[(frames, true), (k_induction, true), (unrolling, false)], 1);
}

#[test]
fn frames_agree_with_explicit_search_on_several_premises() {
    agree_with_explicit_search(&[(frames, true)], 3);
}

#[test]
fn forward_methods_agree_with_explicit_search_where_they_answer() {
    let mut answers = [0; 2];
    for seed in 0..SEEDS {
        let system = RandomSystem::system(seed, 2);
        let safe = !least_model(&ground(&system)).contains(&None);
        let (board, budget) = (Board::default(), Budget::unlimited());
        for (method, count) in [candidates as Propose, pruned_regions].into_iter().zip(&mut answers) {
            match budget.within(ALLOWANCE / 100, || method(&system, &board, &budget)).unwrap().flatten() {
                Some(Proposal::Model(model)) => {
                    assert!(safe && violations(&system, &model, 1, &budget).unwrap().is_empty(), "seed {seed}")
                }
                Some(Proposal::Derivation(steps)) => assert!(!safe && is_refutation(&system, &steps), "seed {seed}"),
                None => continue,
            }
            *count += 1;
        }
    }
    assert!(answers.iter().all(|&count| count >= SEEDS / 4), "{answers:?}");
}

/// Whether the method finds the system safe; its model or derivation is checked.
fn is_safe(method: Propose, text: &str) -> bool {
    let (system, budget) = (read(text), Budget::unlimited());
    match budget.within(ALLOWANCE, || method(&system, &Board::default(), &budget)).unwrap().flatten().unwrap() {
        Proposal::Model(definitions) => {
            assert!(violations(&system, &definitions, 1, &budget).unwrap().is_empty());
            true
        }
        Proposal::Derivation(steps) => {
            assert!(is_refutation(&system, &steps));
            false
        }
    }
}

#[test]
fn bounds_are_combined_into_a_relation() {
    let text = "(declare-fun P (Real Real) Bool)
        (assert (forall ((x Real) (y Real) (z Real)) (=> (<= x z y) (P x y))))
        (assert (forall ((x Real) (y Real)) (=> (P x y) (P (+ x 1) (+ y 1)))))
        (assert (forall ((x Real) (y Real)) (=> (and (P x y) (>= x 5) (<= y 3)) false)))";
    assert!(is_safe(frames, text));
}

#[test]
fn a_k_inductive_property_becomes_an_ordinary_model() {
    let text = "(declare-fun P (Int Int Int) Bool) (assert (P 1 2 3))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (P x y z) (P y z (+ x y z)))))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (and (P x y z) (< x 0)) false)))";
    assert!(is_safe(k_induction, text));
}

#[test]
fn a_derivation_tree_is_shared() {
    let text = "(declare-fun F (Int Int) Bool) (assert (F 0 0)) (assert (F 1 1))
        (assert (forall ((n Int) (a Int) (b Int)) (=> (and (F n a) (F (+ n 1) b)) (F (+ n 2) (+ a b)))))
        (assert (not (F 7 13)))";
    assert!(!is_safe(frames, text));
}

#[test]
fn a_counterexample_fills_in_inlined_predicates_and_sliced_arguments() {
    let text = "(declare-fun Loop (Int Real Bool) Bool) (declare-fun Body (Int Real Bool) Bool)
        (assert (Loop 0 0.5 true))
        (assert (forall ((i Int) (log Real) (b Bool)) (=> (Loop i log b) (Body (+ i 1) (* 3 log) (not b)))))
        (assert (forall ((i Int) (log Real) (b Bool)) (=> (Body i log b) (Loop (+ i 1) log b))))
        (assert (forall ((log Real) (b Bool)) (not (Loop 12 log b))))";
    for method in [frames, k_induction, pruned_regions, unrolling] {
        assert!(!is_safe(method, text));
    }
}

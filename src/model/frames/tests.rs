//! The three methods against explicit-state search, on random systems over a few values.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::{k_induction, property_directed, unroll};
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{
    Argument, Clause, ClauseSystem, Definitions, Evaluator, GroundInstance, Literal, Sort, Symbol, SymbolInfo, Term,
    Terms,
};
use crate::model::{Lemmas, Proposal};

type Method = fn(&ClauseSystem, &Lemmas, &Budget) -> Result<Option<Proposal>, Exhausted>;
type Tuple = (Symbol, Vec<Rational>);

/// Each clause keeps its numbers in `0..VALUES`.
const VALUES: i64 = 4;

struct Generator {
    rng: Rng,
    system: ClauseSystem,
}

impl Generator {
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
        let mut generator = Generator { rng, system };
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
    (literal.predicate, literal.arguments.iter().map(|argument| argument.value(values).clone()).collect())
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
        let points = own.map(|tuple| crate::model::horn::equations(terms, &formals, &terms.numbers(&tuple.1)));
        lemmas.publish([(symbol, terms.or(points))]);
    }
}

/// A method that cannot prove safety may stay silent on a safe system.
fn agrees_with_explicit_search(method: Method, widest_body: usize, proves_safety: bool) {
    let mut verdicts = [0; 2];
    for seed in 0..80 {
        let system = Generator::system(seed, widest_body);
        let (instances, lemmas, budget) = (ground(&system), Lemmas::default(), Budget::unlimited());
        let derived = least_model(&instances);
        let safe = !derived.contains(&None);
        if seed % 5 == 0 {
            publish(&system, &derived, &lemmas);
        }
        verdicts[usize::from(safe)] += 1;
        let allowance = if safe && !proves_safety { 3_000 } else { 20_000_000 };
        match budget.within(allowance, || method(&system, &lemmas, &budget)).unwrap().flatten() {
            Some(Proposal::Model(definitions)) => {
                let holds = |atom: &Tuple| holds(&system.terms, &definitions, atom);
                let violated = instances.iter().find(|(body, head)| body.iter().all(holds) && !head.iter().any(holds));
                assert!(safe && violated.is_none(), "seed {seed}: {violated:?}");
            }
            Some(Proposal::Derivation(steps)) => assert!(!safe && is_refutation(&system, &steps), "seed {seed}"),
            None => assert!(safe && !proves_safety, "seed {seed}: no answer"),
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn frames_decide_linear_systems() {
    agrees_with_explicit_search(property_directed, 1, true);
}

#[test]
fn frames_decide_systems_with_several_premises() {
    agrees_with_explicit_search(property_directed, 3, true);
}

#[test]
fn k_induction_decides_linear_systems() {
    agrees_with_explicit_search(k_induction, 1, true);
}

#[test]
fn unrolling_finds_every_counterexample() {
    agrees_with_explicit_search(unroll, 1, false);
}

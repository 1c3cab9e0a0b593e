//! Random formulas: every model is evaluated, every refutation goes through the kernel, and small
//! domains are enumerated.

use fastrand::Rng;

use super::{Decision, Laziness, Solver, decide};
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Limits};
use crate::certificate::kernel::{check_derivation, check_refutation};
use crate::certificate::{Inference, Proof};
use crate::logic::{Assertion, Evaluator, Node, Problem, Sort, SortInfo, Symbol, SymbolInfo, Term};
use crate::read::{Encoding, Format, Source, read};
use crate::verify::elaborate;

fn budget() -> Budget {
    Budget::new(Limits { steps: Some(20_000_000), ..Limits::default() })
}

pub(super) struct Generator {
    rng: Rng,
    pub problem: Problem,
    pub numbers: Vec<Term>,
    elements: Vec<Term>,
    formulas: Vec<Term>,
    /// A function on numbers, a function on elements, and a predicate on a number, an element and a Boolean.
    symbols: Option<[Symbol; 3]>,
}

impl Generator {
    pub fn new(seed: u64, sorts: &[Sort], with_symbols: bool) -> Generator {
        let mut problem = Problem::default();
        let terms = problem.terms.clone();
        let opaque = terms.add_sort(SortInfo { name: "U".into(), elements: Vec::new() });
        problem.sorts.push(opaque);
        let mut declare = |arguments: &[Sort], result| {
            let name = format!("s{}", problem.symbols.len());
            let symbol = terms.add_symbol(SymbolInfo { name, arguments: arguments.into(), result, definition: None });
            problem.symbols.push(symbol);
            symbol
        };
        let numbers = sorts.iter().map(|&sort| terms.apply(declare(&[], Some(sort)), [])).collect();
        let elements = (0..3).map(|_| terms.apply(declare(&[], Some(opaque)), [])).collect();
        let formulas = (0..2).map(|_| terms.apply(declare(&[], None), [])).collect();
        let symbols = with_symbols.then(|| {
            let predicate = declare(&[Sort::Real, opaque, Sort::Bool], None);
            [declare(&[Sort::Real], Some(sorts[0])), declare(&[opaque], Some(opaque)), predicate]
        });
        Generator { rng: Rng::with_seed(seed), problem, numbers, elements, formulas, symbols }
    }

    /// Adds a few terms and formulas to the pools, and returns a clause over the formulas.
    pub fn clause(&mut self) -> Vec<Term> {
        let Generator { rng, numbers, elements, formulas, .. } = self;
        let terms = &self.problem.terms;
        let pick = |rng: &mut Rng, pool: &[Term]| pool[rng.usize(..pool.len())];
        let literal = |rng: &mut Rng, pool: &[Term]| pick(rng, pool).negated_if(rng.bool());
        for _ in 0..4 {
            let [p, q, r] = [(); 3].map(|()| literal(rng, formulas));
            let [x, y, z] = [(); 3].map(|()| pick(rng, numbers));
            let [a, b] = [(); 2].map(|()| pick(rng, elements));
            let parts = [(x, rng.i64(1..4).into()), (y, rng.i64(-3..3).into())];
            let sum = terms.sum(terms.combine(parts, rng.i64(-2..3).into()));
            match (rng.u8(..if self.symbols.is_some() { 22 } else { 14 }), self.symbols) {
                (0, _) => formulas.push(terms.and([p, q, r])),
                (1, _) => formulas.push(terms.xor(p, q)),
                (2, _) => formulas.push(terms.ite(p, q, r)),
                (3, _) => numbers.push(terms.ite(p, sum, z)),
                (4, _) => numbers.push(terms.modulo(sum, &rng.i64(2..5).into())),
                (5, _) => numbers.push(terms.ite(p, terms.number(rng.i64(0..3).into()), terms.number(Rational::ONE))),
                (6 | 7, _) => formulas.push(terms.equal(sum, z)),
                (8 | 9, _) => formulas.push(terms.compare(x, Relation::Lt, terms.number(rng.i64(-2..3).into()))),
                (14 | 15, Some([f, ..])) => numbers.push(terms.apply(f, [x])),
                (16, Some([_, g, _])) => elements.push(terms.apply(g, [a])),
                (17 | 18, Some([.., predicate])) => formulas.push(terms.apply(predicate, [x, a, terms.truth(p)])),
                (19 | 20, _) => formulas.push(terms.equal(a, b)),
                (21, _) => formulas.push(terms.equal(x, y)),
                _ => formulas.push(terms.compare(sum, Relation::Le, z)),
            }
        }
        (0..rng.usize(1..4)).map(|_| literal(rng, &formulas[formulas.len().saturating_sub(8)..])).collect()
    }

    pub fn assert(&mut self, formula: Term) {
        self.problem.assertions.push(Assertion {
            formula,
            variable_names: Vec::new(),
            line: 1,
            column: 1,
            text: String::new(),
        });
    }
}

/// Decides a problem, checks the certificate, and returns whether it is satisfiable.
pub(super) fn certified(problem: &Problem, laziness: Laziness, seed: u64) -> bool {
    let proof = Proof::default();
    let decision = decide(problem, laziness, Some(&proof), seed, &budget()).unwrap();
    confirmed(problem, decision, &proof, &budget())
}

/// Checks the model or the refutation of a decision, and returns whether it is a model.
pub(super) fn confirmed(problem: &Problem, decision: Decision, proof: &Proof, budget: &Budget) -> bool {
    let terms = &*problem.terms;
    let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
    match decision {
        Decision::Sat(interpretation) => {
            let mut evaluator = Evaluator::new(terms, |term, point: &[Rational]| {
                let Node::Apply(symbol, _) = terms.node(term) else { unreachable!() };
                let value = interpretation.value(terms, *symbol, point);
                assert!(value.is_integer() || !terms.is_integral(term));
                value
            });
            assert!(inputs.iter().all(|&input| evaluator.holds(input)));
            true
        }
        Decision::Unsat(root) => {
            let root = elaborate(terms, proof, root.unwrap(), budget).unwrap();
            check_refutation(terms, &inputs, proof, root).unwrap();
            false
        }
    }
}

fn certified_script(text: &str) -> bool {
    let document = read(&Source::from_text("test", text), Format::SmtLib, Encoding::Ternary, &budget()).unwrap();
    certified(&document.problem, Laziness::Less, 0)
}

const SORTS: [[Sort; 3]; 3] = [[Sort::Real; 3], [Sort::Int; 3], [Sort::Int, Sort::Real, Sort::Int]];

#[test]
fn random_problems_are_certified_in_both_modes() {
    let mut satisfiable = 0;
    for seed in 0..200 {
        let mut generator = Generator::new(seed, &SORTS[seed as usize % 3], seed % 2 == 0);
        for _ in 0..14 {
            let clause = generator.clause();
            generator.assert(generator.problem.terms.or(clause));
        }
        let verdict = certified(&generator.problem, Laziness::Less, 0);
        assert_eq!(certified(&generator.problem, Laziness::Full, seed), verdict);
        satisfiable += usize::from(verdict);
    }
    assert!((30..170).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn bounded_problems_agree_with_enumeration() {
    for seed in 0..150 {
        let mut generator = Generator::new(seed, &[Sort::Int; 2], false);
        let terms = generator.problem.terms.clone();
        let unknowns = [&generator.numbers[..], &generator.formulas].concat();
        let mut parts: Vec<Term> = (0..6).map(|_| terms.or(generator.clause())).collect();
        parts.extend(unknowns[..2].iter().map(|&x| terms.equal(x, terms.modulo(x, &4.into()))));
        let formula = terms.and(parts);
        generator.assert(formula);
        let solves = |point: i64| {
            let values = [point & 3, point >> 2 & 3, point >> 4 & 1, point >> 5];
            let value = |term, _: &[Rational]| values[unknowns.iter().position(|&x| x == term).unwrap()].into();
            Evaluator::new(&terms, value).holds(formula)
        };
        assert_eq!(certified(&generator.problem, Laziness::Less, seed), (0..64).any(solves));
    }
}

#[test]
fn incremental_checks_with_retired_clauses_and_interruptions() {
    for seed in 0..30 {
        let mut generator = Generator::new(seed, &SORTS[seed as usize % 3], seed % 2 == 0);
        let (terms, proof) = (generator.problem.terms.clone(), Proof::default());
        let mut solver = Solver::new(&terms, Some(&proof));
        let (mut inputs, mut switches, mut refutations) = (Vec::new(), Vec::new(), Vec::new());
        for round in 0..100 {
            if round < 10 || round % 15 == 0 {
                switches.push(terms.holds(terms.fresh_variable(Sort::Bool)));
                let mut added = vec![terms.or(generator.clause().into_iter().chain([!switches[switches.len() - 1]]))];
                added.extend((switches.len() > 6).then(|| !switches.remove(generator.rng.usize(..6))));
                for input in added {
                    solver.add_clause(&[input], Some(proof.add([input], Inference::Input)));
                    inputs.push(input);
                }
            }
            let Generator { rng, formulas, .. } = &mut generator;
            let mut assumptions: Vec<Term> = switches.iter().copied().filter(|_| rng.u8(..4) > 0).collect();
            assumptions.extend((0..3).map(|_| formulas[rng.usize(..formulas.len())].negated_if(rng.bool())));
            let budget = budget();
            budget.within(rng.u64(..20), || solver.check(&assumptions, &budget)).unwrap();
            if solver.check(&assumptions, &budget).unwrap() {
                assert!(inputs.iter().chain(&assumptions).all(|&formula| solver.holds(formula)));
            } else {
                assert!(solver.core().iter().all(|formula| assumptions.contains(formula)));
                assert!(proof.clause(solver.refutation()).iter().all(|&literal| solver.core().contains(&!literal)));
                refutations.push(solver.refutation());
            }
        }
        // One step over all of them has the kernel check each lemma once.
        let all = proof.add([Term::TRUE], Inference::Propagation(refutations.into()));
        check_derivation(&terms, &inputs, &proof, all).unwrap();
    }
}

#[test]
fn a_long_search_keeps_its_proof() {
    let pigeons: Vec<String> = (0..7).map(|pigeon| format!("p{pigeon}")).collect();
    let mut text = String::new();
    for pigeon in &pigeons {
        text += &format!("(declare-const {pigeon} Int) (assert (<= 1 {pigeon} 6))");
    }
    assert!(!certified_script(&format!("{text} (assert (distinct {}))", pigeons.join(" "))));
}

#[test]
fn theories_combine() {
    let declarations = "(declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-const r Real)
        (declare-fun f (Int) Int) (declare-fun P (Int) Bool)";
    for (formula, satisfiable) in [
        ("(and (= y (+ x 1)) (P (+ x 1)) (not (P y)))", false),
        ("(and (<= 1 x 2) (distinct (f x) (f 1) (f 2)))", false),
        ("(and (<= 1 x 3) (distinct (f x) (f 1) (f 2)))", true),
        ("(and (= (f (f (f x))) x) (= (f (f (f (f (f x))))) x) (distinct (f x) x))", false),
        ("(and (= (+ x (* 2 y)) 1) (= x (* 4 z)))", false),
        ("(and (<= 1 (- (* 3 x) (* 3 y) z) 2) (<= 0 z 0))", false),
        ("(and (= (mod (+ x y) 6) 1) (= (mod (- x y) 4) 2))", false),
        ("(and (< (to_real x) r) (< r (to_real y)) (= (to_int r) x) (is_int (* 3.0 r)))", true),
    ] {
        assert_eq!(certified_script(&format!("{declarations} (assert {formula})")), satisfiable, "{formula}");
    }
}

#[test]
fn a_chain_of_congruences_is_found_in_one_round() {
    let nested = |inner: &str| format!("{}{inner}{}", "(f ".repeat(60), ")".repeat(60));
    let declarations = "(declare-sort U 0) (declare-fun f (U) U) (declare-const a U) (declare-const b U)";
    assert!(!certified_script(&format!(
        "{declarations} (assert (= a b)) (assert (distinct {} {}))",
        nested("a"),
        nested("b")
    )));
}

/// The steps that it takes to see that a grid of boxes covers the box around it.
fn steps_to_cover(sides: &[i64]) -> u64 {
    let problem = Problem::default();
    let terms = &*problem.terms;
    let within = |axis: usize, low: i64, high: i64| {
        let (x, number) = (terms.variable(axis as u32, Sort::Real), |value: i64| terms.number(value.into()));
        [terms.compare(number(low), Relation::Le, x), terms.compare(x, Relation::Lt, number(high))]
    };
    let (mut solver, budget) = (Solver::new(terms, None), budget());
    let mut cells: Vec<i64> = (0..sides.iter().product()).collect();
    Rng::with_seed(1).shuffle(&mut cells);
    for mut cell in cells {
        let bounds = sides.iter().enumerate().flat_map(|(axis, side)| {
            let low = cell % side;
            cell /= side;
            within(axis, low, low + 1)
        });
        solver.assert(!terms.and(bounds));
    }
    solver.assert(terms.and(sides.iter().enumerate().flat_map(|(axis, &side)| within(axis, 0, side))));
    assert_eq!(solver.check(&[], &budget), Ok(false));
    budget.spent()
}

#[test]
fn covering_by_boxes_takes_nearly_linear_work() {
    for (small, large) in
        [(&[500][..], &[5000][..]), (&[22, 22], &[70, 70]), (&[250, 2], &[2500, 2]), (&[5, 5, 5, 4], &[9, 9, 8, 8])]
    {
        let (few, many) = (steps_to_cover(small), steps_to_cover(large));
        assert!(many < 20 * few, "{large:?}: {few} and {many} steps");
    }
}

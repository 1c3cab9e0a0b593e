//! Random formulas over a few small integers, against their truth tables.

use fastrand::Rng;

use super::*;
use crate::budget::Budget;
use crate::certificate::Interpretation;
use crate::logic::{Node, Problem, Sort, Symbol, Term};
use crate::print;
use crate::quantifiers::oracle::{Generator, assert, declare, is_model};
use crate::read::Format;

/// Where the constants are tried: at the borders that small numerals make, and between them.
fn grid(problem: &Problem) -> Vec<Interpretation> {
    let mut points = vec![Interpretation::default()];
    for &symbol in &problem.symbols {
        let number = |halves: i64| problem.terms.number(crate::arith::Rational::ratio(halves, 2));
        let values: Vec<Term> = match problem.terms.symbol(symbol).result {
            None => vec![Term::TRUE, Term::FALSE],
            Some(Sort::Int) => (-1..3).map(|whole| number(2 * whole)).collect(),
            Some(_) => (-1..4).map(number).collect(),
        };
        let extended = |point: &Interpretation, value: Term| {
            let mut point = point.clone();
            point.definitions.insert(symbol, value);
            point
        };
        points = points.iter().flat_map(|point| values.iter().map(move |&value| extended(point, value))).collect();
    }
    points
}

fn holds(problem: &Problem, point: &Interpretation, formula: Term) -> bool {
    let mut problem = problem.clone();
    assert(&mut problem, formula);
    is_model(&problem, point)
}

fn with_constants(sorts: &[Option<Sort>]) -> Problem {
    let mut problem = Problem::default();
    for &sort in sorts {
        declare(&mut problem, &[], sort);
    }
    problem
}

#[test]
fn elimination_keeps_the_truth_table() {
    let mut rng = Rng::with_seed(1);
    let mut quantified = 0;
    for _ in 0..120 {
        let problem = with_constants(&[Some(Sort::Int), Some(Sort::Int), None]);
        let sorts = [Sort::Int, Sort::Int, Sort::Bool];
        let formula =
            Generator { rng: &mut rng, problem: &problem, sorts: &sorts, bounded: true, scope: Vec::new() }.formula(3);
        let result = verified_quantifier_free(&problem.terms, formula, &Budget::unlimited()).unwrap();
        quantified += usize::from(problem.terms.has_quantifier(formula));
        assert!(!problem.terms.has_quantifier(result));
        for point in grid(&problem) {
            assert_eq!(holds(&problem, &point, result), holds(&problem, &point, formula));
        }
    }
    assert!(quantified > 30, "{quantified}");
}

#[test]
fn elimination_over_the_reals_agrees_with_deciding_each_point() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..40 {
        let problem = with_constants(&[Some(Sort::Real); 2]);
        let terms = &*problem.terms;
        let formula =
            Generator { rng: &mut rng, problem: &problem, sorts: &[Sort::Real], bounded: false, scope: Vec::new() }
                .formula(3);
        let result = verified_quantifier_free(terms, formula, &Budget::unlimited()).unwrap();
        for point in grid(&problem).into_iter().step_by(3) {
            let mut values =
                point.definitions.iter().map(|(&symbol, &value)| (terms.apply(symbol, []), value)).collect();
            let sentence = terms.rewrite(formula, &mut values, |_| None);
            assert_eq!(
                crate::verify::is_valid(terms, &[sentence], &Budget::unlimited()),
                Ok(holds(&problem, &point, result))
            );
        }
    }
}

#[test]
fn interpolants_meet_their_three_conditions() {
    let mut rng = Rng::with_seed(3);
    let mut proper = 0;
    for round in 0..400 {
        let sort = [Sort::Int, Sort::Real][round % 2];
        let problem = with_constants(&[Some(sort), Some(sort), Some(sort), None]);
        let terms = &*problem.terms;
        let mut part = |symbols: &[Symbol]| {
            let problem = Problem { symbols: symbols.to_vec(), ..problem.clone() };
            let mut generator =
                Generator { rng: &mut rng, problem: &problem, sorts: &[sort], bounded: false, scope: Vec::new() };
            let formulas = std::iter::repeat_with(|| generator.formula(1));
            terms.and(
                formulas.filter(|&formula| formula.positive() != Term::TRUE && !terms.has_quantifier(formula)).take(2),
            )
        };
        let parts = [part(&problem.symbols[..2]), part(&problem.symbols[1..3]), part(&problem.symbols[1..])];
        let points = grid(&problem);
        let found = match interpolants(terms, &parts, Term::TRUE, &Budget::unlimited()) {
            Err(NoFormula::Satisfiable) => {
                assert_eq!(crate::verify::is_valid(terms, &[!terms.and(parts)], &Budget::unlimited()), Ok(false));
                continue;
            }
            other => other.unwrap(),
        };
        let chain = [Term::TRUE, found[0], found[1], Term::FALSE];
        for (link, part) in chain.windows(2).zip(parts) {
            assert!(points.iter().all(|point| holds(&problem, point, terms.or([!link[0], !part, link[1]]))));
        }
        for (split, &interpolant) in (1..).zip(&found) {
            let occurs = |term: &Term, parts: &[Term]| terms.subterms(parts.iter().copied(), |_| true).contains(term);
            let mut constants = terms.subterms([interpolant], |_| true);
            constants.retain(|&term| matches!(terms.node(term), Node::Apply(..)));
            assert!(
                constants.iter().all(|constant| occurs(constant, &parts[..split]) && occurs(constant, &parts[split..]))
            );
            proper += usize::from(!constants.is_empty());
        }
    }
    assert!(proper > 30, "{proper}");
}

#[test]
fn a_short_formula_is_merged_and_has_no_implied_atom() {
    for (long, short) in [
        ("x > 0 and y > 0 and x <= y", "x > 0 and x <= y"),
        ("(0 < x < 1 and y > x) or (x = 1 and y > 1) or (1 < x < y)", "x > 0 and x < y"),
        ("n = 1 or n = 2 or n = 3 or n = 7", "1 <= n <= 3 or n = 7"),
        ("(x < 3 or x > 3) and (y > 0 or y > 1)", "x != 3 and y > 0"),
        ("(n >= 0 and n mod 2 = 0 and n < 9) or (n > 5 and n mod 2 = 0)", "n >= 0 and n mod 2 = 0"),
        ("(n + 1) mod 2 != 0", "n mod 2 = 0"),
        ("n mod 2 != 0", "n mod 2 = 1"),
        ("(n - 7) mod 30 = 0", "n mod 30 = 7"),
        ("is_int(x + 5)", "is_int(x)"),
        ("x < y or y < 1 or x >= 1", "true"),
    ] {
        let problem = Problem::parse(&format!("const x, y: Real. const n: Int. assume {long}."), Format::Scl).unwrap();
        let formula = problem.terms.and(problem.assertions.iter().map(|assertion| assertion.formula));
        let result = shorten(&problem.terms, formula, Term::TRUE, u64::MAX, &Budget::unlimited()).unwrap();
        assert_eq!(print::formula(&problem.terms, result, Format::Scl, &[]), short);
    }
}

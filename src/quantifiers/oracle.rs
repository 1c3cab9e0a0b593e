//! For tests: random quantified problems whose variables have few values, and their truth by brute force.

use fastrand::Rng;

use crate::arith::{Rational, Relation};
use crate::budget::Budget;
use crate::certificate::kernel::check_derivation;
use crate::certificate::{Interpretation, Proof, StepId};
use crate::logic::{Assertion, Evaluator, Node, Problem, Sort, Symbol, SymbolInfo, Term, Terms};
use crate::testing::tuples;
use crate::verify::elaborate;

/// Quantifiers keep their Int variables within `0..INTEGERS`.
pub(crate) const INTEGERS: i64 = 3;

pub(crate) fn declare(problem: &mut Problem, arguments: &[Sort], result: Option<Sort>) -> Symbol {
    let name = format!("s{}", problem.symbols.len());
    let symbol = problem.terms.add_symbol(SymbolInfo { name, arguments: arguments.to_vec(), result, definition: None });
    problem.symbols.push(symbol);
    symbol
}

pub(crate) fn assert(problem: &mut Problem, formula: Term) {
    problem.assertions.push(Assertion { formula, variable_names: Vec::new(), line: 1, column: 1, text: String::new() });
}

pub(crate) fn in_range(terms: &Terms, term: Term) -> Term {
    let [low, high] = [0, INTEGERS].map(|bound| terms.number(bound.into()));
    terms.and([terms.compare(low, Relation::Le, term), terms.compare(term, Relation::Lt, high)])
}

/// Expands the step and has the kernel check it.
pub(crate) fn check_step(problem: &Problem, proof: &Proof, step: StepId) {
    let inputs: Vec<Term> = problem.assertions.iter().map(|assertion| assertion.formula).collect();
    let step = elaborate(&problem.terms, proof, step, &Budget::unlimited()).unwrap();
    check_derivation(&problem.terms, &inputs, proof, step).unwrap();
}

pub(crate) fn is_model(problem: &Problem, model: &Interpretation) -> bool {
    problem.assertions.iter().all(|assertion| holds(&problem.terms, model, assertion.formula, &[]))
}

fn holds(terms: &Terms, model: &Interpretation, formula: Term, values: &[(Term, Rational)]) -> bool {
    let leaf = |leaf: Term, point: &[Rational]| match terms.node(leaf) {
        Node::Apply(symbol, _) => model.value(terms, *symbol, point),
        Node::Forall(variables, body) => {
            let bindings = |&variable: &Term| {
                let size = model.closed(terms.sort(variable).unwrap()).size().map_or(INTEGERS, i64::from);
                (0..size).map(|value| (variable, Rational::from(value))).collect()
            };
            let holds_at = |point: &Vec<_>| holds(terms, model, *body, &[values, &point[..]].concat());
            i64::from(tuples(variables.iter().map(bindings)).iter().all(holds_at)).into()
        }
        _ => values.iter().rfind(|entry| entry.0 == leaf).unwrap().1.clone(),
    };
    Evaluator::new(terms, leaf).holds(formula)
}

pub(crate) struct Generator<'a> {
    pub rng: &'a mut Rng,
    pub problem: &'a Problem,
    /// The sorts of variables. The problem has a constant of each that has no numerals.
    pub sorts: &'a [Sort],
    /// Whether Int variables are kept in range.
    pub bounded: bool,
    pub scope: Vec<Term>,
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).copied()
    }

    fn application(&mut self, result: Option<Sort>, depth: u32) -> Option<Term> {
        let terms = &*self.problem.terms;
        let mut symbols = self.problem.symbols.clone();
        symbols.retain(|&s| terms.symbol(s).result == result && (depth > 0 || terms.symbol(s).arguments.is_empty()));
        let symbol = self.pick(&symbols)?;
        let arguments: Vec<Term> =
            terms.symbol(symbol).arguments.iter().map(|&sort| self.term(sort, depth - 1)).collect();
        Some(terms.apply(symbol, arguments))
    }

    /// An Int term stays in range.
    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let terms = &*self.problem.terms;
        let variables: Vec<Term> = self.scope.iter().copied().filter(|&v| terms.sort(v) == Some(sort)).collect();
        let found = match self.rng.u32(..10) {
            0 if depth > 0 && sort == Sort::Bool => Some(terms.truth(self.formula(depth - 1))),
            0 if depth > 0 => Some(terms.ite(self.formula(depth - 1), self.term(sort, 0), self.term(sort, 0))),
            1 if sort == Sort::Int => {
                let mirrored = terms.combine([(self.term(sort, 0), -Rational::ONE)], (INTEGERS - 1).into());
                Some(terms.sum(mirrored))
            }
            2 if !matches!(sort, Sort::Opaque(_)) => Some(terms.number(self.rng.i64(0..2).into())),
            2 | 3 => None,
            _ => self.pick(&variables),
        };
        found.or_else(|| self.application(Some(sort), depth)).unwrap_or_else(|| terms.number(Rational::ONE))
    }

    fn atom(&mut self, depth: u32) -> Term {
        let terms = &*self.problem.terms;
        if let Some(atom) = (self.rng.u32(..3) > 0).then(|| self.application(None, depth + 1)).flatten()
            && (terms.has_variable(atom) || self.rng.u32(..4) == 0)
        {
            return atom;
        }
        let sort = self.pick(self.sorts).unwrap();
        if !matches!(sort, Sort::Int | Sort::Real) {
            return terms.equal(self.term(sort, depth), self.term(sort, depth));
        }
        let mut parts = Vec::new();
        for _ in 0..self.rng.u32(2..4) {
            let sort = self.pick(self.sorts).filter(|sort| matches!(sort, Sort::Int | Sort::Real)).unwrap_or(sort);
            let term = self.term(sort, depth);
            let term = if sort == Sort::Int && self.rng.u32(..8) == 0 { terms.modulo(term, &2.into()) } else { term };
            parts.push((term, self.pick(&[1, -1, 1, -1, 2, -3]).unwrap().into()));
        }
        let relation = self.pick(&[Relation::Le, Relation::Lt, Relation::Eq]).unwrap();
        terms.atom(terms.combine(parts, self.rng.i64(-2..3).into()), relation)
    }

    /// Variables are numbered by their depth, so neighbouring quantifiers share them.
    pub fn formula(&mut self, depth: u32) -> Term {
        let terms = &*self.problem.terms;
        let formula = match if depth == 0 { 0 } else { self.rng.u32(..12) } {
            0 | 1 => self.atom(depth.min(2)),
            2 => terms.xor(self.formula(depth - 1), self.formula(depth / 2)),
            3 => terms.ite(self.formula(depth / 2), self.formula(depth - 1), self.formula(depth / 2)),
            4..8 if self.scope.len() < 4 => {
                let outer = self.scope.len();
                for index in outer..outer + 1 + usize::from(self.rng.u32(..4) == 0) {
                    let sort = self.pick(self.sorts).unwrap();
                    self.scope.push(terms.variable(index as u32, sort));
                }
                let body = self.formula(depth - 1);
                let variables = self.scope.split_off(outer);
                let integers = variables.iter().filter(|&&v| self.bounded && terms.sort(v) == Some(Sort::Int));
                terms.forall(&variables, terms.implies(terms.and(integers.map(|&v| in_range(terms, v))), body))
            }
            _ => terms.and((0..self.rng.u32(2..4)).map(|_| self.formula(depth - 1))),
        };
        formula.negated_if(self.rng.bool())
    }
}

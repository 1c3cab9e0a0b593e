//! The values of terms in a solution.
//!
//! Nothing is copied out of the solver: values are read on demand, and those of compound terms are
//! remembered until the next check.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::encode::Encoder;
use crate::arith::Rational;
use crate::certificate::Interpretation;
use crate::logic::{Evaluator, Node, Problem, Sort, SortId, Symbol, Term};

#[derive(Default)]
pub(super) struct Valuation {
    delta: OnceCell<Rational>,
    /// For each symbol with arguments, an application at each point where there is one.
    tables: BTreeMap<Symbol, BTreeMap<Vec<Rational>, Term>>,
    known: RefCell<FxHashMap<Term, Rational>>,
}

impl Valuation {
    /// Reads the encoder's solution. Also returns pairs of applications that have equal arguments
    /// and different values; it is a model just if there are none.
    pub fn read(encoder: &Encoder) -> (Valuation, Vec<(Term, Term)>) {
        let (mut model, mut clashes) = (Valuation::default(), Vec::new());
        for &application in &encoder.applications {
            let Node::Apply(symbol, arguments) = encoder.terms.node(application) else { continue };
            let point = arguments.iter().map(|&argument| model.observed(encoder, argument)).collect();
            let first = *model.tables.entry(*symbol).or_default().entry(point).or_insert(application);
            if first != application && model.leaf(encoder, first) != model.leaf(encoder, application) {
                clashes.push((first, application));
            }
        }
        (model, clashes)
    }

    /// The value of an application or of one of its arguments.
    pub fn observed(&self, encoder: &Encoder, term: Term) -> Rational {
        match encoder.terms.node(term) {
            Node::Number(value) => value.clone(),
            Node::Sum(sum) => sum.evaluate(|leaf| self.leaf(encoder, leaf)),
            Node::Truth(formula) => self.leaf(encoder, *formula),
            _ => self.leaf(encoder, term),
        }
    }

    /// What the trail or the tableau says of a term, and 0 if neither knows it.
    fn leaf(&self, encoder: &Encoder, term: Term) -> Rational {
        if let Some(solution) = encoder.solution(term) {
            return solution.evaluate(|leaf| self.leaf(encoder, leaf));
        }
        let tableau = &encoder.arithmetic.tableau;
        let Some(variable) = encoder.arithmetic.variable(term) else {
            return i64::from(encoder.find(term).is_some_and(|literal| encoder.sat.trail().is_true(literal))).into();
        };
        let value = tableau.value(variable);
        if value.infinitesimal.is_zero() {
            return value.real.clone();
        }
        value.at(self.delta.get_or_init(|| tableau.concrete_delta()))
    }

    pub fn value(&self, encoder: &Encoder, term: Term) -> Rational {
        let valuation = |term: Term, point: &[Rational]| match encoder.terms.node(term) {
            Node::Apply(symbol, _) if !point.is_empty() => {
                let application = self.tables.get(symbol).and_then(|table| table.get(point));
                application.map_or(Rational::ZERO, |&application| self.leaf(encoder, application))
            }
            _ => self.leaf(encoder, term),
        };
        let mut evaluator = Evaluator::resume(encoder.terms, valuation, self.known.take());
        let value = evaluator.value(term);
        self.known.replace(evaluator.into_known());
        value
    }

    /// A definition of each of the problem's symbols.
    pub fn interpretation(&self, encoder: &Encoder, problem: &Problem) -> Interpretation {
        let terms = encoder.terms;
        let mut elements: BTreeMap<SortId, BTreeMap<Rational, i64>> = BTreeMap::new();
        let mut rename = |value: Rational, sort: Option<Sort>| match sort {
            None => Term::from_bool(value.is_one()),
            Some(Sort::Opaque(id)) => {
                let universe = elements.entry(id).or_default();
                let next = universe.len() as i64;
                terms.number((*universe.entry(value).or_insert(next)).into())
            }
            Some(_) => terms.number(value),
        };
        let mut interpretation = Interpretation::default();
        let mut graphs = Vec::new();
        for &symbol in &problem.symbols {
            let info = terms.symbol(symbol);
            if info.arguments.is_empty() {
                let value = self.leaf(encoder, terms.apply(symbol, []));
                interpretation.definitions.insert(symbol, rename(value, info.result));
                continue;
            }
            let rows = self.tables.get(&symbol).into_iter().flatten().map(|(point, &application)| {
                let point = point.iter().zip(&info.arguments).map(|(value, &sort)| rename(value.clone(), Some(sort)));
                (point.collect::<Vec<_>>(), rename(self.leaf(encoder, application), info.result))
            });
            graphs.push((symbol, rows.collect::<Vec<_>>()));
        }
        interpretation.universes = elements.iter().map(|(id, universe)| (*id, universe.len() as u32)).collect();
        for (symbol, rows) in graphs {
            let formals = interpretation.formals(terms, symbol);
            let at = |point: &[Term]| terms.and(formals.iter().zip(point).map(|(&x, &value)| terms.equal(x, value)));
            let default = interpretation.definition(terms, symbol);
            let rows = rows.iter().filter(|row| row.1 != default);
            let body = match terms.symbol(symbol).result {
                None => terms.or(rows.map(|(point, _)| at(point))),
                Some(_) => rows.rev().fold(default, |rest, (point, value)| terms.ite(at(point), *value, rest)),
            };
            interpretation.definitions.insert(symbol, body);
        }
        interpretation
    }
}

//! A model as users see it: symbols by name, and values by sort.

use std::fmt;

use super::CertificateError;
use crate::arith::Rational;
use crate::budget::Budget;
use crate::certificate::{self, CheckError, Interpretation};
use crate::logic::{Assertion, Evaluator, Node, Problem, Sort, Symbol, Term};
use crate::print;
use crate::read::Format;
use crate::verify::prove_obligations;

/// The value of an argument, a constant or a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A value of Real or Int.
    Number(Rational),
    /// A value of Bool.
    Bool(bool),
    /// A value of an enumeration by its name. Those of an uninterpreted sort `S` are `@S_0`, `@S_1`, ….
    /// An array is given as its SMT-LIB text.
    Element(String),
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Value {
        Value::Number(number)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Value {
        Value::Number(number.into())
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<&str> for Value {
    fn from(name: &str) -> Value {
        Value::Element(name.to_owned())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Element(name) => name.fmt(f),
        }
    }
}

/// A question to a [`Model`] names no symbol of the problem, or has arguments that do not fit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct EvaluationError(pub(super) String);

/// A definition of every declared symbol that makes the problem true. It displays as in a `.scl` file.
#[derive(Clone)]
pub struct Model {
    pub(crate) declarations: Problem,
    pub(crate) negated_conjecture: Option<Term>,
    pub(crate) interpretation: Interpretation,
}

impl Model {
    pub(super) fn new(problem: &Problem, interpretation: Interpretation) -> Model {
        let negated_conjecture =
            problem.conjecture.as_ref().map(|conjecture| problem.assertions[conjecture.assertion].formula);
        Model { declarations: problem.declarations(), negated_conjecture, interpretation }
    }

    /// Whether a predicate holds at a point.
    pub fn holds(&self, predicate: &str, point: &[Value]) -> Result<bool, EvaluationError> {
        match self.value(predicate, point)? {
            Value::Bool(truth) => Ok(truth),
            _ => Err(EvaluationError(format!("`{predicate}` is not a predicate"))),
        }
    }

    /// The value of a constant, or of a function or predicate at a point.
    pub fn value(&self, name: &str, point: &[Value]) -> Result<Value, EvaluationError> {
        let terms = &self.declarations.terms;
        let symbol = self.declarations.symbols.iter().find(|&&symbol| terms.symbol(symbol).name == name);
        let symbol = *symbol.ok_or_else(|| EvaluationError(format!("`{name}` is not declared")))?;
        let sorts = &terms.symbol(symbol).arguments;
        if sorts.len() != point.len() {
            return Err(EvaluationError(format!("`{name}` has arity {}, not {}", sorts.len(), point.len())));
        }
        let encode = |(value, &sort)| {
            self.encode(value, sort).ok_or_else(|| EvaluationError(format!("{value} has the wrong sort for `{name}`")))
        };
        Ok(self.value_at(symbol, &point.iter().zip(sorts).map(encode).collect::<Result<Vec<_>, _>>()?))
    }

    /// The values of the conjecture's variables at which it fails; none without a conjecture.
    pub fn counterexample(&self) -> Vec<(String, Value)> {
        let constants = self.declarations.conjecture.iter().flat_map(|conjecture| &conjecture.constants);
        constants
            .map(|&symbol| (self.declarations.terms.symbol(symbol).name.clone(), self.value_at(symbol, &[])))
            .collect()
    }

    /// The counterexample, with its values written as in `to_text`.
    pub(crate) fn counterexample_text(&self, format: Format) -> Vec<(String, String)> {
        let terms = &self.declarations.terms;
        let pair = |&symbol| {
            let info = terms.symbol(symbol);
            let sort = self.interpretation.closed(info.result.unwrap_or(Sort::Bool));
            (info.name.clone(), print::value(terms, &self.interpretation.value(terms, symbol, &[]), sort, format))
        };
        self.declarations.conjecture.iter().flat_map(|conjecture| &conjecture.constants).map(pair).collect()
    }

    /// The model as `sclt solve --model` prints it for input in this format.
    pub fn to_text(&self, format: Format) -> String {
        print::model(&self.declarations, &self.interpretation, format)
    }

    /// The value of a closed term without quantifiers; 0 or 1 for a formula.
    pub(crate) fn evaluate(&self, term: Term) -> Rational {
        self.evaluate_with(term, |_| false)
    }

    /// The value of any closed term. A quantified formula holds if the checker accepts the model for it.
    pub(crate) fn evaluate_quantified(&self, term: Term, budget: &Budget) -> Result<Rational, CheckError> {
        let mut failure = None;
        let value = self.evaluate_with(term, |formula| {
            let claim = Assertion { formula, variable_names: Vec::new(), line: 1, column: 1, text: String::new() };
            let problem = Problem { assertions: vec![claim], ..self.declarations.clone() };
            let checked = certificate::check_model(&problem, &self.interpretation, |obligations, proof| {
                prove_obligations(&problem.terms, obligations, proof, budget)
            });
            match checked {
                Ok(()) => return true,
                Err(CheckError::Falsified { .. }) => {}
                Err(error) => failure = Some(error),
            }
            false
        });
        failure.map_or(Ok(value), Err)
    }

    fn evaluate_with(&self, term: Term, mut holds: impl FnMut(Term) -> bool) -> Rational {
        let terms = &self.declarations.terms;
        let valuation = |leaf, point: &[Rational]| match terms.node(leaf) {
            Node::Apply(symbol, _) => self.interpretation.value(terms, *symbol, point),
            Node::Forall(..) if holds(leaf) => Rational::ONE,
            _ => Rational::ZERO,
        };
        Evaluator::new(terms, valuation).value(term)
    }

    pub(crate) fn value_at(&self, symbol: Symbol, point: &[Rational]) -> Value {
        let terms = &self.declarations.terms;
        self.decode(self.interpretation.value(terms, symbol, point), terms.symbol(symbol).result.unwrap_or(Sort::Bool))
    }

    pub(crate) fn decode(&self, value: Rational, sort: Sort) -> Value {
        match sort {
            Sort::Real | Sort::Int => Value::Number(value),
            Sort::Bool => Value::Bool(value.is_one()),
            _ if sort.is_array() => {
                Value::Element(print::value(&self.declarations.terms, &value, sort, Format::SmtLib))
            }
            Sort::Finite { id, .. } | Sort::Opaque(id) => {
                let info = self.declarations.terms.sort_info(id);
                let name = value.to_i64().and_then(|index| info.elements.get(usize::try_from(index).ok()?));
                Value::Element(name.cloned().unwrap_or_else(|| format!("@{}_{value}", info.name)))
            }
        }
    }

    fn encode(&self, value: &Value, sort: Sort) -> Option<Rational> {
        match (value, self.interpretation.closed(sort).size()) {
            (Value::Number(number), None) => (sort == Sort::Real || number.is_integer()).then(|| number.clone()),
            (_, size) => {
                (0..i64::from(size?)).map(Rational::from).find(|index| self.decode(index.clone(), sort) == *value)
            }
        }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, encoding: Option<&str>) -> Result<(), CertificateError> {
        certificate::write_model(out, &self.declarations, encoding, &self.interpretation)
            .map_err(CertificateError::internal)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(Format::Scl))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.to_string()).finish()
    }
}

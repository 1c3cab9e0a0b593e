//! The commands that ask about the latest answer.

use super::formulas;
use super::response::{Response, quoted};
use super::session::{Check, Session, with_extra};
use crate::arith::Rational;
use crate::budget::Budget;
use crate::eliminate::NoFormula;
use crate::logic::{Assertion, Node, Term, Terms};
use crate::print;
use crate::read::Format;
use crate::read::smtlib::Expression;
use crate::solve::decide::{Settings, decide};
use crate::solve::{Model, Outcome, Reason};

const NO_MODEL: &str = "there is no model: the assertions have not been found satisfiable";
const NO_REFUTATION: &str = "there is no refutation: the assertions have not been found unsatisfiable";

impl Session {
    pub(super) fn get_model(&mut self) -> Response {
        let Some(Check { outcome, model_is_printed, .. }) = &mut self.check else {
            return Response::Error(NO_MODEL.into());
        };
        match outcome.model() {
            None => Response::Error(NO_MODEL.into()),
            Some(_) if std::mem::take(model_is_printed) => Response::Given,
            Some(model) => Response::Text(model.to_text(Format::SmtLib).trim_end().to_owned()),
        }
    }

    pub(super) fn get_value(&self, expressions: &[Expression]) -> Response {
        let pair = |expression: &Expression| Ok(format!("({} {})", expression.text, self.value(expression)?));
        match self.model().and_then(|_| expressions.iter().map(pair).collect::<Result<Vec<_>, String>>()) {
            Ok(pairs) => Response::list(pairs.iter(), "\n "),
            Err(message) => Response::Error(message),
        }
    }

    pub(super) fn value(&self, expression: &Expression) -> Result<String, String> {
        let model = self.model()?;
        let terms = &self.script.problem().terms;
        for &(sort, number) in &expression.elements {
            if model.interpretation.closed(sort).size().is_none_or(|size| number >= size) {
                let element = print::qualified_value(terms, &i64::from(number).into(), sort);
                return Err(format!("the model has no element {element}"));
            }
        }
        let value = self.follow_up(|budget| model.evaluate_quantified(expression.term, budget));
        Ok(print::qualified_value(terms, &value.map_err(|error| error.to_string())?, expression.sort))
    }

    fn model(&self) -> Result<&Model, String> {
        self.check.as_ref().and_then(|check| check.outcome.model()).ok_or_else(|| NO_MODEL.into())
    }

    /// The assumptions that the refutation uses and, as in z3, before them its named assertions.
    pub(super) fn get_core(&mut self, with_names: bool) -> Response {
        if let Err(message) = self.ensure_proof() {
            return Response::Error(message);
        }
        let check = self.check.as_ref().expect("there is a proof");
        let problem = with_extra(self.script.problem(), &check.extra);
        let core = check.outcome.refutation().and_then(|refutation| refutation.core(&problem)).unwrap_or_default();
        let name = |position: usize| match position.checked_sub(self.script.problem().assertions.len()) {
            Some(assumption) => (!check.is_query).then(|| check.extra[assumption].text.as_str()),
            None => self.script.assertion_name(position).filter(|_| with_names),
        };
        Response::list(core.into_iter().filter_map(name), " ")
    }

    pub(super) fn get_proof(&mut self) -> Response {
        let certificate = self.ensure_proof().and_then(|()| {
            let outcome = &self.check.as_ref().expect("there is a proof").outcome;
            self.follow_up(|budget| outcome.certificate_within(None, budget)).map_err(|error| error.to_string())
        });
        certificate.map_or_else(Response::Error, |text| Response::Text(format!("(proof {})", quoted(&text))))
    }

    /// Answers with a formula that has yet to be found.
    pub(super) fn derive(&self, work: impl FnOnce(&Budget) -> Result<String, NoFormula>) -> Response {
        if let Some(error) = self.script.dropped() {
            return Response::Error(format!("a command was refused: {}", error.message()));
        }
        self.follow_up(work).map_or_else(|error| Response::Error(error.to_string()), Response::Text)
    }

    pub(super) fn get_interpolants(&self, groups: &[Vec<Term>]) -> Response {
        let Some(check) = self.check.as_ref().filter(|check| check.outcome.refutation().is_some()) else {
            return Response::Error(NO_REFUTATION.into());
        };
        self.derive(|budget| {
            formulas::get_interpolants(&with_extra(self.script.problem(), &check.extra), groups, budget)
        })
    }

    /// Solves again if no option had announced that a proof would be wanted.
    fn ensure_proof(&mut self) -> Result<(), String> {
        let check = self.check.as_ref().ok_or(NO_REFUTATION)?;
        if check.outcome.refutation().ok_or(NO_REFUTATION)?.has_proof() {
            return Ok(());
        }
        let problem = with_extra(self.script.problem(), &check.extra);
        let settings = Settings { proof: true, ..self.runner.settings.clone() };
        let decided = self.follow_up(|budget| decide(&problem, &settings, budget));
        let outcome = Outcome::new(&problem, decided, check.outcome.statistics.clone());
        if outcome.refutation().is_none() {
            return Err(outcome.reason().map_or(NO_REFUTATION.into(), Reason::to_string));
        }
        self.check.as_mut().expect("it was just looked at").outcome = outcome;
        Ok(())
    }

    pub(super) fn get_info(&mut self, keyword: &str) -> Response {
        let outcome = self.check.as_ref().map(|check| &check.outcome);
        let value = match keyword {
            ":name" => quoted("sclt"),
            ":version" => quoted(env!("CARGO_PKG_VERSION")),
            ":authors" => quoted("The sclt contributors"),
            ":error-behavior" => {
                // A file would end at a lost statement, but one that has been told otherwise may rely on it.
                self.always_continues = true;
                "continued-execution".to_owned()
            }
            ":assertion-stack-levels" => self.script.levels().to_string(),
            ":reason-unknown" => match outcome.and_then(Outcome::reason).map(Reason::plain) {
                Some(Reason::Time) => "timeout".to_owned(),
                Some(Reason::Memory) => "memout".to_owned(),
                Some(Reason::GaveUp(_)) => "incomplete".to_owned(),
                Some(reason) => quoted(&reason.to_string()),
                None => return Response::Error("the latest answer is not unknown".into()),
            },
            ":all-statistics" => {
                let statistics = outcome.map(|outcome| outcome.statistics.clone()).unwrap_or_default();
                let seconds = format!(":seconds {:.3}", statistics.time().as_secs_f64());
                let counts = statistics.named_counts().map(|(name, count)| format!(":{name} {count}"));
                return Response::list([seconds].into_iter().chain(counts), " ");
            }
            _ => return Response::Unsupported,
        };
        Response::Text(format!("({keyword} {value})"))
    }

    /// The values that reach a query, or else the model that shows it unreachable.
    pub(super) fn query_answer(&mut self) -> Response {
        let check = self.check.as_ref().expect("a query was just answered");
        let Some(refutation) = check.outcome.refutation() else {
            return if check.outcome.model().is_some() { self.get_model() } else { Response::Given };
        };
        if refutation.is_cut_short() {
            return Response::Error("a limit was reached after the verdict, before the values were known".into());
        }
        let goal = check.extra.last().expect("a query has a goal");
        let position = self.script.problem().assertions.len() + check.extra.len() - 1;
        let used = refutation.premises().iter().rfind(|premise| premise.position == position);
        let values = used.map_or(&[][..], |premise| premise.example.as_ref().unwrap_or(&premise.values));
        let terms = &self.script.problem().terms;
        let equations: Vec<String> =
            values.iter().filter_map(|(name, value)| equation(terms, goal, name, value)).collect();
        Response::Text(match &equations[..] {
            [] => "true".to_owned(),
            [only] => only.clone(),
            all => format!("(and {})", all.join(" ")),
        })
    }
}

/// `(= name value)` in SMT-LIB, for a variable of the assertion and its value as explanations print it.
fn equation(terms: &Terms, assertion: &Assertion, name: &str, value: &str) -> Option<String> {
    let index = assertion.variable_names.iter().position(|own| own == name)?;
    let variables = terms.subterms([assertion.formula], |term| terms.has_variable(term));
    let variable = variables.into_iter().find(|&term| terms.as_variable(term) == u32::try_from(index).ok())?;
    let Node::Variable(_, sort) = *terms.node(variable) else { return None };
    let is_printed_so = |element: &Rational| print::value(terms, element, sort, Format::Scl) == value;
    let number = match sort.size() {
        Some(size) => (0..i64::from(size)).map(Rational::from).find(is_printed_so),
        None => value.parse().ok(),
    };
    let value = number.map_or(value.to_owned(), |number| print::value(terms, &number, sort, Format::SmtLib));
    Some(format!("(= {} {value})", print::formula(terms, variable, Format::SmtLib, &assertion.variable_names)))
}

//! The commands that ask about the latest answer.

use super::{Check, Response, Session, quoted, with_extra};
use crate::arith::Rational;
use crate::logic::{Assertion, Node, Terms};
use crate::print;
use crate::read::Format;
use crate::read::smtlib::Expression;
use crate::solve::decide::{Settings, decide};
use crate::solve::{Outcome, Premise, Reason};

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
        let Some(model) = self.check.as_ref().and_then(|check| check.outcome.model()) else {
            return Response::Error(NO_MODEL.into());
        };
        let terms = &self.script.problem().terms;
        if expressions.iter().any(|expression| terms.has_quantifier(expression.term)) {
            return Response::Error("a term whose value is asked for cannot have a quantifier".into());
        }
        let pair = |Expression { term, sort, text }: &Expression| {
            let value = print::value(terms, &model.evaluate(*term), model.interpretation.closed(*sort), Format::SmtLib);
            format!("({text} {value})")
        };
        list(expressions.iter().map(pair), "\n ")
    }

    pub(super) fn get_assertions(&self) -> Response {
        let problem = self.script.problem();
        let text = |assertion: &Assertion| {
            print::formula(&problem.terms, assertion.formula, Format::SmtLib, &assertion.variable_names)
        };
        list(problem.assertions.iter().map(text), "\n ")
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
            Some(assumption) => Some(check.extra[assumption].text.clone()).filter(|text| !text.starts_with("(query")),
            None => self.script.assertion_name(position).filter(|_| with_names).map(str::to_owned),
        };
        list(core.into_iter().filter_map(name), " ")
    }

    pub(super) fn get_proof(&mut self) -> Response {
        let certificate = self.ensure_proof().and_then(|()| {
            let outcome = &self.check.as_ref().expect("there is a proof").outcome;
            self.runner.follow_up(|budget| outcome.certificate_within(None, budget)).map_err(|error| error.to_string())
        });
        certificate.map_or_else(Response::Error, |text| Response::Text(format!("(proof {})", quoted(&text))))
    }

    /// Solves again if no option had announced that a proof would be wanted.
    fn ensure_proof(&mut self) -> Result<(), String> {
        let check = self.check.as_mut().ok_or(NO_REFUTATION)?;
        if check.outcome.refutation().ok_or(NO_REFUTATION)?.has_proof() {
            return Ok(());
        }
        let problem = with_extra(self.script.problem(), &check.extra);
        let settings = Settings { proof: true, ..self.runner.settings.clone() };
        let decided = self.runner.follow_up(|budget| decide(&problem, &settings, budget));
        let outcome = Outcome::new(&problem, decided, check.outcome.statistics.clone());
        if outcome.refutation().is_none() {
            return Err(outcome.reason().map_or(NO_REFUTATION.into(), Reason::to_string));
        }
        check.outcome = outcome;
        Ok(())
    }

    pub(super) fn get_info(&self, keyword: &str) -> Response {
        let outcome = self.check.as_ref().map(|check| &check.outcome);
        let value = match keyword {
            ":name" => quoted("sclt"),
            ":version" => quoted(env!("CARGO_PKG_VERSION")),
            ":authors" => quoted("The sclt contributors"),
            ":error-behavior" if self.stdin.is_some() => "continued-execution".to_owned(),
            ":error-behavior" => "immediate-exit".to_owned(),
            ":reason-unknown" => match outcome.and_then(Outcome::reason) {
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
                return list([seconds].into_iter().chain(counts), " ");
            }
            _ => return Response::Text("unsupported".into()),
        };
        Response::Text(format!("({keyword} {value})"))
    }

    /// The values that reach a query, or else the model that shows it unreachable.
    pub(super) fn query_answer(&mut self) -> Response {
        let check = self.check.as_ref().expect("a query was just answered");
        let Some(refutation) = check.outcome.refutation() else {
            return if check.outcome.model().is_some() { self.get_model() } else { Response::Given };
        };
        let goal = &check.extra[0];
        let is_goal = |premise: &&Premise| (premise.line, &premise.statement) == (goal.line, &goal.text);
        let values = refutation.premises().iter().rfind(is_goal).map_or(&[][..], |premise| &premise.values);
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
    let value =
        value.parse::<Rational>().map_or(value.to_owned(), |number| print::value(terms, &number, sort, Format::SmtLib));
    Some(format!("(= {} {value})", print::formula(terms, variable, Format::SmtLib, &assertion.variable_names)))
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> Response {
    Response::Text(format!("({})", items.collect::<Vec<_>>().join(separator)))
}

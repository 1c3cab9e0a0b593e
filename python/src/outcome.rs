//! An outcome, with its model or its refutation.

use std::sync::Arc;

use pyo3::prelude::*;
use sclt::{Model, Outcome, Rule, Value};

use crate::errors::{format_named, guarded, of_certificate, of_value};
use crate::settings::CallSettings;
use crate::worker;

const RULES: [Rule; 12] = [
    Rule::Propagate,
    Rule::Decide,
    Rule::Conflict,
    Rule::Resolve,
    Rule::Factorize,
    Rule::Skip,
    Rule::Backtrack,
    Rule::Grow,
    Rule::Restart,
    Rule::Learn,
    Rule::Simplify,
    Rule::Forget,
];

/// `number`, `bool` or `element`, and the value as text.
type TaggedValue = (String, String);
/// The line, the statement, the values of its variables, and the instance.
type PremiseFields = (usize, String, Vec<(String, String)>, Option<String>);

#[pyclass(frozen, module = "sclt._native")]
pub struct NativeOutcome {
    pub outcome: Arc<Outcome>,
}

#[pymethods]
impl NativeOutcome {
    fn verdict(&self) -> String {
        self.outcome.verdict().to_string()
    }

    fn reason(&self) -> Option<String> {
        self.outcome.reason().map(ToString::to_string)
    }

    fn seconds(&self) -> f64 {
        self.outcome.statistics().time().as_secs_f64()
    }

    fn counts(&self) -> Vec<(String, u64)> {
        let statistics = self.outcome.statistics();
        let rules = RULES.map(|rule| (format!("{rule:?}").to_lowercase(), statistics.count(rule)));
        [("constants".to_owned(), statistics.constants())].into_iter().chain(rules).collect()
    }

    fn certificate(&self, py: Python, settings: CallSettings) -> PyResult<String> {
        let outcome = self.outcome.clone();
        worker::run(py, move |caller| outcome.certificate(&settings.into_options(caller)?).map_err(of_certificate))
    }

    fn value(&self, name: &str, point: Vec<TaggedValue>) -> PyResult<TaggedValue> {
        guarded(|| {
            let point = point.into_iter().map(untagged).collect::<PyResult<Vec<_>>>()?;
            Ok(tagged(&model_of(&self.outcome)?.value(name, &point).map_err(of_value)?))
        })
    }

    fn counterexample(&self) -> PyResult<Vec<(String, TaggedValue)>> {
        guarded(|| {
            Ok(model_of(&self.outcome)?
                .counterexample()
                .into_iter()
                .map(|(name, value)| (name, tagged(&value)))
                .collect())
        })
    }

    fn model_text(&self, py: Python, format: &str) -> PyResult<String> {
        let format = format_named(format)?;
        let outcome = self.outcome.clone();
        worker::run(py, move |_| Ok(model_of(&outcome)?.to_text(format)))
    }

    fn premises(&self) -> Vec<PremiseFields> {
        let premises = self.outcome.refutation().into_iter().flat_map(|refutation| refutation.premises()).cloned();
        premises.map(|premise| (premise.line, premise.statement, premise.values, premise.instance)).collect()
    }

    fn explanation(&self) -> PyResult<String> {
        guarded(|| Ok(self.outcome.refutation().map(ToString::to_string).unwrap_or_default()))
    }

    fn model_html(&self, py: Python) -> PyResult<String> {
        let outcome = self.outcome.clone();
        worker::run(py, move |_| Ok(model_of(&outcome)?.to_html()))
    }
}

fn model_of(outcome: &Outcome) -> PyResult<&Model> {
    outcome.model().ok_or_else(|| of_value("there is no model"))
}

fn tagged(value: &Value) -> TaggedValue {
    let tag = match value {
        Value::Number(_) => "number",
        Value::Bool(_) => "bool",
        _ => "element",
    };
    (tag.to_owned(), value.to_string())
}

fn untagged((tag, text): TaggedValue) -> PyResult<Value> {
    Ok(match tag.as_str() {
        "number" => Value::Number(text.parse().map_err(of_value)?),
        "bool" => Value::Bool(text == "true"),
        _ => Value::Element(text),
    })
}

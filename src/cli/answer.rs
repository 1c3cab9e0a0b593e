//! An outcome as text or JSON.

use std::fmt::Write;
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::console;
use super::failure::CommandError;
use crate::arith::Rational;
use crate::read::{ErrorKind, Format, Machine, Mistake};
use crate::solve::{Outcome, Reason, Remark, Verdict};

/// What is asked, as far as the wording of the answer depends on it.
#[derive(Clone)]
pub(super) struct Subject {
    pub name: String,
    pub format: Format,
    pub has_conjecture: bool,
    /// A z3 query, whose `sat` means that the problem is unsatisfiable.
    pub is_query: bool,
}

/// Which parts of an answer to print.
#[derive(Clone, Copy)]
pub(super) struct Sections {
    pub model: bool,
    pub explanation: bool,
    pub statistics: bool,
    pub json: bool,
    /// Why an answer is `unknown`, on standard error.
    pub reason: bool,
}

/// The text for standard output and for standard error.
#[derive(Clone)]
pub(super) struct Reply {
    output: String,
    remarks: String,
}

pub(super) fn for_query(verdict: Verdict) -> Verdict {
    match verdict {
        Verdict::Sat => Verdict::Unsat,
        Verdict::Unsat => Verdict::Sat,
        Verdict::Unknown => Verdict::Unknown,
    }
}

impl Subject {
    /// What the verdict means for a conjecture or a counter machine.
    pub fn in_words(&self, outcome: &Outcome, machine: Option<&Machine>) -> Option<String> {
        match (outcome.model(), outcome.refutation(), machine) {
            (Some(_), _, Some(machine)) => Some(machine.describe_sat()),
            (_, Some(refutation), Some(machine)) => {
                let (length, goal) =
                    refutation.path.as_ref().map_or((&Rational::ZERO, &[][..]), |path| (&path.length, &path.goal));
                Some(machine.describe_unsat(length, goal))
            }
            _ if !self.has_conjecture => None,
            (Some(model), ..) => {
                let values = model.counterexample_text(self.format);
                let values: Vec<_> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                Some(format!(
                    "the conjecture fails{}{}",
                    if values.is_empty() { "" } else { " at " },
                    values.join(", ")
                ))
            }
            (_, refutation, _) => refutation.map(|_| "the conjecture holds".to_owned()),
        }
    }

    pub fn verdict(&self, outcome: &Outcome) -> Verdict {
        if self.is_query { for_query(outcome.verdict()) } else { outcome.verdict() }
    }

    pub fn szs_status(&self, outcome: &Outcome) -> &'static str {
        match (outcome.verdict(), outcome.reason().map(Reason::plain)) {
            (Verdict::Unsat, _) if self.has_conjecture => "Theorem",
            (Verdict::Unsat, _) => "Unsatisfiable",
            (Verdict::Sat, _) if self.has_conjecture => "CounterSatisfiable",
            (Verdict::Sat, _) => "Satisfiable",
            (_, Some(Reason::Time)) => "Timeout",
            (_, Some(Reason::Memory)) => "MemoryOut",
            (_, Some(Reason::Steps)) => "ResourceOut",
            (_, Some(Reason::Cancelled)) => "User",
            (_, Some(Reason::Unsupported(_))) => "Inappropriate",
            _ => "GaveUp",
        }
    }

    /// What standard output says of a run that fails before its answer: for TPTP a status, and otherwise nothing.
    pub fn failure_text(&self, failure: &CommandError, parts: Sections) -> String {
        let status = match failure {
            CommandError::Input(error) => match (error.kind(), error.mistake()) {
                (ErrorKind::Unsupported, _) => "Inappropriate",
                (ErrorKind::Limit, _) => "ResourceOut",
                (_, Some(Mistake::Syntax)) => "SyntaxError",
                (_, Some(Mistake::Sorts)) => "TypeError",
                _ => "InputError",
            },
            CommandError::Usage(_) => "UsageError",
            _ => "OSError",
        };
        match self.format {
            Format::Tptp if parts.json => format!("{}\n", json!({"status": status, "error": failure.to_string()})),
            Format::Tptp => self.szs_line(&format!("status {status}")),
            _ => String::new(),
        }
    }

    fn szs_line(&self, label: &str) -> String {
        let name = Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy();
        format!("% SZS {label} for {}\n", name.replace(char::is_control, " "))
    }

    /// Text that other tools must be able to skip.
    pub fn commented(&self, text: &str) -> String {
        let mark = match self.format {
            Format::SmtLib => "; ",
            Format::Tptp => "% ",
            _ => "",
        };
        text.lines().flat_map(|line| line.split('\r')).flat_map(|line| [mark, line, "\n"]).collect()
    }
}

impl Reply {
    pub fn new(question: &Subject, outcome: &Outcome, words: Option<&str>, parts: Sections) -> Reply {
        // JSON always has the model, which may take long to print.
        Reply::with(question, outcome, words, Sections { model: parts.model || parts.json, ..parts })
    }

    /// The verdict without anything that takes time to work out.
    pub fn bare(question: &Subject, outcome: &Outcome, parts: Sections) -> Reply {
        Reply::with(question, outcome, None, Sections { model: false, explanation: false, ..parts })
    }

    fn with(question: &Subject, outcome: &Outcome, words: Option<&str>, parts: Sections) -> Reply {
        let reason = outcome.reason().filter(|_| parts.reason);
        let mut remarks = reason.map(|reason| format!("reason: {reason}\n")).unwrap_or_default();
        if parts.statistics || outcome.reason() == Some(&Reason::Cancelled) {
            remarks += &statistics(outcome);
        }
        let render = if parts.json { json } else { text };
        Reply { output: render(question, outcome, words, parts), remarks }
    }

    pub fn print(&self) -> Result<(), CommandError> {
        console::print(&self.output)?;
        console::remark(&self.remarks);
        Ok(())
    }
}

fn text(question: &Subject, outcome: &Outcome, words: Option<&str>, parts: Sections) -> String {
    let is_tptp = question.format == Format::Tptp;
    let mut text = match is_tptp {
        true => question.szs_line(&format!("status {}", question.szs_status(outcome))),
        false => format!("{}\n", question.verdict(outcome)),
    };
    text.extend(words.map(|words| question.commented(words)));
    if let Some(model) = outcome.model().filter(|_| parts.model) {
        text.extend(is_tptp.then(|| question.szs_line("output start Model")));
        text += &model.to_text(question.format);
        text.extend(is_tptp.then(|| question.szs_line("output end Model")));
    }
    if let Some(refutation) = outcome.refutation().filter(|_| parts.explanation) {
        text += &question.commented(&refutation.to_string());
    }
    if let Some(candidate) = &outcome.candidate {
        // It is a comment in every format, so that no program takes it for a model.
        let mark = if question.format == Format::SmtLib { "; " } else { "% " };
        let definitions = candidate.definitions.join("\n");
        let lines = format!("NO MODEL. The last candidate was\n{definitions}\nIt falsifies {}", candidate.failure);
        text.extend(lines.split(['\n', '\r']).flat_map(|line| [mark, line, "\n"]));
    }
    text
}

fn statistics(outcome: &Outcome) -> String {
    let mut text = String::new();
    for (name, value) in
        [("engine", outcome.engine), ("method", outcome.method.as_deref()), ("fragment", outcome.fragment.as_deref())]
    {
        text.extend(value.map(|value| format!("{name:10} {value}\n")));
    }
    let _ = writeln!(text, "{:10} {:.3}", "seconds", outcome.statistics.time().as_secs_f64());
    text.extend(outcome.statistics.named_counts().map(|(name, count)| format!("{name:10} {count}\n")));
    text
}

/// Pairs as an object, in their order.
struct Object<V>(Vec<(String, V)>);

impl<V: Serialize> Serialize for Object<V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
struct Json<'a> {
    verdict: String,
    reason: Option<String>,
    message: Option<&'a str>,
    status: Option<&'a str>,
    counterexample: Option<Object<String>>,
    model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed_candidate: Option<serde_json::Value>,
    explanation: Option<Vec<JsonPremise<'a>>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    explanation_is_cut_short: bool,
    engine: Option<&'a str>,
    method: Option<&'a str>,
    fragment: Option<&'a str>,
    stats: Object<serde_json::Value>,
}

#[derive(Serialize)]
struct JsonPremise<'a> {
    line: usize,
    statement: &'a str,
    values: Object<String>,
    instance: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<serde_json::Value>,
}

fn json(question: &Subject, outcome: &Outcome, words: Option<&str>, parts: Sections) -> String {
    let failure = outcome.model().filter(|_| question.has_conjecture);
    let premises = outcome.refutation().filter(|_| parts.explanation).map(|refutation| refutation.premises().iter());
    let remark = |remark: &Remark| json!({ "depth": remark.depth, "text": remark.text, "laps": remark.laps });
    let explanation = premises.map(|premises| {
        premises
            .map(|premise| JsonPremise {
                line: premise.line,
                statement: &premise.statement,
                values: Object(premise.values.clone()),
                instance: premise.instance.as_deref(),
                depth: Some(premise.depth).filter(|&depth| depth > 0),
                remarks: premise.remarks.iter().map(remark).collect(),
            })
            .collect()
    });
    let seconds = ("seconds".to_owned(), (outcome.statistics.time().as_micros() as f64 / 1e6).into());
    let counts = outcome.statistics.named_counts().map(|(name, count)| (name, count.into()));
    let json = Json {
        verdict: question.verdict(outcome).to_string(),
        reason: outcome.reason().map(Reason::to_string),
        message: words,
        status: (question.format == Format::Tptp).then(|| question.szs_status(outcome)),
        counterexample: failure.map(|model| Object(model.counterexample_text(question.format))),
        model: outcome.model().filter(|_| parts.model).map(|model| model.to_text(question.format)),
        failed_candidate: outcome
            .candidate
            .as_ref()
            .map(|c| json!({"definitions": c.definitions, "falsifies": c.failure})),
        explanation,
        explanation_is_cut_short: parts.explanation && outcome.refutation().is_some_and(|own| own.is_cut_short()),
        engine: outcome.engine,
        method: outcome.method.as_deref(),
        fragment: outcome.fragment.as_deref(),
        stats: Object([seconds].into_iter().chain(counts).collect()),
    };
    serde_json::to_string(&json).expect("the keys are strings") + "\n"
}

//! What `set-option` sets. An option that would have no effect is `unsupported`, and one that is refused changes nothing.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::response::Response;
use crate::budget::Limits;

const PROOF_FLAGS: [&str; 3] = [":produce-proofs", ":produce-unsat-cores", ":produce-unsat-assumptions"];
/// These are only remembered. What they ask for is always there, or the reader sees to it.
const OTHER_FLAGS: [&str; 8] = [
    ":produce-interpolants",
    ":produce-models",
    ":produce-assignments",
    ":produce-assertions",
    ":interactive-mode",
    ":incremental",
    ":global-declarations",
    ":global-decls",
];

#[derive(Default)]
pub(super) struct ScriptOptions {
    pub print_success: bool,
    pub print_answer: bool,
    pub print_certificate: bool,
    /// Errors and reasons are then left to the responses, and not repeated on standard error.
    pub diagnoses_on_stdout: bool,
    /// For each `check-sat`.
    timeout: Option<Duration>,
    steps: Option<u64>,
    pub seed: Option<u64>,
    flags: BTreeSet<String>,
}

impl ScriptOptions {
    pub fn wants_proof(&self) -> bool {
        PROOF_FLAGS.iter().any(|flag| self.flags.contains(*flag))
    }

    /// The limits of a `check-sat` that begins now.
    pub fn tightened(&self, limits: Limits) -> Limits {
        let own_deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let deadline = limits.deadline.into_iter().chain(own_deadline).min();
        Limits { deadline, steps: limits.steps.into_iter().chain(self.steps).min(), ..limits }
    }

    pub fn set(&mut self, keyword: &str, value: &str) -> Response {
        let truth = || value.parse::<bool>().map_err(|_| "true or false");
        let number = || value.parse::<u64>().map_err(|_| "a numeral");
        let result = match keyword {
            ":print-success" => truth().map(|on| self.print_success = on),
            _ if is_for_queries(keyword, "print_answer") => truth().map(|on| self.print_answer = on),
            _ if is_for_queries(keyword, "print_certificate") => truth().map(|on| self.print_certificate = on),
            ":reproducible-resource-limit" => number().map(|steps| self.steps = (steps > 0).then_some(steps)),
            ":random-seed" => number().map(|seed| self.seed = Some(seed)),
            ":timeout" => number().map(|millis| self.timeout = (millis > 0).then(|| Duration::from_millis(millis))),
            ":diagnostic-output-channel" if matches!(value, "\"stdout\"" | "\"stderr\"") => {
                self.diagnoses_on_stdout = value == "\"stdout\"";
                Ok(())
            }
            ":verbosity" if value == "0" => Ok(()),
            ":regular-output-channel" if value == "\"stdout\"" => Ok(()),
            _ if is_flag(keyword) => truth().map(|on| {
                self.flags.remove(keyword);
                self.flags.extend(on.then(|| keyword.to_owned()));
            }),
            _ => return Response::Unsupported,
        };
        result.map_or_else(|expected| Response::Error(format!("{keyword} takes {expected}")), |()| Response::Success)
    }

    pub fn get(&self, keyword: &str) -> Response {
        Response::Text(match keyword {
            ":print-success" => self.print_success.to_string(),
            ":random-seed" => self.seed.unwrap_or(0).to_string(),
            ":timeout" => self.timeout.unwrap_or_default().as_millis().to_string(),
            ":verbosity" => "0".to_owned(),
            ":regular-output-channel" => "\"stdout\"".to_owned(),
            ":diagnostic-output-channel" if self.diagnoses_on_stdout => "\"stdout\"".to_owned(),
            ":diagnostic-output-channel" => "\"stderr\"".to_owned(),
            ":reproducible-resource-limit" => self.steps.unwrap_or(0).to_string(),
            _ if is_for_queries(keyword, "print_answer") => self.print_answer.to_string(),
            _ if is_for_queries(keyword, "print_certificate") => self.print_certificate.to_string(),
            _ if is_flag(keyword) => self.flags.contains(keyword).to_string(),
            _ => return Response::Unsupported,
        })
    }
}

/// z3 spells these options in several ways.
fn is_for_queries(keyword: &str, option: &str) -> bool {
    keyword
        .strip_prefix(":fp.")
        .or(keyword.strip_prefix(":fixedpoint."))
        .is_some_and(|own| own.replace('-', "_") == option)
}

fn is_flag(keyword: &str) -> bool {
    PROOF_FLAGS.contains(&keyword) || OTHER_FLAGS.contains(&keyword)
}

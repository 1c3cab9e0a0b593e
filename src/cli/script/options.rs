//! What `set-option` sets.

use std::collections::BTreeSet;
use std::time::Duration;

use super::Response;

const PROOF_FLAGS: [&str; 3] = [":produce-proofs", ":produce-unsat-cores", ":produce-unsat-assumptions"];
/// These are only remembered. What they ask for is always there, or the reader sees to it.
const OTHER_FLAGS: [&str; 7] = [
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
    /// For each `check-sat`.
    pub timeout: Option<Duration>,
    pub seed: Option<u64>,
    flags: BTreeSet<String>,
}

impl ScriptOptions {
    pub fn wants_proof(&self) -> bool {
        PROOF_FLAGS.iter().any(|flag| self.flags.contains(*flag))
    }

    pub fn set(&mut self, keyword: &str, value: &str) -> Response {
        let truth = || value.parse::<bool>().map_err(|_| "true or false");
        let number = || value.parse::<u64>().map_err(|_| "a numeral");
        let result = match keyword {
            ":print-success" => truth().map(|on| self.print_success = on),
            ":fp.print_answer" | ":fp.print-answer" | ":fixedpoint.print_answer" => {
                truth().map(|on| self.print_answer = on)
            }
            ":random-seed" => number().map(|seed| self.seed = Some(seed)),
            ":timeout" => number().map(|millis| self.timeout = (millis > 0).then(|| Duration::from_millis(millis))),
            // Clients set these before anything else. Diagnostics stay on standard error, where they disturb none.
            ":verbosity" | ":diagnostic-output-channel" => Ok(()),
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
            ":diagnostic-output-channel" => "\"stderr\"".to_owned(),
            _ if is_flag(keyword) => self.flags.contains(keyword).to_string(),
            _ => "unsupported".to_owned(),
        })
    }
}

fn is_flag(keyword: &str) -> bool {
    PROOF_FLAGS.contains(&keyword) || OTHER_FLAGS.contains(&keyword)
}

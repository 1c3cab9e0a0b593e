//! A contestant of a campaign: how it is started, and how its output becomes a row.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde_json::Value;

use super::error::CampaignError;
use super::files::identity;
use super::process::{self, Finished, ProcessEnd, RunLimits};
use super::row::{RunRecord, RunVerdict, VERSION};
use crate::budget::Exhausted;

/// sclt keeps its limits by itself, and gets this much more in order to print its statistics.
const SPARE_TIME: Duration = Duration::from_secs(1);
const SPARE_MEGABYTES: u64 = 256;
/// How much later than a run the campaign itself may get a scheduler's signal.
const SIGNAL_DELAY: Duration = Duration::from_millis(50);
const COMPLAINT_LENGTH: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Contestant {
    pub name: String,
    program: PathBuf,
    arguments: Vec<String>,
    is_peer: bool,
}

impl Contestant {
    /// `sclt solve` with a Grow strategy and further options.
    pub fn own(program: &Path, strategy: &str, options: &[String]) -> Contestant {
        let arguments = ["solve", "--grow", strategy].map(String::from).into_iter().chain(options.iter().cloned());
        Contestant { name: strategy.into(), program: program.into(), arguments: arguments.collect(), is_peer: false }
    }

    /// Reads `NAME=COMMAND {}`. The command is split into words as by a shell, but no shell runs it.
    pub fn peer(text: &str) -> Result<Contestant, &'static str> {
        const FORM: &str = "expected NAME=COMMAND, with {} for the file, such as 'z3=z3 {}'";
        let (name, command) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or(FORM)?;
        let mut words = shlex::split(command).ok_or("the command has an unclosed quote")?.into_iter();
        let program = words.next().ok_or(FORM)?.into();
        let mut arguments: Vec<String> = words.collect();
        if !arguments.iter().any(|word| word.contains("{}")) {
            arguments.push("{}".into());
        }
        Ok(Contestant { name: name.trim().into(), program, arguments, is_peer: true })
    }

    /// What all rows of this solver have in common.
    pub(super) fn blank_row(&self, limits: RunLimits) -> RunRecord {
        let program = if self.is_peer { self.program.to_string_lossy() } else { "sclt".into() };
        let words = [&*program].into_iter().chain(self.arguments.iter().map(String::as_str));
        RunRecord {
            strategy: self.name.clone(),
            timeout: limits.time.as_secs_f64(),
            memory: limits.megabytes,
            command: words.map(quoted).collect::<Vec<_>>().join(" "),
            release: env!("CARGO_PKG_VERSION").into(),
            version: VERSION,
            ..RunRecord::default()
        }
    }

    /// `None` if the run was stopped and has to be repeated.
    pub(super) fn run(
        &self,
        file: &Path,
        limits: RunLimits,
        stop: &AtomicBool,
    ) -> Result<Option<RunRecord>, CampaignError> {
        let enforced = if self.is_peer { limits } else { with_spare(limits) };
        let finished = process::run(&mut self.command(file, limits), enforced, stop)
            .map_err(|source| CampaignError::Start { program: self.program.display().to_string(), source })?;
        let mut row = self.blank_row(limits);
        row.file = file.to_string_lossy().into_owned();
        row.path = identity(file).to_string_lossy().into_owned();
        row.seconds = finished.elapsed.as_micros() as f64 / 1e6;
        match finished.ending {
            ProcessEnd::Stopped => return Ok(None),
            ProcessEnd::OutOfTime => row.reason = Exhausted::Time.to_string(),
            ProcessEnd::OutOfMemory => row.reason = Exhausted::Memory.to_string(),
            ProcessEnd::Exited(status) => {
                let read = if self.is_peer { read_verdict } else { read_json };
                if read(&finished.output, &mut row).is_none() {
                    row.verdict = RunVerdict::Error;
                    row.reason = format!("{status}: {}", complaint(&finished));
                }
            }
        }
        if !row.is_solved() && was_signalled_too(&row, stop) {
            return Ok(None);
        }
        if row.is_solved() && finished.elapsed > limits.time {
            row.verdict = RunVerdict::Unknown;
            row.reason = Exhausted::Time.to_string();
        }
        Ok(Some(row))
    }

    fn command(&self, file: &Path, limits: RunLimits) -> Command {
        // Keeps a name that starts with a dash from being taken for an option.
        let dashed = file.as_os_str().as_encoded_bytes().starts_with(b"-");
        let file = if dashed { Path::new(".").join(file) } else { file.to_owned() };
        let with_file =
            |word: &String| -> OsString { word.split("{}").map(OsStr::new).collect::<Vec<_>>().join(file.as_os_str()) };
        let mut command = Command::new(&self.program);
        command.args(self.arguments.iter().map(with_file));
        if !self.is_peer {
            command.arg(&file).args(["--json", "--timeout", &limits.time.as_secs_f64().to_string()]);
            command.args(limits.megabytes.map(|megabytes| format!("--memory={megabytes}")));
        }
        command
    }
}

/// The word as a shell would need it. The place of the file stays `{}`.
fn quoted(word: &str) -> String {
    let bare = word.replace("{}", "file");
    let is_plain = !bare.is_empty() && bare.chars().all(|next| next.is_alphanumeric() || "-_=+:,./@%".contains(next));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn with_spare(limits: RunLimits) -> RunLimits {
    let megabytes = limits.megabytes.map(|megabytes| megabytes.saturating_add(SPARE_MEGABYTES));
    RunLimits { time: limits.time.saturating_add(SPARE_TIME), megabytes }
}

/// A scheduler that ends a job may signal a run just before the campaign, and the run then looks failed.
fn was_signalled_too(row: &RunRecord, stop: &AtomicBool) -> bool {
    if row.verdict == RunVerdict::Error || row.reason == Exhausted::Cancelled.to_string() {
        std::thread::sleep(SIGNAL_DELAY);
    }
    stop.load(std::sync::atomic::Ordering::Relaxed)
}

/// The first verdict that `sclt solve --json` printed. As for a peer, one that follows an error does not count.
fn read_json(output: &str, row: &mut RunRecord) -> Option<()> {
    let objects = output.lines().map_while(|line| serde_json::from_str::<Value>(line).ok());
    let answer =
        objects.take_while(|object| object.get("error").is_none()).find(|object| object.get("verdict").is_some())?;
    row.verdict = serde_json::from_value(answer["verdict"].clone()).ok()?;
    row.engine = answer["engine"].as_str().unwrap_or_default().into();
    row.reason = answer["reason"].as_str().unwrap_or_default().into();
    let counts = [
        ("constants", &mut row.constants),
        ("propagate", &mut row.propagate),
        ("decide", &mut row.decide),
        ("conflict", &mut row.conflict),
        ("resolve", &mut row.resolve),
        ("factorize", &mut row.factorize),
        ("skip", &mut row.skip),
        ("backtrack", &mut row.backtrack),
        ("grow", &mut row.grow),
        ("restart", &mut row.restart),
    ];
    for (name, count) in counts {
        *count = answer["stats"][name].as_u64();
    }
    Some(())
}

/// The first verdict of SMT-LIB or SZS status. One that follows an SMT-LIB error is about another problem.
fn read_verdict(output: &str, row: &mut RunRecord) -> Option<()> {
    for line in output.lines().map(str::trim).take_while(|line| !line.starts_with("(error")) {
        let status = line.split_once("SZS status ").and_then(|(_, rest)| rest.split_whitespace().next());
        row.verdict = match (status, line) {
            (Some(status), _) => szs_verdict(status),
            (_, "sat") => RunVerdict::Sat,
            (_, "unsat") => RunVerdict::Unsat,
            (_, "unknown" | "timeout") => RunVerdict::Unknown,
            _ => continue,
        };
        row.reason = status.filter(|_| !row.is_solved()).unwrap_or_default().into();
        return Some(());
    }
    None
}

/// What a status says of the axioms together with the negated conjecture.
fn szs_verdict(status: &str) -> RunVerdict {
    match status {
        "Theorem"
        | "SatisfiableTheorem"
        | "Equivalent"
        | "EquivalentTheorem"
        | "WeakerConclusion"
        | "WeakerTheorem"
        | "Tautology"
        | "TautologousConclusion"
        | "WeakerTautologousConclusion"
        | "Unsatisfiable"
        | "ContradictoryAxioms"
        | "SatisfiableConclusionContradictoryAxioms"
        | "SatisfiableCounterConclusionContradictoryAxioms"
        | "TautologousConclusionContradictoryAxioms"
        | "WeakerConclusionContradictoryAxioms"
        | "UnsatisfiableConclusionContradictoryAxioms" => RunVerdict::Unsat,
        "Satisfiable"
        | "FinitelySatisfiable"
        | "CounterSatisfiable"
        | "FinitelyCounterSatisfiable"
        | "NoConsequence"
        | "SatisfiableCounterTheorem"
        | "CounterEquivalent"
        | "EquivalentCounterTheorem"
        | "WeakerCounterConclusion"
        | "WeakerCounterTheorem"
        | "UnsatisfiableConclusion"
        | "WeakerUnsatisfiableConclusion" => RunVerdict::Sat,
        _ if status.ends_with("Error") => RunVerdict::Error,
        _ => RunVerdict::Unknown,
    }
}

fn complaint(finished: &Finished) -> String {
    let line = finished.errors.lines().chain(finished.output.lines()).find(|line| !line.trim().is_empty());
    line.unwrap_or("no verdict was printed").chars().take(COMPLAINT_LENGTH).collect()
}

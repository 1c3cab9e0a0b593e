//! Answers one question at a time as the command line asks, under the watchdog.
//!
//! All that an answer needs is prepared in memory while the watchdog is armed, and only then written.
//! A certificate that was asked for is part of the answer. Anything else may be left out, but never the verdict.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::answer::{Reply, Sections, Subject};
use super::arguments::SolveArguments;
use super::console;
use super::failure::{CommandError, Exit};
use super::outputs::{FileContents, OutputFiles, deliver};
use super::watchdog::{Watchdog, Watched};
use crate::budget::{Budget, Exhausted, Limits};
use crate::logic::Problem;
use crate::read::Machine;
use crate::report::{self, ReportHeading, Trails};
use crate::scl::{Event, Monitor, Rule, Tracer};
use crate::solve::decide::{Decided, Obstacle, Settings, decide};
use crate::solve::{Cancel, CertificateError, Options, Outcome, Reason, Statistics};

/// How long work may take to notice a limit before the watchdog answers for it.
pub(super) const GRACE: Duration = Duration::from_millis(30);
/// Work that is explaining a refutation has a verdict to hand over, which the watchdog does not know.
const EXPLAINING_GRACE: Duration = Duration::from_millis(130);
/// How far one check may overrun a script's `:timeout`. To end it would lose the answers to all later ones.
const OWN_TIMEOUT_SLACK: Duration = Duration::from_secs(5);

pub(super) const EMPTY_PROBLEM: &str = "the problem asserts nothing, so it is satisfiable";

pub(super) struct Responder {
    pub arguments: Box<SolveArguments>,
    pub question: Subject,
    pub parts: Sections,
    pub settings: Settings,
    pub files: OutputFiles,
    pub watchdog: Watchdog,
    /// When the time limit began to count.
    pub start: Instant,
    pub grace: Duration,
    options: Options,
}

/// What the watchdog prints if it has to end the work.
enum LastWords {
    Unknown,
    /// A verdict has been found. The certificate, if one was asked for, is ready.
    Verdict {
        answer: Reply,
        contents: FileContents,
    },
    /// The response to a later command, given the limit.
    Response(Box<dyn Fn(Exhausted) -> String + Send>),
}

/// What the watchdog knows of the work on one question.
struct WatchedWork {
    question: Subject,
    parts: Sections,
    /// `None` while the input is being read.
    monitor: Option<Arc<Monitor>>,
    start: Instant,
    is_tracing: bool,
    last_words: LastWords,
}

impl Responder {
    pub fn new(arguments: Box<SolveArguments>) -> Responder {
        let start = Instant::now();
        let watchdog = Watchdog::start();
        let mut options = Options::default().engine(arguments.engine).grow(arguments.grow.clone()).seed(arguments.seed);
        options = options.threads(arguments.threads.map_or(0, usize::from)).least_model(arguments.least);
        options = options.cancel_with(&Cancel(watchdog.interrupted()));
        options = arguments.limits.applied_to(options);
        let explain = arguments.explain || arguments.report.is_some();
        let settings = Settings { proof: arguments.certificate.is_some(), explain, ..options.settings() };
        let input = &arguments.input;
        let question =
            Subject { name: input.name(), format: input.presumed_format(), has_conjecture: false, is_query: false };
        let SolveArguments { model, explain: explanation, stats: statistics, json, .. } = *arguments;
        let parts = Sections { model, explanation, statistics, json, reason: true };
        let files = OutputFiles::default();
        Responder { arguments, question, parts, settings, files, watchdog, start, grace: GRACE, options }
    }

    pub fn limits(&self) -> Limits {
        self.options.limits(self.start)
    }

    pub fn watch_reading(&self, limits: &Limits) {
        self.watchdog.arm(self.work(None, LastWords::Unknown), limits, self.grace);
    }

    fn work(&self, monitor: Option<Arc<Monitor>>, last_words: LastWords) -> WatchedWork {
        let question = self.question.clone();
        let is_tracing = self.arguments.trace;
        WatchedWork { question, parts: self.parts, monitor, start: self.start, is_tracing, last_words }
    }

    /// Answers `unknown` without solving.
    pub fn give_up(&self, reason: Reason) -> Result<Outcome, CommandError> {
        self.watchdog.disarm();
        self.work(None, LastWords::Unknown).print_unknown(reason)
    }

    /// Solves, writes the files that were asked for, and prints the answer.
    pub fn answer(
        &self,
        problem: &Problem,
        machine: Option<&Machine>,
        limits: &Limits,
    ) -> Result<Outcome, CommandError> {
        self.answer_by(problem, machine, limits, |settings, budget| decide(problem, settings, budget))
    }

    /// Whether an answer shows or stores its model.
    pub fn uses_model(&self) -> bool {
        self.parts.model || self.files.iter().next().is_some()
    }

    /// As `answer`, with another way to decide the problem.
    pub fn answer_by(
        &self,
        problem: &Problem,
        machine: Option<&Machine>,
        limits: &Limits,
        decide: impl FnOnce(&Settings, &Budget) -> Decided,
    ) -> Result<Outcome, CommandError> {
        let trails = self.files.report.as_ref().map(|_| Arc::<Trails>::default());
        let monitor = Arc::new(Monitor::new(self.tracer(trails.clone()), self.arguments.trace));
        let grace = if self.settings.explain { self.grace.max(EXPLAINING_GRACE) } else { self.grace };
        self.watchdog.arm(self.work(Some(monitor.clone()), LastWords::Unknown), &self.enforced(limits), grace);
        let settings = Settings { monitor: monitor.clone(), ..self.settings.clone() };
        let decided = decide(&settings, &Budget::new(limits.clone()));
        let mut outcome = Outcome::new(problem, decided, Statistics::so_far(&monitor, self.start));
        if outcome.reason().is_some() && self.parts.model {
            outcome.candidate = monitor.last_candidate();
        }
        let mut contents = FileContents::new();
        if let Some(file) = self.files.certificate.as_ref().filter(|_| outcome.reason().is_none()) {
            match self.certificate(&outcome, machine.is_some(), limits) {
                Ok(text) => contents.push((file.clone(), Arc::new(text))),
                Err(CertificateError::Interrupted(reason)) => outcome = Outcome::unknown(reason, outcome.statistics),
                Err(doubt) => outcome = Outcome::unknown(Reason::GaveUp(doubt.to_string()), outcome.statistics),
            }
        }
        if outcome.reason().is_none() {
            self.point_to_a_run(&outcome, &monitor);
            let answer = Reply::bare(&self.question, &outcome, self.parts);
            let last_words = LastWords::Verdict { answer, contents: contents.clone() };
            self.watchdog.arm(self.work(Some(monitor), last_words), &self.enforced(limits), self.grace);
        }
        let words = self.question.in_words(&outcome, machine);
        let words = words.as_deref();
        let answer = Reply::new(&self.question, &outcome, words, self.parts);
        self.watchdog.disarm();

        if let Some((file, trails)) = self.files.report.as_ref().zip(trails) {
            let heading = ReportHeading {
                name: &self.question.name,
                verdict: self.question.verdict(&outcome),
                words,
                format: self.question.format,
            };
            contents.push((file.clone(), Arc::new(report::outcome_page(&heading, &outcome, &trails))));
        }
        deliver(|| answer.print(), &contents).map(|()| outcome)
    }

    /// The limits at which the watchdog ends the process.
    fn enforced(&self, limits: &Limits) -> Limits {
        let own = limits.deadline.and_then(|deadline| deadline.checked_add(OWN_TIMEOUT_SLACK));
        Limits { deadline: own.into_iter().chain(self.limits().deadline).min(), ..limits.clone() }
    }

    fn certificate(&self, outcome: &Outcome, is_machine: bool, limits: &Limits) -> Result<String, CertificateError> {
        let encoding = self.arguments.input.encoding_name().filter(|_| is_machine);
        let budget = Budget::new(Limits { steps: None, ..limits.clone() });
        outcome.certificate_within(encoding, &budget)
    }

    /// An empty trace would look like a fault.
    fn point_to_a_run(&self, outcome: &Outcome, monitor: &Monitor) {
        let Some(name) = outcome.method.as_deref().or(outcome.engine).filter(|_| self.arguments.trace) else { return };
        let is_a_run = name.starts_with("grow ");
        if !is_a_run && (outcome.model().is_some() || monitor.count(Rule::Conflict) == 0) {
            let hint = "`--engine scl --grow symbolic` shows a run of the rules";
            console::remark(&format!("[{name}] Answer    this method applies no rule of SCL(T); {hint}\n"));
        }
    }

    fn tracer(&self, trails: Option<Arc<Trails>>) -> Option<Tracer> {
        let is_printed = self.arguments.trace;
        let is_recorded = trails.is_some();
        // Unless it is to write files, a run whose trace is piped into `head` or a pager ends with that.
        let cancel = (!is_recorded && self.files.certificate.is_none()).then(|| Cancel(self.watchdog.interrupted()));
        let trace = move |event: Event| {
            if is_printed {
                let line = format!("[{}] {:9} {}\n", event.method, event.word, event.text);
                if io::stderr().write_all(line.as_bytes()).is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
                {
                    cancel.iter().for_each(Cancel::cancel);
                }
            }
            if let Some(trails) = &trails {
                trails.record(event);
            }
        };
        (is_printed || is_recorded).then(|| Box::new(trace) as Tracer)
    }

    /// Works silently under the watchdog, on a question that has been answered already.
    pub fn follow_up<T>(
        &self,
        refusal: impl Fn(Exhausted) -> String + Send + 'static,
        work: impl FnOnce(&Budget) -> T,
    ) -> T {
        let limits = self.limits();
        self.watchdog.arm(self.work(Some(Arc::default()), LastWords::Response(Box::new(refusal))), &limits, self.grace);
        let result = work(&Budget::new(limits));
        self.watchdog.disarm();
        result
    }
}

impl WatchedWork {
    fn print_unknown(&self, reason: Reason) -> Result<Outcome, CommandError> {
        let statistics = Statistics::so_far(&self.monitor.clone().unwrap_or_default(), self.start);
        let mut outcome = Outcome::unknown(reason, statistics);
        outcome.candidate = self.monitor.as_ref().filter(|_| self.parts.model).and_then(|m| m.last_candidate());
        Reply::new(&self.question, &outcome, None, self.parts).print().map(|()| outcome)
    }
}

impl Watched for WatchedWork {
    fn progress(&self) -> Option<String> {
        let megabytes = memory_stats::memory_stats().map_or(0, |used| used.physical_mem >> 20);
        let activity = match self.monitor.as_deref() {
            None => "reading".to_owned(),
            Some(monitor) if Rule::ALL.iter().all(|&rule| monitor.count(rule) == 0) => "solving".to_owned(),
            Some(monitor) => format!(
                "{} constants, {} propagations, {} conflicts, {} Grow steps",
                monitor.constants(),
                monitor.count(Rule::Propagate),
                monitor.count(Rule::Conflict),
                monitor.count(Rule::Grow)
            ),
        };
        (!self.is_tracing).then(|| format!("{} s, {megabytes} MB: {activity}", self.start.elapsed().as_secs()))
    }

    fn give_up(&self, reason: Exhausted) -> Exit {
        let printed = match &self.last_words {
            LastWords::Unknown => {
                let cycle = self.monitor.as_ref().and_then(|monitor| monitor.cycle());
                self.print_unknown(Reason::from_decided(Obstacle::from(reason).with_cycle(cycle))).map(drop)
            }
            LastWords::Response(refusal) => console::print(refusal(reason)),
            LastWords::Verdict { answer, contents } => deliver(|| answer.print(), contents).map(|()| {
                console::remark(&format!(
                    "warning: {reason} after the verdict, so any model, explanation or report is left out\n"
                ));
            }),
        };
        printed.map_or_else(CommandError::report, |()| Exit::Answered)
    }
}

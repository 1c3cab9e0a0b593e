//! `sclt solve`: reads the input, and answers one question at a time under the watchdog.
//!
//! All that an answer needs is prepared in memory while the watchdog is armed, and only then written.

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::answer::{Answer, Parts, Question};
use super::arguments::{ENCODINGS, SolveArguments};
use super::script::Session;
use super::stdin::{self, Stdin};
use super::watchdog::{Watchdog, Watched};
use super::{Exit, Failure, console};
use crate::budget::{Budget, Exhausted, Limits};
use crate::logic::Problem;
use crate::read::{self, ErrorKind, Format, InputError, Machine, Source};
use crate::report::{self, Heading, Trails};
use crate::scl::{Event, Monitor, Rule, Tracer};
use crate::solve::decide::{Settings, decide};
use crate::solve::{Cancel, CertificateError, Options, Outcome, Reason, Statistics};

/// How long work may take to notice a limit before the watchdog answers for it.
pub(super) const GRACE: Duration = Duration::from_millis(30);

pub(super) fn run(arguments: Box<SolveArguments>) -> Result<Exit, Failure> {
    let mut runner = Runner::new(arguments)?;
    let input = &runner.arguments.input;
    let source = if input.is_standard_input() {
        // A person may take any time to begin typing.
        if !io::stdin().is_terminal() && input.format != Some(Format::SmtLib) {
            runner.watch_reading(&runner.limits());
        }
        let mut stdin = Stdin::default();
        if stdin.is_script(input.format)? {
            return Session::interactive(runner, stdin).run();
        }
        stdin.into_source()
    } else {
        runner.watch_reading(&runner.limits());
        Source::from_path(&input.file).map_err(Failure::from)
    };
    runner.watchdog.disarm();
    let source = ManuallyDrop::new(source?);
    runner.question.format = input.format.unwrap_or_else(|| read::detect(&source));
    if runner.question.format == Format::SmtLib {
        return Session::whole(runner, &source).run();
    }
    runner.watch_reading(&runner.limits());
    let budget = Budget::new(Limits { steps: None, ..runner.limits() });
    let document = match read::read(&source, runner.question.format, input.encoding.unwrap_or_default(), &budget) {
        Ok(document) => ManuallyDrop::new(document),
        Err(error) => return runner.refuse(error),
    };
    runner.question.has_conjecture = document.problem.conjecture.is_some();
    // The process is about to end, so nothing large is freed.
    runner.answer(&document.problem, document.machine.as_ref(), &runner.limits()).map(std::mem::forget)?;
    Ok(Exit::Answered)
}

/// Answers questions as the command line asks.
pub(super) struct Runner {
    pub arguments: Box<SolveArguments>,
    pub question: Question,
    pub parts: Parts,
    pub settings: Settings,
    pub watchdog: Watchdog,
    /// When the time limit began to count.
    pub start: Instant,
    pub grace: Duration,
    options: Options,
}

impl Runner {
    fn new(arguments: Box<SolveArguments>) -> Result<Runner, Failure> {
        let start = Instant::now();
        check_outputs(&arguments)?;
        let watchdog = Watchdog::start();
        let mut options = Options::default().engine(arguments.engine).grow(arguments.grow.clone()).seed(arguments.seed);
        options = options.threads(arguments.threads.map_or(0, usize::from)).least_model(arguments.least);
        options = options.cancel_with(&Cancel(watchdog.interrupted()));
        options = arguments.timeout.into_iter().fold(options, Options::timeout);
        options = arguments.steps.into_iter().fold(options, Options::steps);
        options = arguments.memory.into_iter().fold(options, Options::memory);
        let explain = arguments.explain || arguments.report.is_some();
        let settings = Settings { proof: arguments.certificate.is_some(), explain, ..options.settings() };
        let input = &arguments.input;
        let name = if input.is_standard_input() { stdin::NAME.to_owned() } else { input.file.display().to_string() };
        let format = input.format.unwrap_or_else(|| read::detect(&Source::from_text(&name, "")));
        let question = Question { name, format, has_conjecture: false, is_query: false };
        let SolveArguments { model, explain: explanation, stats: statistics, json, .. } = *arguments;
        let parts = Parts { model, explanation, statistics, json };
        Ok(Runner { arguments, question, parts, settings, watchdog, start, grace: GRACE, options })
    }

    pub fn limits(&self) -> Limits {
        self.options.limits(self.start)
    }

    pub fn watch_reading(&self, limits: &Limits) {
        self.watchdog.arm(self.attempt(None), limits, self.grace);
    }

    fn attempt(&self, monitor: Option<Arc<Monitor>>) -> Attempt {
        let (question, is_tracing) = (self.question.clone(), self.arguments.trace);
        Attempt { question, parts: self.parts, monitor, start: self.start, is_tracing }
    }

    /// Answers `unknown` without solving.
    pub fn give_up(&self, reason: Reason) -> Result<Outcome, Failure> {
        self.watchdog.disarm();
        self.attempt(None).print_unknown(reason)
    }

    fn refuse(&self, error: InputError) -> Result<Exit, Failure> {
        if let Some(exhausted) = error.exhausted() {
            return self.give_up(Reason::of(exhausted)).map(|_| Exit::Answered);
        }
        self.watchdog.disarm();
        if self.question.format == Format::Tptp && error.kind() == ErrorKind::Unsupported && !self.parts.json {
            console::print(self.question.szs_line("status Inappropriate"))?;
        }
        Err(error.into())
    }

    /// Solves, writes the files that were asked for, and prints the answer.
    pub fn answer(&self, problem: &Problem, machine: Option<&Machine>, limits: &Limits) -> Result<Outcome, Failure> {
        let trails = self.arguments.report.as_ref().map(|_| Arc::<Trails>::default());
        let monitor = Arc::new(Monitor::new(self.tracer(trails.clone())));
        self.watchdog.arm(self.attempt(Some(monitor.clone())), limits, self.grace);
        let settings = Settings { monitor: monitor.clone(), ..self.settings.clone() };
        let decided = decide(problem, &settings, &Budget::new(limits.clone()));
        let mut outcome = Outcome::new(problem, decided, Statistics::so_far(&monitor, self.start));

        let mut files: Vec<(&PathBuf, String)> = Vec::new();
        if let Some(path) = self.arguments.certificate.as_ref().filter(|_| outcome.reason().is_none()) {
            let encoding = self.arguments.input.encoding.unwrap_or_default();
            let encoding = ENCODINGS.into_iter().find(|known| machine.is_some() && known.1 == encoding);
            let budget = Budget::new(Limits { steps: None, ..limits.clone() });
            match outcome.certificate_within(encoding.map(|(name, _)| name), &budget) {
                Ok(text) => files.push((path, text)),
                Err(CertificateError::Interrupted(reason)) => outcome = Outcome::unknown(reason, outcome.statistics),
                Err(error) => outcome = Outcome::unknown(Reason::GaveUp(error.to_string()), outcome.statistics),
            }
        }
        let words = self.question.in_words(&outcome, machine);
        let answer = Answer::new(&self.question, &outcome, words.as_deref(), self.parts);
        self.watchdog.disarm();

        if let Some((path, trails)) = self.arguments.report.as_ref().zip(trails) {
            let verdict = self.question.verdict(&outcome);
            let heading = Heading { name: &self.question.name, verdict, words: words.as_deref() };
            files.push((path, report::outcome_page(&heading, problem, &outcome, &trails)));
        }
        let saved: Vec<_> = files.iter().map(|(path, content)| console::save(path, content)).collect();
        let printed = answer.print();
        saved.into_iter().chain([printed]).collect::<Result<(), _>>().map(|()| outcome)
    }

    fn tracer(&self, trails: Option<Arc<Trails>>) -> Option<Tracer> {
        let (is_printed, is_recorded) = (self.arguments.trace, trails.is_some());
        // Unless it is to write files, a run whose trace is piped into `head` or a pager ends with that.
        let cancel =
            (!is_recorded && self.arguments.certificate.is_none()).then(|| Cancel(self.watchdog.interrupted()));
        let trace = move |event: Event| {
            if is_printed {
                let line = format!("[{}] {:9} {}\n", event.method, format!("{:?}", event.rule), event.text);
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
    pub fn follow_up<T>(&self, work: impl FnOnce(&Budget) -> T) -> T {
        let limits = self.limits();
        self.watchdog.arm(self.attempt(Some(Arc::default())), &limits, self.grace);
        let result = work(&Budget::new(limits));
        self.watchdog.disarm();
        result
    }
}

/// Finds out before a long run that its results would have nowhere to go, or would destroy the problem.
fn check_outputs(arguments: &SolveArguments) -> Result<(), Failure> {
    if arguments.certificate.is_some() && arguments.certificate == arguments.report {
        return Err(Failure::Usage("--certificate and --report name the same file".into()));
    }
    for path in arguments.certificate.iter().chain(&arguments.report) {
        let problem = arguments.input.file.canonicalize().ok().filter(|problem| problem.is_file());
        if problem.is_some() && path.canonicalize().ok() == problem {
            return Err(Failure::Usage(format!("{} is the problem itself and would be overwritten", path.display())));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let usable = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { folder.metadata() };
        usable.map_err(|source| Failure::Write { target: path.display().to_string(), source })?;
    }
    Ok(())
}

/// What the watchdog knows of the work on one question.
struct Attempt {
    question: Question,
    parts: Parts,
    /// `None` while the input is being read.
    monitor: Option<Arc<Monitor>>,
    start: Instant,
    is_tracing: bool,
}

impl Attempt {
    fn print_unknown(&self, reason: Reason) -> Result<Outcome, Failure> {
        let outcome =
            Outcome::unknown(reason, Statistics::so_far(&self.monitor.clone().unwrap_or_default(), self.start));
        Answer::new(&self.question, &outcome, None, self.parts).print().map(|()| outcome)
    }
}

impl Watched for Attempt {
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
        self.print_unknown(Reason::of(reason)).map_or_else(Failure::report, |_| Exit::Answered)
    }
}

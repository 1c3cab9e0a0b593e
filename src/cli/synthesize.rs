//! `sclt synthesize`: searches under the watchdog, and prints the regions that have been shown when it stops.

use std::mem::ManuallyDrop;
use std::sync::{Arc, PoisonError};
use std::time::Instant;

use super::arguments::SynthesizeArguments;
use super::console;
use super::failure::{CommandError, Exit};
use super::outputs::{FileContents, OutputFiles, deliver};
use super::regions::Wording;
use super::runner::GRACE;
use super::watchdog::{Watchdog, Watched};
use crate::budget::{Budget, Exhausted, Limits};
use crate::certificate::{ParameterError, Parametric};
use crate::read;
use crate::report::synthesis_page;
use crate::solve::decide::Settings;
use crate::solve::synthesize::{Pieces, cover_parameters};
use crate::solve::{Cancel, Options, Reason, Synthesis};

pub(super) fn run(arguments: Box<SynthesizeArguments>) -> Result<Exit, CommandError> {
    let start = Instant::now();
    let arguments: Arc<SynthesizeArguments> = arguments.into();
    let input = &arguments.input;
    let files =
        Arc::new(OutputFiles::plan(arguments.certificate.as_deref(), arguments.report.as_deref(), &input.file)?);
    let watchdog = Watchdog::start();
    let options = Options::default().threads(arguments.threads.map_or(0, usize::from)).seed(arguments.seed);
    let options = arguments.limits.applied_to(options).cancel_with(&Cancel(watchdog.interrupted()));
    let limits = options.limits(start);

    let mut job = Synthesizing {
        arguments: arguments.clone(),
        files,
        name: input.name(),
        start,
        wording: Wording::plain(input.presumed_format()),
        search: None,
    };
    watchdog.arm(job.clone(), &limits, GRACE);
    let source = input.source()?;
    let format = input.format_of(&source);
    job.wording = Wording::plain(format);
    watchdog.arm(job.clone(), &limits, GRACE);
    let document = read::read(
        &source,
        format,
        input.encoding.unwrap_or_default(),
        &Budget::new(Limits { steps: None, ..limits.clone() }),
    );
    watchdog.disarm();
    // The process is about to end, so nothing large is freed.
    let document = match document {
        Ok(document) => ManuallyDrop::new(document),
        Err(error) => return error.exhausted().map_or(Err(error.into()), |exhausted| Ok(job.give_up(exhausted))),
    };
    job.files.spare_included(&document.included)?;

    let names: Vec<&str> = arguments.parameters.iter().map(|name| name.trim()).collect();
    let parametric = Parametric::new(&document.problem, &names).map_err(|error| match error {
        ParameterError::Missing => CommandError::Other(format!("{}: {error}", job.name)),
        _ => CommandError::Usage(format!("--parameters: {error}")),
    })?;
    let pieces = Pieces::default();
    job.wording = Wording::new(&document, format, &parametric.names());
    job.search = Some((parametric.clone(), pieces.clone()));
    watchdog.arm(job.clone(), &limits, GRACE);
    let settings = Settings { proof: arguments.certificate.is_some(), ..options.settings() };
    let stop = cover_parameters(&parametric, &settings, &pieces, &Budget::new(limits)).err();

    // What has been shown is worth a moment of overtime, even after Ctrl-C.
    watchdog.arm(job.clone(), &Limits::default(), GRACE);
    let output = job.output(stop.map(Reason::from_decided));
    watchdog.disarm();
    output?.write()
}

#[derive(Clone)]
struct Synthesizing {
    arguments: Arc<SynthesizeArguments>,
    files: Arc<OutputFiles>,
    name: String,
    start: Instant,
    wording: Wording,
    /// `None` while the input is being read.
    search: Option<(Parametric, Pieces)>,
}

struct Delivery {
    text: String,
    reason: Option<Reason>,
    files: FileContents,
}

impl Synthesizing {
    fn output(&self, reason: Option<Reason>) -> Result<Delivery, CommandError> {
        let SynthesizeArguments { input, json, .. } = &*self.arguments;
        let synthesis =
            self.search.as_ref().map(|(parametric, pieces)| Synthesis::new(parametric.clone(), pieces, reason.clone()));
        let text = match json {
            true => self.wording.json(synthesis.as_ref(), reason.as_ref()),
            false => self.wording.text(synthesis.as_ref()),
        };
        let mut files = FileContents::new();
        if let Some((file, synthesis)) = self.files.certificate.as_ref().zip(synthesis.as_ref()) {
            let encoding = input.encoding_name().filter(|_| self.wording.is_about_machine());
            let content = synthesis.certificate_within(encoding, &Budget::unlimited());
            let content = content.map_err(|error| CommandError::Other(error.to_string()))?;
            files.push((file.clone(), Arc::new(content)));
        }
        if let Some((file, synthesis)) = self.files.report.as_ref().zip(synthesis.as_ref()) {
            let page = synthesis_page(&self.name, synthesis, self.wording.meanings(), Some(self.start.elapsed()));
            files.push((file.clone(), Arc::new(page)));
        }
        Ok(Delivery { text, reason, files })
    }
}

impl Delivery {
    fn write(self) -> Result<Exit, CommandError> {
        let delivered = deliver(|| console::print(&self.text), &self.files);
        if let Some(reason) = self.reason {
            console::remark(&format!("reason: {reason}\n"));
        }
        delivered.map(|()| Exit::Answered)
    }
}

impl Watched for Synthesizing {
    fn progress(&self) -> Option<String> {
        let activity = self.search.as_ref().map_or("reading".to_owned(), |(_, pieces)| {
            format!("{} regions so far", pieces.lock().unwrap_or_else(PoisonError::into_inner).len())
        });
        Some(format!("{} s: {activity}", self.start.elapsed().as_secs()))
    }

    fn give_up(&self, reason: Exhausted) -> Exit {
        self.output(Some(Reason::of(reason))).and_then(Delivery::write).unwrap_or_else(CommandError::report)
    }
}

//! The files that a run is to write, and what must hold before it starts.
//!
//! An output can be written, and is neither an input nor another output. Files are compared as the
//! system knows them, so no other spelling, link or redirection gets past that.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::failure::CommandError;
use crate::report::Destination;

const STANDARD_OUTPUT: u32 = 1;
const STANDARD_ERROR: u32 = 2;

#[derive(Clone)]
pub(super) struct OutputFile {
    /// As the user wrote it.
    name: String,
    destination: Destination,
    /// `None` for a terminal or another device, where nothing can be lost.
    identity: Option<FileIdentity>,
}

#[derive(Clone, PartialEq, Eq)]
enum FileIdentity {
    #[cfg(unix)]
    Inode { device: u64, number: u64 },
    /// Without links.
    Path(PathBuf),
}

#[derive(Default)]
pub(super) struct OutputFiles {
    pub certificate: Option<OutputFile>,
    pub report: Option<OutputFile>,
}

pub(super) type FileContents = Vec<(OutputFile, Arc<String>)>;

impl OutputFile {
    /// `-` is standard output.
    fn new(path: &Path) -> Result<OutputFile, CommandError> {
        let name = path.display().to_string();
        let unwritable = |source| CommandError::Write { target: name.clone(), source };
        let destination = match name.as_str() {
            "-" => Destination::Descriptor(STANDARD_OUTPUT, path.to_owned()),
            _ => Destination::of(path).map_err(unwritable)?,
        };
        let identity = match &destination {
            Destination::Descriptor(STANDARD_OUTPUT, _) => identity_of_stream(std::io::stdout()),
            other => identity_of_path(other.path()),
        };
        Ok(OutputFile { name, destination, identity })
    }

    /// Whether it goes to standard output, where it follows the verdict.
    pub fn is_printed(&self) -> bool {
        matches!(self.destination, Destination::Descriptor(STANDARD_OUTPUT, _))
    }

    pub fn write(&self, content: &str) -> Result<(), CommandError> {
        self.destination.write(content.as_bytes()).map_err(|source| self.unwritable(source))
    }

    pub fn unwritable(&self, source: std::io::Error) -> CommandError {
        CommandError::Write { target: self.name.clone(), source }
    }

    fn is(&self, other: &Option<FileIdentity>) -> bool {
        self.identity.is_some() && self.identity == *other
    }
}

impl OutputFiles {
    /// Finds out before a long run that its results would have nowhere to go, or would destroy something.
    pub fn plan(
        certificate: Option<&Path>,
        report: Option<&Path>,
        problem: &Path,
    ) -> Result<OutputFiles, CommandError> {
        let certificate = certificate.map(OutputFile::new).transpose()?;
        let report = report.map(OutputFile::new).transpose()?;
        if let (Some(first), Some(second)) = (&certificate, &report)
            && (first.is(&second.identity) || (first.is_printed() && second.is_printed()))
        {
            return Err(CommandError::Usage("--certificate and --report name the same file".into()));
        }
        let files = OutputFiles { certificate, report };
        let input =
            if problem == Path::new("-") { identity_of_stream(std::io::stdin()) } else { identity_of_path(problem) };
        files.spare(&input, "the problem itself")?;
        for file in files.iter() {
            // Replacing the file behind a stream would cut off what is printed there.
            let streams = [identity_of_stream(std::io::stdout()), identity_of_stream(std::io::stderr())];
            let is_stream = matches!(file.destination, Destination::Descriptor(STANDARD_OUTPUT | STANDARD_ERROR, _));
            if !is_stream && file.destination.path().is_file() && streams.iter().any(|stream| file.is(stream)) {
                let name = &file.name;
                return Err(CommandError::Usage(format!(
                    "{name} also takes what is printed; write `-` to have both there"
                )));
            }
            file.destination.probe().map_err(|source| file.unwritable(source))?;
        }
        Ok(files)
    }

    pub fn spare_included(&self, included: &[PathBuf]) -> Result<(), CommandError> {
        included.iter().try_for_each(|path| self.spare(&identity_of_path(path), "included by the problem"))
    }

    fn spare(&self, input: &Option<FileIdentity>, description: &str) -> Result<(), CommandError> {
        match self.iter().find(|file| file.is(input)) {
            Some(file) => Err(CommandError::Usage(format!("{} is {description} and would be overwritten", file.name))),
            None => Ok(()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &OutputFile> {
        self.certificate.iter().chain(&self.report)
    }
}

/// Files are there when the answer appears, but on standard output the answer comes first. A failure stops nothing else.
pub(super) fn deliver(
    print_answer: impl FnOnce() -> Result<(), CommandError>,
    contents: &FileContents,
) -> Result<(), CommandError> {
    let write = |(file, content): &(OutputFile, Arc<String>)| file.write(content);
    let (printed, saved): (Vec<_>, Vec<_>) = contents.iter().partition(|(file, _)| file.is_printed());
    let mut results: Vec<_> = saved.into_iter().map(write).collect();
    results.push(print_answer());
    results.extend(printed.into_iter().map(write));
    results.into_iter().collect()
}

fn identity_of_path(path: &Path) -> Option<FileIdentity> {
    match fs::metadata(path) {
        Ok(metadata) if cfg!(unix) => identity_of(&metadata),
        _ => Some(FileIdentity::Path(path.canonicalize().unwrap_or_else(|_| path.to_owned()))),
    }
}

/// A socket, like a terminal, may well carry both the problem and the answer.
#[cfg(unix)]
fn identity_of(metadata: &Metadata) -> Option<FileIdentity> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let is_two_way = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
    (!is_two_way).then(|| FileIdentity::Inode { device: metadata.dev(), number: metadata.ino() })
}

#[cfg(unix)]
fn identity_of_stream(stream: impl std::os::fd::AsFd) -> Option<FileIdentity> {
    identity_of(&fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
}

#[cfg(not(unix))]
fn identity_of(_: &Metadata) -> Option<FileIdentity> {
    None
}

#[cfg(not(unix))]
fn identity_of_stream<S>(_: S) -> Option<FileIdentity> {
    None
}

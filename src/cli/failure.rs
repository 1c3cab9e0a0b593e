//! How failures become messages and exit statuses.

use std::io::{self, Write};

use crate::campaign::CampaignError;
use crate::read::InputError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// Any answer, `unknown` included.
    Answered = 0,
    /// Bad input, a rejected certificate, or output that could not be written.
    Failed = 1,
    Usage = 2,
    Interrupted = 130,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum CommandError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Campaign(#[from] CampaignError),
    #[error("cannot write {target}: {source}")]
    Write { target: String, source: io::Error },
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

impl CommandError {
    pub fn report(self) -> Exit {
        // The reader has all that it wanted, as with `| head -1`.
        if matches!(&self, CommandError::Write { source, .. } if source.kind() == io::ErrorKind::BrokenPipe) {
            return Exit::Answered;
        }
        let _ = io::stderr().write_all(format!("error: {self}\n").as_bytes());
        if matches!(self, CommandError::Usage(_)) { Exit::Usage } else { Exit::Failed }
    }
}

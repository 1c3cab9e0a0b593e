//! Why a campaign cannot go on.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub(crate) enum CampaignError {
    #[error("{}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("{}: {fault}", path.display())]
    Table { path: PathBuf, fault: String },
    #[error("cannot run `{program}`: {source}")]
    Start { program: String, source: io::Error },
    #[error("{0}; use another --out folder")]
    Mixed(String),
    #[error("no problem files found; a folder is searched for {0}")]
    NoFiles(String),
}

impl CampaignError {
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> CampaignError + '_ {
        |source| CampaignError::File { path: path.to_owned(), source }
    }
}

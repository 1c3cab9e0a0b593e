//! Output that never panics.

use std::io::{self, Write};
use std::path::Path;

use super::Failure;
use crate::report::write_whole;

/// Writes to standard output, and flushes.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|source| Failure::Write { target: "to standard output".into(), source })
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub(super) fn remark(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn save(path: &Path, content: &str) -> Result<(), Failure> {
    write_whole(path, content.as_bytes())
        .map_err(|source| Failure::Write { target: path.display().to_string(), source })
}

//! Output that never panics.

use std::io::{self, IsTerminal, Write};

use super::failure::CommandError;

/// Writes to standard output, and flushes.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), CommandError> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|source| CommandError::Write { target: "to standard output".into(), source })
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub(super) fn remark(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Whether standard error is a terminal that understands escape sequences.
pub(super) fn can_redraw() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

//! Standard input, whole or piece by piece as it arrives.

use std::io::{self, BufRead, Read};

use super::failure::CommandError;
use crate::read::{self, Format, Source};

pub(super) const NAME: &str = "<stdin>";
/// Within this many bytes, input must have shown that it is a script to be answered as it arrives.
const LOOK_AHEAD: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Stdin {
    unread: Vec<u8>,
    has_ended: bool,
}

impl Stdin {
    /// Whether this is an SMT-LIB script that can be decoded in pieces. It reads no further than a first command.
    pub fn is_script(&mut self, format: Option<Format>) -> Result<bool, CommandError> {
        while !self.has_ended && self.unread.len() < LOOK_AHEAD && !self.unread.contains(&b')') {
            self.fill()?;
        }
        let is_wide = self.unread.iter().take(4).any(|&byte| byte == 0 || byte == 0xFF);
        let beginning = Source::from_bytes(NAME, &self.unread)?;
        // Whether such a separator ends a comment depends on the rest of the text.
        let text = read::decode_narrow(&self.unread);
        let is_undecided = text.contains(';') && read::has_only_unicode_line_ends(&text);
        Ok(!is_wide && !is_undecided && format.unwrap_or_else(|| read::detect(&beginning)) == Format::SmtLib)
    }

    pub fn into_source(self) -> Result<Source, CommandError> {
        Ok(Source::from_bytes(NAME, &self.into_bytes()?)?)
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>, CommandError> {
        if !self.has_ended {
            // One byte beyond the limit is enough to be refused.
            let room = read::FILE_BYTES + 1 - self.unread.len() as u64;
            io::stdin().take(room).read_to_end(&mut self.unread).map_err(unreadable)?;
        }
        Ok(self.unread)
    }

    /// Waits for more text; `None` at the end.
    pub fn next_piece(&mut self) -> Result<Option<String>, CommandError> {
        let mut searched = 0;
        loop {
            // No command ends after the last parenthesis, and a cut there splits no character or line ending.
            let last = self.unread[searched..].iter().rposition(|&byte| byte == b')').map(|last| searched + last + 1);
            let is_full = self.has_ended || self.unread.len() as u64 > read::FILE_BYTES;
            if let Some(end) = last.or(is_full.then_some(self.unread.len())) {
                let piece = self.unread.drain(..end);
                // What follows the last parenthesis may end in DOS's mark for the end of a file.
                let text = read::decode_narrow(piece.as_slice().strip_suffix(b"\x1A").unwrap_or(piece.as_slice()));
                return Ok((end > 0).then_some(text));
            }
            searched = self.unread.len();
            self.fill()?;
        }
    }

    fn fill(&mut self) -> Result<(), CommandError> {
        let mut stdin = io::stdin().lock();
        match stdin.fill_buf() {
            Ok(bytes) => {
                let length = bytes.len();
                self.unread.extend_from_slice(bytes);
                self.has_ended = length == 0;
                stdin.consume(length);
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn unreadable(error: io::Error) -> CommandError {
    CommandError::Other(format!("cannot read standard input: {error}"))
}

//! The text of an input, decoded in one place for all formats.
//!
//! Invariant: the text has no byte-order mark, its lines end in `\n` alone, and its spaces are ASCII.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::{ErrorKind, InputError, newlines};
use super::limits;

/// How many characters of a statement are kept for explanations.
const SUMMARY_LENGTH: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// What diagnostics call it. Its extension suggests the format.
    pub name: String,
    pub text: String,
    /// Where includes are looked up.
    pub path: Option<PathBuf>,
}

impl Source {
    pub fn from_text(name: &str, text: &str) -> Source {
        Source { name: name.to_owned(), text: normalised(text.to_owned()), path: None }
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Source, InputError> {
        check_size(name, bytes.len() as u64)?;
        Ok(Source { name: name.to_owned(), text: decode(bytes), path: None })
    }

    pub fn from_path(path: &Path) -> Result<Source, InputError> {
        let name = path.display().to_string();
        let unreadable = |error| InputError::of_file(&name, ErrorKind::Unreadable, format!("cannot read it: {error}"));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        check_size(&name, size)?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        // A pipe or a device does not tell its size.
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(&name, bytes.len() as u64)?;
        Ok(Source { name, text: decode_owned(bytes), path: Some(path.to_owned()) })
    }
}

pub(super) fn check_size(name: &str, bytes: u64) -> Result<(), InputError> {
    if bytes > limits::FILE_BYTES {
        return Err(InputError::of_file(name, ErrorKind::Limit, "the file size is beyond the limit of 1 GiB".into()));
    }
    Ok(())
}

/// Reads UTF-8, UTF-16 and UTF-32. A byte that is not UTF-8 is taken as Windows-1252, which extends Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> String {
    decode_owned(bytes.to_vec())
}

fn decode_owned(bytes: Vec<u8>) -> String {
    // Without a byte-order mark, the zero bytes of the first character tell: every format begins in ASCII.
    normalised(match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn mixed(bytes: &[u8]) -> String {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let legacy = |&byte: &u8| FROM_128.chars().nth(usize::from(byte & 0x7F)).unwrap_or(char::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

fn normalised(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    // DOS marks the end of a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_ascii() { text } else { with_plain_spaces(&text) }
}

/// Replaces the spaces and line breaks of word processors, and a byte-order mark where files were joined.
pub(super) fn with_plain_spaces(text: &str) -> String {
    let plain = |character: char| match character {
        '\u{2028}' | '\u{2029}' => '\n',
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' => ' ',
        // U+0085 is an ellipsis in a comment that was misread as Latin-1, and must not end the comment.
        '\u{85}'.. if character.is_whitespace() => ' ',
        _ => character,
    };
    text.chars().map(plain).collect()
}

/// Finds line numbers in time that is linear in the distance from the offset asked for before.
#[derive(Default)]
pub(super) struct LineCounter {
    offset: usize,
    newlines: usize,
}

impl LineCounter {
    pub fn line_at(&mut self, text: &str, offset: usize) -> usize {
        if offset < self.offset {
            self.newlines -= newlines(&text[offset..self.offset]);
        } else {
            self.newlines += newlines(&text[self.offset..offset]);
        }
        self.offset = offset;
        self.newlines + 1
    }
}

/// A statement on one line without its comments, cut short if it is long.
pub(super) fn summary(statement: &str, comment: char) -> String {
    let is_tidy = || statement.bytes().all(|byte| byte >= b' ') && !statement.contains("  ");
    if statement.len() <= SUMMARY_LENGTH && is_tidy() {
        return statement.to_owned();
    }
    let mut text = String::with_capacity(SUMMARY_LENGTH.min(statement.len()) + 4);
    let mut in_comment = false;
    for character in statement.chars() {
        in_comment = character == comment || (in_comment && character != '\n');
        if text.len() >= SUMMARY_LENGTH {
            text.push('…');
            break;
        } else if !in_comment && !character.is_whitespace() && !character.is_control() {
            text.push(character);
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    text
}

/// The name that stands between quotes: a backslash keeps the next character, and `\n` is a line break.
pub(super) fn unescaped(quoted: &str) -> String {
    let mut characters = quoted.chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}

//! The text of an input, decoded in one place for all formats.
//!
//! Invariant: apart from the marks of its beginning and end, the text has the characters of the file.
//! Only a grammar knows where a comment or a name ends, so nothing is tidied up before.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::{ErrorKind, InputError};
use super::limits;
use super::text::LINE_ENDS;

const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// DOS ends a file with Ctrl-Z.
const END_OF_FILE: char = '\u{1A}';
const SEPARATORS: [char; 2] = ['\u{2028}', '\u{2029}'];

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
        Source { name: name.to_owned(), text: without_file_marks(text.to_owned()), path: None }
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
    without_file_marks(match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0xFF, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| decode_narrow(error.as_bytes())),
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

/// Reads UTF-8 and Windows-1252. Unlike `decode`, it suits a piece from the middle of a file.
pub(crate) fn decode_narrow(bytes: &[u8]) -> String {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let legacy = |&byte: &u8| FROM_128.chars().nth(usize::from(byte & 0x7F)).unwrap_or(char::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

/// A text whose only line ends are Unicode's line and paragraph separators was saved by a word
/// processor. They become LF and CR, which it does not have otherwise, so different names stay different.
fn without_file_marks(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len());
    text.truncate(text.trim_end_matches(END_OF_FILE).len());
    if has_only_unicode_line_ends(&text) {
        return text.replace(SEPARATORS[0], "\n").replace(SEPARATORS[1], "\r");
    }
    text
}

pub(crate) fn has_only_unicode_line_ends(text: &str) -> bool {
    !text.is_ascii() && !text.contains(LINE_ENDS) && text.contains(SEPARATORS)
}

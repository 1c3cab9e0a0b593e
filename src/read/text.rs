//! Spaces, line ends and positions, as all formats have them.
//!
//! A line ends in LF, CRLF or CR. The spaces of word processors separate tokens like any other, but
//! they end neither a line nor a comment, and inside quotes they are characters of the name.

use super::format::Format;

/// How many characters of a statement are kept for explanations.
const SUMMARY_LENGTH: usize = 200;

pub(super) const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// Whether the character separates tokens.
pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\t'..=' ' | '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// A stand-in for a grammar to find the tokens in, with a plain space for each byte of a wider one; `None` if
/// the text will do. Its tokens are at the same offsets, and what they say is taken from the text itself.
pub(super) fn with_narrow_spaces(text: &str) -> Option<String> {
    let is_wide_space = |character: char| !character.is_ascii() && is_space(character);
    if text.is_ascii() || !text.contains(is_wide_space) {
        return None;
    }
    let mut narrow = String::with_capacity(text.len());
    for character in text.chars() {
        match is_wide_space(character) {
            true => narrow.extend(std::iter::repeat_n(' ', character.len_utf8())),
            false => narrow.push(character),
        }
    }
    Some(narrow)
}

/// How many lines end in the text, which must not stop between a CR and its LF.
pub(super) fn newlines(text: &str) -> usize {
    let count = |wanted: u8| text.bytes().filter(|&byte| byte == wanted).count();
    match count(b'\r') {
        0 => count(b'\n'),
        returns => count(b'\n') + returns - text.matches("\r\n").count(),
    }
}

/// What follows the last line end.
pub(super) fn last_line(text: &str) -> &str {
    &text[text.rfind(LINE_ENDS).map_or(0, |end| end + 1)..]
}

/// Finds lines and columns in time that is linear in the distance from the offset asked for before.
#[derive(Default)]
pub(super) struct LineCounter {
    offset: usize,
    newlines: usize,
    /// The characters between the start of the line and the offset.
    width: usize,
}

impl LineCounter {
    /// The line and the column, counting from 1.
    pub fn locate(&mut self, text: &str, offset: usize) -> (usize, usize) {
        let between = &text[offset.min(self.offset)..offset.max(self.offset)];
        let lines = newlines(between);
        let is_forward = offset >= self.offset;
        self.newlines = if is_forward { self.newlines + lines } else { self.newlines - lines };
        self.width = match (lines, is_forward) {
            (0, true) => self.width + between.chars().count(),
            (0, false) => self.width - between.chars().count(),
            _ => last_line(&text[..offset]).chars().count(),
        };
        self.offset = offset;
        (self.newlines + 1, self.width + 1)
    }
}

/// A statement on one line without its comments, cut short if it is long.
pub(super) fn summary(statement: &str, format: Format) -> String {
    let is_tidy = || statement.bytes().all(|byte| (b' '..=b'~').contains(&byte)) && !statement.contains("  ");
    if statement.len() <= SUMMARY_LENGTH && is_tidy() {
        return statement.to_owned();
    }
    let mut text = String::with_capacity(SUMMARY_LENGTH.min(statement.len()) + 4);
    let mut rest = statement;
    while let Some(first) = rest.chars().next().filter(|_| text.len() <= SUMMARY_LENGTH) {
        let comment = comment_length(rest, format);
        let length = comment.or_else(|| quoted_length(rest, format)).unwrap_or(first.len_utf8());
        if comment.is_none() && !is_space(first) {
            let characters = rest[..length].chars().take(SUMMARY_LENGTH + 1);
            text.extend(characters.map(|character| if character.is_control() { ' ' } else { character }));
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
        rest = &rest[length..];
    }
    shortened(text)
}

/// At most as long as a summary.
pub(super) fn shortened(mut text: String) -> String {
    if text.len() > SUMMARY_LENGTH {
        let end = (0..=SUMMARY_LENGTH).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
        text.replace_range(end.., "…");
    }
    text
}

/// The length of the comment that the text begins with.
fn comment_length(text: &str, format: Format) -> Option<usize> {
    if text.starts_with(if format == Format::SmtLib { ';' } else { '%' }) {
        return Some(text.find(LINE_ENDS).unwrap_or(text.len()));
    }
    let inside = text.strip_prefix("/*").filter(|_| format == Format::Tptp)?;
    Some(inside.find("*/")? + "/**/".len())
}

/// The length, with both quotes, of the quoted name or string that the text begins with.
pub(super) fn quoted_length(text: &str, format: Format) -> Option<usize> {
    let quote = match (*text.as_bytes().first()?, format) {
        (quote @ b'"', _) | (quote @ b'|', Format::SmtLib) | (quote @ b'\'', Format::Tptp) => quote,
        _ => return None,
    };
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((position, byte)) = bytes.next() {
        if byte == quote {
            return Some(position + 1);
        } else if byte == b'\\' && format != Format::SmtLib {
            bytes.next();
        }
    }
    None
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

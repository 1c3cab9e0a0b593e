//! Diagnostics. Readers raise a `Fault` at a byte offset; it becomes an `InputError` once it is
//! placed in its file.

use std::fmt;

use super::text::{LINE_ENDS, last_line, newlines};
use crate::budget::Exhausted;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;

/// Why input was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A mistake in the input: syntax, names or sorts.
    Malformed,
    /// A construct outside the logic, such as a product of variables.
    Unsupported,
    /// The input is beyond a limit on nesting, digits or size.
    Limit,
    /// The file could not be read.
    Unreadable,
    /// A limit on time, steps or memory was reached, or the run was cancelled.
    Interrupted,
}

/// The kinds of mistake that TPTP's statuses tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mistake {
    Syntax,
    Sorts,
}

/// Input that was refused. It displays as a diagnostic with the file, line and column, and the line.
#[derive(Clone, Debug)]
pub struct InputError {
    fault: Fault,
    file: String,
    place: Option<Box<Excerpt>>,
}

#[derive(Clone, Debug)]
struct Excerpt {
    line: usize,
    column: usize,
    /// The text of the line before the column, and from it on.
    before: String,
    after: String,
}

impl InputError {
    /// Why the input was refused.
    pub fn kind(&self) -> ErrorKind {
        self.fault.0.kind
    }

    /// What is wrong, on one line and without the place.
    pub fn message(&self) -> &str {
        &self.fault.0.message
    }

    /// The line, counting from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, counting from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }

    pub(crate) fn exhausted(&self) -> Option<Exhausted> {
        self.fault.0.exhausted
    }

    pub(crate) fn mistake(&self) -> Option<Mistake> {
        self.fault.0.mistake
    }

    pub(super) fn of_file(file: &str, kind: ErrorKind, message: String) -> InputError {
        InputError { fault: Fault::new(kind, 0, message), file: file.to_owned(), place: None }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(place) = &self.place else { return write!(f, "{}: {}", self.file, self.message()) };
        let Excerpt { line, column, before, after } = &**place;
        let margin = " ".repeat(line.to_string().len());
        writeln!(f, "{}:{line}:{column}: {}", self.file, self.message())?;
        writeln!(f, " {line} | {before}{after}")?;
        write!(f, " {margin} | {}^", " ".repeat(before.chars().count()))?;
        self.fault.0.hint.iter().try_for_each(|hint| write!(f, "\n {margin} = hint: {hint}"))
    }
}

impl std::error::Error for InputError {}

pub(super) type Result<T> = std::result::Result<T, Fault>;

#[derive(Clone, Debug)]
pub(super) struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    mistake: Option<Mistake>,
    at: usize,
    message: String,
    hint: Option<String>,
    exhausted: Option<Exhausted>,
}

impl Fault {
    fn new(kind: ErrorKind, at: usize, message: String) -> Fault {
        Fault(Box::new(Details { kind, mistake: None, at, message, hint: None, exhausted: None }))
    }

    pub fn malformed(at: usize, message: impl Into<String>) -> Fault {
        Fault::new(ErrorKind::Malformed, at, message.into())
    }

    pub fn syntax(at: usize, message: impl Into<String>) -> Fault {
        let mut fault = Fault::malformed(at, message);
        fault.0.mistake = Some(Mistake::Syntax);
        fault
    }

    pub fn ill_sorted(at: usize, message: impl Into<String>) -> Fault {
        let mut fault = Fault::malformed(at, message);
        fault.0.mistake = Some(Mistake::Sorts);
        fault
    }

    pub fn unsupported(at: usize, construct: impl fmt::Display) -> Fault {
        Fault::new(ErrorKind::Unsupported, at, format!("outside the logic: {construct}"))
    }

    pub fn limit(at: usize, message: impl Into<String>) -> Fault {
        Fault::new(ErrorKind::Limit, at, message.into())
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Fault {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds the hint if the suspect text has a comma between two digits.
    pub fn with_decimal_comma_hint(self, suspect: &[u8]) -> Fault {
        let has_one = suspect.windows(3).any(|text| matches!(text, [b'0'..=b'9', b',', b'0'..=b'9']));
        if has_one { self.with_hint("decimals are written with a point, as in 1.5") } else { self }
    }

    pub fn placed(self, file: &str, text: &str) -> InputError {
        let place = self.0.exhausted.is_none().then(|| Box::new(Excerpt::new(text, self.0.at)));
        InputError { fault: self, file: file.to_owned(), place }
    }
}

impl From<Exhausted> for Fault {
    fn from(exhausted: Exhausted) -> Fault {
        let mut fault = Fault::new(ErrorKind::Interrupted, 0, exhausted.to_string());
        fault.0.exhausted = Some(exhausted);
        fault
    }
}

impl Excerpt {
    fn new(text: &str, at: usize) -> Excerpt {
        let (earlier, later) = text.split_at(at.min(text.len()));
        let start = last_line(earlier);
        let width = start.chars().count();
        let mut before: String = start.chars().skip(width.saturating_sub(CONTEXT)).map(visible).collect();
        if width > CONTEXT {
            before.insert(0, '…');
        }
        let mut rest = later.chars().take_while(|character| !LINE_ENDS.contains(character)).map(visible);
        let mut after: String = rest.by_ref().take(CONTEXT).collect();
        after.extend(rest.next().map(|_| '…'));
        Excerpt { line: newlines(earlier) + 1, column: width + 1, before, after }
    }
}

/// Keeps control characters from the terminal.
fn visible(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// A piece of the input in backquotes, cut short if it is long.
pub(super) fn shown(text: &str) -> String {
    let mut characters = text.chars().map(visible);
    let start: String = characters.by_ref().take(CONTEXT).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}

/// `1 argument`, `2 arguments`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

//! Tells the formats apart, by the extension or by the first statements. Comments have no say.

use std::path::Path;

use super::clauses::ftcnf;
use super::format::Format;
use super::source::Source;
use super::text::{LINE_ENDS, is_space};

const LINES_TO_DETECT: usize = 10_000;

/// The format that the extension names, or else the one that the content suggests.
pub(crate) fn detect(source: &Source) -> Format {
    let extension = Path::new(&source.name).extension().and_then(|extension| extension.to_str());
    extension.and_then(Format::from_name).unwrap_or_else(|| from_content(&source.text))
}

fn from_content(text: &str) -> Format {
    let lines = text
        .split(LINE_ENDS)
        .map(|line| line.split('%').next().unwrap_or(line).trim_matches(is_space))
        .filter(|line| !line.is_empty());
    let Some(first) = lines.clone().next() else { return Format::Scl };
    let (word, rest) = leading_word(first);
    if first.starts_with(';')
        || first.strip_prefix('(').is_some_and(|rest| is_command(rest.trim_start_matches(is_space)))
    {
        Format::SmtLib
    } else if first.starts_with("/*") || (is_tptp_keyword(word) && rest.starts_with('(')) {
        Format::Tptp
    } else if is_machine_line(word, rest) {
        Format::CounterMachine
    } else if lines.take(LINES_TO_DETECT).any(is_ftcnf_line) || ftcnf::begins_like_one(text) {
        Format::Ftcnf
    } else {
        Format::Scl
    }
}

fn leading_word(line: &str) -> (&str, &str) {
    let (word, rest) = line.split_at(line.find(|character: char| !character.is_alphanumeric()).unwrap_or(line.len()));
    (word, rest.trim_start_matches(is_space))
}

/// A clause may begin with a parenthesis too.
fn is_command(text: &str) -> bool {
    let starts = ["set-", "declare-", "define-", "get-", "check-sat", "reset-"];
    text.is_empty()
        || starts.iter().any(|start| text.starts_with(start))
        || matches!(leading_word(text).0, "assert" | "push" | "pop" | "echo" | "exit" | "reset" | "rule" | "query")
}

fn is_tptp_keyword(word: &str) -> bool {
    matches!(word, "cnf" | "fof" | "tff" | "tcf" | "thf" | "tpi" | "include")
}

fn is_machine_line(word: &str, rest: &str) -> bool {
    let next = leading_word(rest.trim_start_matches([':', '.']).trim_start_matches(is_space)).0;
    let is_label = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    // A clause may begin with `0+B` too, but has a comparison and a full stop.
    let is_compact = |byte: u8| byte.is_ascii_uppercase() || byte.is_ascii_digit() || b"+-*_".contains(&byte);
    let is_busy_beaver = is_label && rest.starts_with(['+', '-']) && rest.len() > 1 && rest.bytes().all(is_compact);
    is_busy_beaver
        || (word == "start" && next.starts_with('k'))
        || (is_label && matches!(next, "inc" | "td" | "goto" | "halt"))
}

/// A preamble entry, a prefix comparison, or a marked clause.
fn is_ftcnf_line(line: &str) -> bool {
    let (word, rest) = leading_word(line);
    let is_marked = matches!(word, "t" | "g") && (rest.starts_with("->") || rest.starts_with("||"));
    let constraint = if matches!(word, "t" | "g") { rest } else { line };
    let is_prefix = ["<(", "<=(", ">(", ">=(", "=(", "!=("].iter().any(|start| constraint.starts_with(start));
    let has_comma_inside = constraint.split(')').next().is_some_and(|arguments| arguments.contains(','));
    (word == "p" && rest.starts_with('(') && rest.contains(':')) || is_marked || (is_prefix && has_comma_inside)
}

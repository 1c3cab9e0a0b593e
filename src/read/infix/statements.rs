//! Runs a grammar over a text, one statement at a time, and words its syntax errors.

use std::cell::OnceCell;

use pest::error::{ErrorVariant, InputLocation};
use pest::{Parser, RuleType};

use super::TextSpan;
use crate::budget::Budget;
use crate::read::error::{Fault, Result, shown};
use crate::read::limits;
use crate::read::text::{LINE_ENDS, is_space, with_narrow_spaces};

/// A grammar with the words for its errors.
pub(in crate::read) trait Syntax: Parser<Self::Rule> {
    type Rule: RuleType;

    /// What a user would call the token; empty if it is not worth a mention.
    fn describe(rule: Self::Rule) -> &'static str;

    /// Whether the description of another expected token includes this one.
    fn is_covered(_rule: Self::Rule, _expected: &[Self::Rule]) -> bool {
        false
    }

    /// The valid construct outside the logic at which a statement stops making sense, if there is one.
    fn foreign_construct(_read: &str, _rest: &str) -> Option<&'static str> {
        None
    }

    /// Advice for a statement that makes sense up to `rest`.
    fn hint(read: &str, rest: &str) -> Option<&'static str>;
}

#[derive(Clone, Copy)]
pub(in crate::read) struct Token<R> {
    pub rule: R,
    pub span: TextSpan,
}

pub(in crate::read) struct Statements<S: Syntax> {
    rule: S::Rule,
    offset: usize,
    /// What the grammar reads in place of the text.
    stand_in: OnceCell<Option<String>>,
    tokens: Vec<Token<S::Rule>>,
}

impl<S: Syntax> Statements<S> {
    /// The rule matches one statement, or the end of the input as its only token.
    pub fn new(rule: S::Rule) -> Self {
        Statements { rule, offset: 0, stand_in: OnceCell::new(), tokens: Vec::new() }
    }

    /// The tokens of the next statement, of which there is at least one. The text is the same in each call.
    pub fn next(&mut self, text: &str, budget: &Budget) -> Result<Option<&[Token<S::Rule>]>> {
        let offset = self.offset;
        let seen = self.stand_in.get_or_init(|| with_narrow_spaces(text)).as_deref().unwrap_or(text);
        let pairs = S::parse(self.rule, &seen[offset..]).map_err(|error| syntax_error::<S>(text, offset, error))?;
        self.tokens.clear();
        let mut start = offset;
        for edge in pairs.tokens() {
            match edge {
                pest::Token::Start { pos, .. } => start = offset + pos.pos(),
                pest::Token::End { rule, pos } => {
                    self.offset = offset + pos.pos();
                    self.tokens.push(Token { rule, span: TextSpan::new(start, self.offset) });
                }
            }
        }
        budget.spend(1 + self.tokens.len() as u64 / 4)?;
        Ok((start < text.len()).then_some(&self.tokens))
    }
}

fn syntax_error<S: Syntax>(text: &str, offset: usize, error: pest::error::Error<S::Rule>) -> Fault {
    let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
    let at = (offset..=offset + position).rfind(|&at| text.is_char_boundary(at)).unwrap_or(offset);
    let read = &text[offset..at];
    let rest = &text[at..];
    let count = |brackets: [char; 2]| read.matches(brackets).count();
    if count(['(', '[']) >= count([')', ']']) + limits::NESTING + limits::NESTING_SLACK {
        return limits::too_deep(at, "1,000");
    }
    if let Some(construct) = S::foreign_construct(read, rest) {
        return Fault::unsupported(at, construct);
    }
    let mut expected = Vec::new();
    if let ErrorVariant::ParsingError { positives, .. } = error.variant {
        expected.extend(
            positives
                .iter()
                .filter(|&&rule| !S::is_covered(rule, &positives))
                .map(|&rule| S::describe(rule))
                .filter(|name| !name.is_empty()),
        );
    }
    expected.sort_by_key(|name| (name.starts_with('`'), *name == "`.`", *name));
    expected.dedup();
    let wanted = match expected.split_last() {
        None => "a statement".to_owned(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    };
    let end_of_read = offset + end_of_code(read);
    let is_after_line = rest.is_empty() || text[end_of_read..at].contains(LINE_ENDS);
    let message = format!("expected {wanted}, found {}", next_word(rest));
    if is_after_line && expected.contains(&"`.`") && end_of_read > offset && S::hint(read, rest).is_none() {
        return Fault::syntax(end_of_read, message).with_hint("a full stop seems to be missing here");
    }
    let fault = Fault::syntax(if rest.is_empty() { end_of_read } else { at }, message);
    let is_in_numeral = read.ends_with(|c: char| c.is_ascii_digit()) && rest.starts_with(',');
    match S::hint(read, rest) {
        Some(hint) => fault.with_hint(hint),
        None if is_in_numeral => fault.with_decimal_comma_hint(&text.as_bytes()[at - 1..text.len().min(at + 2)]),
        None => fault,
    }
}

/// The length of the text without the spaces and comments at its end.
fn end_of_code(text: &str) -> usize {
    let mut end = text.len();
    for line in text.rsplit(LINE_ENDS) {
        let code = line.split('%').next().unwrap_or(line).trim_end_matches(is_space);
        if !code.is_empty() {
            return end - line.len() + code.len();
        }
        end = end.saturating_sub(line.len() + 1);
    }
    0
}

fn next_word(rest: &str) -> String {
    let Some(first) = rest.chars().next() else { return "the end of the input".to_owned() };
    if first.is_control() || first.is_whitespace() {
        return format!("the character U+{:04X}", first as u32);
    }
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let is_operator = |character: char| "|&<>=!-:".contains(character);
    let is_alike = |character| (is_word(first) && is_word(character)) || (is_operator(first) && is_operator(character));
    shown(&rest[..rest.find(|character| !is_alike(character)).unwrap_or(rest.len()).max(first.len_utf8())])
}

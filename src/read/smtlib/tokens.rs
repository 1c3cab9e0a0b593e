//! Cuts a growing text into s-expressions.
//!
//! Nothing beyond the end of a command is looked at, so it can be answered before the next one has arrived.

use super::lexeme::{LexemeKind, scan};
use crate::budget::Budget;
use crate::read::error::{Fault, Result, shown};
use crate::read::limits;

const BYTES_PER_STEP: usize = 128;
const KEPT_LEXEMES: usize = 1024;

#[derive(Clone, Copy)]
struct Lexeme {
    kind: LexemeKind,
    start: u32,
    end: u32,
    /// How many tokens its s-expression has, not counting closing parentheses.
    size: u32,
}

#[derive(Default)]
pub(super) struct Tokens {
    /// Where the next lexeme starts.
    offset: usize,
    /// How much of the text the budget has been charged for.
    charged: usize,
    /// The s-expression that is being read, in preorder.
    expression: Vec<Lexeme>,
    /// The positions in it of the lists that are still open.
    open: Vec<u32>,
}

impl Tokens {
    /// The next s-expression; `None` if the text does not hold all of it yet, or is used up.
    pub fn next<'t>(&'t mut self, text: &'t str, is_final: bool, budget: &Budget) -> Result<Option<Sexp<'t>>> {
        if self.open.is_empty() {
            self.expression.clear();
            // The room for one huge assertion is better used to solve it.
            self.expression.shrink_to(KEPT_LEXEMES);
        }
        while let Some((kind, end)) = scan(text, self.offset, is_final) {
            if end >= self.charged + BYTES_PER_STEP {
                budget.spend(((end - self.charged) / BYTES_PER_STEP) as u64)?;
                self.charged = end;
            }
            let start = std::mem::replace(&mut self.offset, end);
            if kind == LexemeKind::Blank {
                continue;
            }
            self.take(Lexeme { kind, start: start as u32, end: end as u32, size: 1 }, text)?;
            if self.open.is_empty() {
                return Ok(Some(Sexp { text, tokens: &self.expression }));
            }
        }
        if is_final && let Some(quote) = text[self.offset..].chars().next() {
            let message = format!("expected a second `{quote}` to close this one, found the end of the input");
            let fault = Fault::malformed(self.offset, message);
            self.abandon(text);
            return Err(fault);
        }
        if is_final && !self.open.is_empty() {
            self.open.clear();
            let message = "expected `)` to close this command, found the end of the input";
            return Err(Fault::malformed(self.expression[0].start as usize, message));
        }
        Ok(None)
    }

    fn take(&mut self, token: Lexeme, text: &str) -> Result<()> {
        match token.kind {
            LexemeKind::Close => {
                let stray = || Fault::malformed(token.start as usize, "expected `(` to begin a command, found `)`");
                let list = self.open.pop().ok_or_else(stray)? as usize;
                self.expression[list].size = (self.expression.len() - list) as u32;
                self.expression[list].end = token.end;
            }
            LexemeKind::Open if self.open.len() >= limits::SMTLIB_NESTING + limits::NESTING_SLACK => {
                self.abandon(text);
                return Err(limits::too_deep(token.start as usize, "100,000"));
            }
            LexemeKind::Open => {
                self.open.push(self.expression.len() as u32);
                self.expression.push(token);
            }
            _ => self.expression.push(token),
        }
        Ok(())
    }

    /// After an error in the tokens themselves, nothing tells where the next command begins.
    fn abandon(&mut self, text: &str) {
        *self = Tokens { offset: text.len(), ..Tokens::default() };
    }
}

/// An s-expression: its first token and those inside it.
#[derive(Clone, Copy)]
pub(super) struct Sexp<'t> {
    text: &'t str,
    tokens: &'t [Lexeme],
}

impl<'t> Sexp<'t> {
    pub fn at(self) -> usize {
        self.tokens[0].start as usize
    }

    /// As it was written.
    pub fn text(self) -> &'t str {
        &self.text[self.at()..self.tokens[0].end as usize]
    }

    pub fn is_string(self) -> bool {
        self.tokens[0].kind == LexemeKind::String
    }

    /// A symbol without bars, a keyword or a number.
    pub fn as_word(self) -> Option<&'t str> {
        (self.tokens[0].kind == LexemeKind::Word).then(|| self.text())
    }

    pub fn as_symbol(self) -> Option<&'t str> {
        match self.tokens[0].kind {
            LexemeKind::Word => {
                Some(self.text()).filter(|word| !matches!(word.as_bytes()[0], b'0'..=b'9' | b':' | b'#'))
            }
            LexemeKind::Quoted => Some(self.text().trim_matches('|')),
            _ => None,
        }
    }

    pub fn as_list(self) -> Option<Items<'t>> {
        let Lexeme { kind, end, .. } = self.tokens[0];
        (kind == LexemeKind::Open).then(|| Items {
            text: self.text,
            tokens: &self.tokens[1..],
            close: end as usize - 1,
        })
    }

    /// The items after the first, if that is this word.
    pub fn after_head(self, head: &str) -> Option<Items<'t>> {
        let mut items = self.as_list()?;
        (items.next()?.as_word()? == head).then_some(items)
    }

    pub fn unexpected(self, expected: &str) -> Fault {
        Fault::malformed(self.at(), format!("expected {expected}, found {}", shown(self.text())))
    }

    pub fn symbol(self, expected: &str) -> Result<&'t str> {
        self.as_symbol().ok_or_else(|| self.unexpected(expected))
    }

    pub fn list(self, expected: &str) -> Result<Items<'t>> {
        self.as_list().ok_or_else(|| self.unexpected(expected))
    }

    /// A list of two items.
    pub fn pair(self, expected: &str) -> Result<(Sexp<'t>, Sexp<'t>)> {
        let mut items = self.list(expected)?;
        match (items.next(), items.next(), items.next()) {
            (Some(first), Some(second), None) => Ok((first, second)),
            _ => Err(self.unexpected(expected)),
        }
    }
}

/// The items of a list that have not been taken.
#[derive(Clone, Copy)]
pub(super) struct Items<'t> {
    text: &'t str,
    tokens: &'t [Lexeme],
    /// The offset of the closing parenthesis.
    close: usize,
}

impl<'t> Items<'t> {
    pub fn expect(&mut self, expected: &str) -> Result<Sexp<'t>> {
        self.next().ok_or_else(|| Fault::malformed(self.close, format!("expected {expected}, found `)`")))
    }

    pub fn expect_list(&mut self, expected: &str) -> Result<Items<'t>> {
        self.expect(expected)?.list(expected)
    }

    pub fn expect_keyword(&mut self) -> Result<&'t str> {
        let expected = "a keyword such as `:name`";
        let item = self.expect(expected)?;
        item.as_word().filter(|word| word.starts_with(':')).ok_or_else(|| item.unexpected(expected))
    }

    /// A keyword, with its value unless another keyword or the end follows.
    pub fn expect_attribute(&mut self) -> Result<(&'t str, Option<Sexp<'t>>)> {
        let keyword = self.expect_keyword()?;
        let has_value = self.clone().next().is_some_and(|item| !item.text().starts_with(':'));
        Ok((keyword, has_value.then(|| self.next()).flatten()))
    }

    pub fn expect_last(mut self, expected: &str) -> Result<Sexp<'t>> {
        let last = self.expect(expected)?;
        self.end().map(|()| last)
    }

    pub fn end(mut self) -> Result<()> {
        self.next().map_or(Ok(()), |item| Err(item.unexpected("`)`")))
    }

    pub fn is_empty(self) -> bool {
        self.tokens.is_empty()
    }
}

impl<'t> Iterator for Items<'t> {
    type Item = Sexp<'t>;

    fn next(&mut self) -> Option<Sexp<'t>> {
        let (tokens, rest) = self.tokens.split_at(self.tokens.first()?.size as usize);
        self.tokens = rest;
        Some(Sexp { text: self.text, tokens })
    }
}

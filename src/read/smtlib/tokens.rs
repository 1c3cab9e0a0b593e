//! Cuts a growing text into s-expressions.
//!
//! The grammar is run over one window of the text at a time. That bounds its memory and the time
//! between two looks at the budget, and lets a command be answered before the next one has arrived.

use pest::Parser;

use crate::budget::Budget;
use crate::read::error::{Fault, Result, shown};
use crate::read::limits;
use crate::read::text::is_space;

const WINDOW_BYTES: usize = 4096;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/smtlib.pest"]
struct SmtLibGrammar;

#[derive(Clone, Copy, PartialEq, Eq)]
enum LexemeKind {
    Open,
    Close,
    /// A symbol, a keyword or a number, according to its first character.
    Word,
    Quoted,
    String,
    Comment,
}

#[derive(Clone, Copy)]
struct Lexeme {
    kind: LexemeKind,
    start: u32,
    end: u32,
    /// How many tokens its s-expression has, not counting closing parentheses.
    size: u32,
}

impl Lexeme {
    fn new(kind: LexemeKind, start: usize, end: usize) -> Lexeme {
        Lexeme { kind, start: start as u32, end: end as u32, size: 1 }
    }
}

#[derive(Default)]
pub(super) struct Tokens {
    /// The tokens of the last window, and how many of them were taken.
    window: Vec<Lexeme>,
    taken: usize,
    /// Where the next window starts.
    offset: usize,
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
        }
        loop {
            while let Some(&token) = self.window.get(self.taken) {
                self.taken += 1;
                self.take(token, text)?;
                if self.open.is_empty() && !self.expression.is_empty() {
                    return Ok(Some(Sexp { text, tokens: &self.expression }));
                }
            }
            if !self.scan(text, is_final, budget)? {
                break;
            }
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
            LexemeKind::Comment => {}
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

    /// Tokenises the next window; false if no further token is complete.
    fn scan(&mut self, text: &str, is_final: bool, budget: &Budget) -> Result<bool> {
        let mut width = WINDOW_BYTES;
        while self.offset < text.len() {
            let end = (self.offset + width..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len());
            budget.spend((end - self.offset) as u64 / 128)?;
            self.tokenise(&text[..end]);
            // A word or a comment that touches the edge may go on beyond it, and a string may go on with `"`.
            let is_open_ended = |token: &Lexeme| match token.kind {
                LexemeKind::Word | LexemeKind::Comment => token.end as usize == end,
                LexemeKind::String => matches!(text.as_bytes()[..end].get(token.end as usize), None | Some(b'"')),
                _ => false,
            };
            if !(is_final && end == text.len()) && self.window.last().is_some_and(is_open_ended) {
                self.window.pop();
            } else if self.window.is_empty() {
                // There are only spaces, up to the edge or to a quote that is not closed before it.
                self.offset = text[self.offset..end].find(['|', '"']).map_or(end, |quote| self.offset + quote);
                if is_final
                    && end == text.len()
                    && let Some(quote) = text[self.offset..].chars().next()
                {
                    let message = format!("expected a second `{quote}` to close this one, found the end of the input");
                    let fault = Fault::malformed(self.offset, message);
                    self.abandon(text);
                    return Err(fault);
                }
            }
            if let Some(last) = self.window.last() {
                self.offset = last.end as usize;
                return Ok(true);
            }
            if end == text.len() {
                break;
            }
            width = WINDOW_BYTES.max(2 * (end - self.offset));
        }
        Ok(false)
    }

    fn tokenise(&mut self, text: &str) {
        self.window.clear();
        self.taken = 0;
        let pieces = SmtLibGrammar::parse(Rule::pieces, &text[self.offset..]).expect("the rule matches the empty text");
        for piece in pieces {
            let start = self.offset + piece.as_span().start();
            let end = self.offset + piece.as_span().end();
            match piece.as_rule() {
                Rule::quoted => self.window.push(Lexeme::new(LexemeKind::Quoted, start, end)),
                Rule::string => self.window.push(Lexeme::new(LexemeKind::String, start, end)),
                Rule::comment => self.window.push(Lexeme::new(LexemeKind::Comment, start, end)),
                _ => self.split(&text[..end], start),
            }
        }
    }

    fn split(&mut self, plain: &str, mut start: usize) {
        while let Some(first) = plain[start..].chars().next() {
            let mut end = start + first.len_utf8();
            match first {
                '(' => self.window.push(Lexeme::new(LexemeKind::Open, start, end)),
                ')' => self.window.push(Lexeme::new(LexemeKind::Close, start, end)),
                _ if is_space(first) => {}
                _ => {
                    end += word_length(&plain[end..]);
                    self.window.push(Lexeme::new(LexemeKind::Word, start, end));
                }
            }
            start = end;
        }
    }
}

/// Nearly all words are ASCII, where bytes are faster than characters.
fn word_length(plain: &str) -> usize {
    let ascii = plain.bytes().take_while(|byte| matches!(byte, b'!'..=b'\'' | b'*'..=b'~')).count();
    let rest = &plain[ascii..];
    ascii + rest.find(|character| matches!(character, '(' | ')') || is_space(character)).unwrap_or(rest.len())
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

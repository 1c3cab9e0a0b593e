//! Finds where one lexeme ends, as `grammar/smtlib.pest` defines it.
//!
//! Nearly all text is ASCII, so it is read byte by byte, and a character is decoded only if it is not.

use crate::read::text::is_space;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LexemeKind {
    Open,
    Close,
    /// A symbol, a keyword or a number, according to its first character.
    Word,
    Quoted,
    String,
    /// A space or a comment.
    Blank,
}

/// By byte, whether it is a printable character that a word may have.
static IS_IN_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b'(' | b')' | b'|' | b'"' | b';');
        byte += 1;
    }
    table
};

/// The kind and the end of the lexeme at `start`. `None` at the end of the text, at a quote that is not
/// closed, and if text that is still to come may make the lexeme longer.
#[inline]
pub(super) fn scan(text: &str, start: usize, is_final: bool) -> Option<(LexemeKind, usize)> {
    let settled = |end: usize| (is_final || end < text.len()).then_some(end);
    Some(match *text.as_bytes().get(start)? {
        b'\t'..=b' ' => (LexemeKind::Blank, start + 1),
        b'(' => (LexemeKind::Open, start + 1),
        b')' => (LexemeKind::Close, start + 1),
        b'|' => (LexemeKind::Quoted, after_quote(text, start, '|')?),
        b'"' => (LexemeKind::String, settled(string_end(text, start, is_final)?)?),
        b';' => {
            let length = text[start..].bytes().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
            (LexemeKind::Blank, settled(start + length)?)
        }
        _ => match word_end(text, start) {
            end if end > start => (LexemeKind::Word, settled(end)?),
            _ => (LexemeKind::Blank, start + text[start..].chars().next()?.len_utf8()),
        },
    })
}

fn after_quote(text: &str, opening: usize, quote: char) -> Option<usize> {
    Some(opening + text[opening + 1..].find(quote)? + 2)
}

/// Within a string, `""` stands for one quote.
fn string_end(text: &str, start: usize, is_final: bool) -> Option<usize> {
    let mut end = after_quote(text, start, '"')?;
    while text[end..].starts_with('"') {
        match after_quote(text, end, '"') {
            Some(further) => end = further,
            None => return is_final.then_some(end),
        }
    }
    Some(end)
}

#[inline]
fn word_end(text: &str, start: usize) -> usize {
    let bytes = text.as_bytes();
    let end = start + bytes[start..].iter().take_while(|&&byte| IS_IN_WORD[usize::from(byte)]).count();
    if matches!(bytes.get(end), None | Some(b'\t'..=b'~')) {
        return end;
    }
    let ends_word = |character| matches!(character, '(' | ')' | '|' | '"' | ';') || is_space(character);
    text[end..].find(ends_word).map_or(text.len(), |length| end + length)
}

#[cfg(test)]
mod tests {
    use pest::Parser;

    use super::*;

    #[derive(pest_derive::Parser)]
    #[grammar = "grammar/smtlib.pest"]
    struct SmtLibGrammar;

    fn by_grammar(text: &str) -> Vec<(LexemeKind, usize, usize)> {
        let kind = |rule| match rule {
            Rule::open => LexemeKind::Open,
            Rule::close => LexemeKind::Close,
            Rule::quoted => LexemeKind::Quoted,
            Rule::string => LexemeKind::String,
            _ => LexemeKind::Word,
        };
        let pairs = SmtLibGrammar::parse(Rule::lexemes, text).unwrap();
        pairs.map(|pair| (kind(pair.as_rule()), pair.as_span().start(), pair.as_span().end())).collect()
    }

    /// The text arrives character by character, or all at once.
    fn by_scanner(text: &str, in_pieces: bool) -> Vec<(LexemeKind, usize, usize)> {
        let pieces = text.char_indices().filter(|_| in_pieces).map(|(end, _)| (&text[..end], false));
        let mut lexemes = Vec::new();
        let mut start = 0;
        for (known, is_final) in pieces.chain([(text, true)]) {
            while let Some((kind, end)) = scan(known, start, is_final) {
                lexemes.extend((kind != LexemeKind::Blank).then_some((kind, start, end)));
                start = end;
            }
        }
        lexemes
    }

    #[test]
    fn the_scanner_agrees_with_the_grammar() {
        let alphabet: Vec<char> = "()|\"\";ab1~! \t\n\r\0\u{1F}\u{7F}\u{85}\u{A0}é≤\u{200B}\u{FEFF}".chars().collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let text: String = (0..random.usize(..14)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            let expected = by_grammar(&text);
            assert_eq!(by_scanner(&text, false), expected, "{text:?}");
            assert_eq!(by_scanner(&text, true), expected, "{text:?}");
        }
    }
}

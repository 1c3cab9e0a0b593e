//! Reads the notation of the busy beaver community, as in `0+B_1-FC_1+D_0-CE_0+A_1-A*`.
//!
//! The instructions A, B, C, … become the lines 1, 2, 3, …, and register r the counter `k(r + 1)`. `*` is
//! one more line, a `halt`, so the instruction that jumps to it counts as a step.

use super::encoding::{COUNTERS, Instruction, MachineLine, too_many_counters};
use super::syntax::Rule;
use crate::read::error::{Fault, Result};
use crate::read::infix::Token;

const LETTERS: usize = 26;

/// Whether a statement that begins with a number is in this notation.
pub(super) fn is_compact(tokens: &[Token<Rule>]) -> bool {
    matches!(tokens[1].rule, Rule::raise | Rule::lower)
}

pub(super) fn lines(text: &str, tokens: &[Token<Rule>]) -> Result<Vec<MachineLine>> {
    let written: Vec<&[Token<Rule>]> = tokens.split(|token| token.rule == Rule::joint).collect();
    if let Some(surplus) = written.get(LETTERS) {
        let fault = Fault::limit(surplus[0].span.at(), "this instruction is beyond the limit of 26, A to Z");
        return Err(fault.with_hint("write a longer machine in numbered lines"));
    }
    let target = |successor: &Token<Rule>| match successor.span.of(text).as_bytes()[0] {
        b'*' => Ok(written.len()),
        letter if usize::from(letter - b'A') < written.len() => Ok(usize::from(letter - b'A')),
        letter => {
            let message = format!("expected an instruction to go to, but there is no instruction {}", letter as char);
            Err(Fault::malformed(successor.span.at(), message))
        }
    };
    let mut lines = Vec::with_capacity(written.len() + 1);
    for (number, tokens) in (1..).zip(&written) {
        let register = tokens[0].span;
        let counter = register.of(text).parse().ok().filter(|counter| counter < COUNTERS.end());
        let counter = counter.ok_or_else(|| too_many_counters(register))?;
        let next = target(&tokens[2])?;
        let instruction = match tokens.get(3) {
            None => Instruction::Increment { counter, next },
            Some(if_zero) => Instruction::TestAndDecrement { counter, next, if_zero: target(if_zero)? },
        };
        lines.push(MachineLine { number, instruction, span: register.to(tokens[tokens.len() - 1].span) });
    }
    let star = tokens.iter().find(|token| token.span.of(text) == "*");
    let halt = |star: &Token<Rule>| MachineLine {
        number: written.len() as i64 + 1,
        instruction: Instruction::Halt,
        span: star.span,
    };
    lines.extend(star.map(halt));
    Ok(lines)
}

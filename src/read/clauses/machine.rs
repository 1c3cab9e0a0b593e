//! Reads counter machines.

use std::vec::Drain;

use rustc_hash::FxHashMap;

use super::compact;
use super::encoding::{COUNTERS, Instruction, Machine, MachineLine, Program, too_many_counters};
use super::syntax::{Rule, SclGrammar, expression};
use crate::logic::{Sort, Terms};
use crate::read::Encoding;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, shown};
use crate::read::infix::{Lexicon, Name, Position, Statements, SyntaxTree, TextSpan, Token, TreeNodeId, TreeReader};
use crate::read::operator::TermBuilder;
use crate::read::scope::LocalNames;
use crate::read::text::newlines;
use crate::read::value::{Operand, Typed};

/// A machine as it was written.
#[derive(Default)]
struct Listing {
    tree: SyntaxTree,
    start: Option<TextSpan>,
    /// By counter.
    start_values: FxHashMap<usize, TreeNodeId>,
    ensure: Option<TextSpan>,
    claims: Vec<TreeNodeId>,
    /// The tokens of each line: its number and its instruction.
    lines: Vec<Vec<Token<Rule>>>,
    /// The tokens of a machine in the busy beaver notation, which stands in place of the lines.
    compact: Option<Vec<Token<Rule>>>,
}

pub(in crate::read) fn read(text: &str, encoding: Encoding, builder: TermBuilder) -> Result<(Assembly, Machine)> {
    let mut parser = Statements::<SclGrammar>::new(Rule::machine_statement);
    let mut listing = Listing::default();
    while let Some(tokens) = parser.next(text, builder.budget)? {
        listing.add(text, tokens)?;
    }
    let lines = match &listing.compact {
        Some(tokens) => compact::lines(text, tokens)?,
        None => lines(text, &listing.lines)?,
    };
    let named = lines.iter().filter_map(|line| line.instruction.counter()).chain(listing.start_values.keys().copied());
    let counters = named.map(|counter| counter + 1).fold(*COUNTERS.start(), usize::max);

    let terms = builder.terms;
    let mut names = MachineNames { terms, counters, inputs: Vec::new(), indices: FxHashMap::default(), in_start: true };
    let mut evaluator = TreeReader::new(text, builder);
    evaluator.scope = LocalNames::for_macro();
    let mut start_values = vec![terms.number(0.into()); counters];
    for (counter, term) in start_values.iter_mut().enumerate() {
        let Some(&node) = listing.start_values.get(&counter) else { continue };
        let value = evaluator.value(&listing.tree, node, Position::Term, &mut names)?;
        *term = builder.of_sort(&value, Sort::Int)?;
        if terms.as_number(*term).is_some_and(|number| number.is_negative()) {
            return Err(Fault::malformed(value.at, "expected a natural number, found a negative one"));
        }
    }
    names.in_start = false;
    let claims = listing.claims.iter().map(|&claim| evaluator.formula(&listing.tree, claim, &mut names));
    let claim = terms.and(claims.collect::<Result<Vec<_>>>()?);
    let start = listing.start.unwrap_or(lines[0].span);
    let ensure = listing.ensure.map(|span| (span, claim));
    Program { text, start, start_values, inputs: names.inputs, lines, ensure }.encode(encoding, builder)
}

impl Listing {
    fn add(&mut self, text: &str, tokens: &[Token<Rule>]) -> Result<()> {
        let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
        let mut rest = tokens;
        match tokens[0].rule {
            Rule::start => {
                self.start.get_or_insert(span);
                while let [_, name, _, value @ ..] = rest {
                    rest = expression(&mut self.tree, text, value)?;
                    let counter = counter(text, name.span)?;
                    if self.tree.finish().and_then(|value| self.start_values.insert(counter, value)).is_some() {
                        return Err(Fault::malformed(name.span.at(), "expected one start value for each counter"));
                    }
                }
            }
            Rule::ensure => {
                self.ensure.get_or_insert(span);
                while let [_, claim @ ..] = rest {
                    rest = expression(&mut self.tree, text, claim)?;
                    self.claims.extend(self.tree.finish());
                }
            }
            _ if self.compact.is_some() || (compact::is_compact(tokens) && !self.lines.is_empty()) => {
                let message = "expected one machine: either numbered lines, or instructions joined by `_`";
                return Err(Fault::malformed(span.at(), message));
            }
            _ if compact::is_compact(tokens) => self.compact = Some(tokens.to_vec()),
            _ => self.lines.push(tokens.to_vec()),
        }
        Ok(())
    }
}

/// 0 for any spelling of `k1`, 1 for `k2`, and so on. `None` for another name, or one beyond the limit.
fn counter_named(name: &str) -> Option<usize> {
    let digits = name.strip_prefix("k_").or(name.strip_prefix('k'))?;
    let zero = if digits.is_ascii() { '0' } else { '₀' };
    let number = digits.chars().try_fold(0, |number: usize, digit| {
        let digit = (digit as usize).checked_sub(zero as usize).filter(|&digit| digit < 10)?;
        Some(10 * number + digit).filter(|number| (1..=*COUNTERS.end()).contains(number))
    })?;
    number.checked_sub(1)
}

fn counter(text: &str, name: TextSpan) -> Result<usize> {
    counter_named(name.of(text)).ok_or_else(|| too_many_counters(name))
}

/// Resolves the line numbers. There is at least one line, and none runs off the end.
fn lines(text: &str, listing: &[Vec<Token<Rule>>]) -> Result<Vec<MachineLine>> {
    let number = |label: TextSpan| -> Result<i64> {
        label.of(text).parse().map_err(|_| Fault::limit(label.at(), "this line number is beyond the limit of 2^63 - 1"))
    };
    let mut positions = FxHashMap::default();
    for (position, tokens) in listing.iter().enumerate() {
        let label = tokens[0].span;
        if let Some(earlier) = positions.insert(number(label)?, position) {
            let first = newlines(&text[..listing[earlier][0].span.at()]) + 1;
            let message =
                format!("expected a new line number, but {} is also on line {first} of the file", label.of(text));
            return Err(Fault::malformed(label.at(), message));
        }
    }
    let mut lines = Vec::with_capacity(listing.len());
    for tokens in listing {
        let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
        let find = |rule| tokens[1..].iter().find(|token| token.rule == rule).map(|token| token.span);
        let target = |label: TextSpan| {
            let message = format!("expected the number of a line to jump to, but there is no line {}", label.of(text));
            positions.get(&number(label)?).copied().ok_or_else(|| Fault::malformed(label.at(), message))
        };
        let counter = find(Rule::counter).map(|name| counter(text, name)).transpose()?;
        let next = lines.len() + 1;
        let instruction = match (counter, find(Rule::label)) {
            (Some(_), _) if next == listing.len() => {
                let fault =
                    Fault::malformed(span.at(), "expected a line after this one: the machine would run off the end");
                return Err(fault.with_hint("end with `halt` or `goto`"));
            }
            (Some(counter), None) => Instruction::Increment { counter, next },
            (Some(counter), Some(label)) => Instruction::TestAndDecrement { counter, next, if_zero: target(label)? },
            (None, Some(label)) => Instruction::Goto(target(label)?),
            (None, None) => Instruction::Halt,
        };
        lines.push(MachineLine { number: number(tokens[0].span)?, instruction, span });
    }
    if lines.is_empty() {
        return Err(Fault::malformed(
            text.trim_end().len(),
            "expected a line such as `1 halt`, found the end of the input",
        ));
    }
    Ok(lines)
}

/// The counters are the first variables, and the start variables follow.
struct MachineNames<'t, 'b> {
    terms: &'b Terms,
    counters: usize,
    inputs: Vec<&'t str>,
    indices: FxHashMap<&'t str, usize>,
    in_start: bool,
}

impl<'t> Lexicon<'t> for MachineNames<'t, '_> {
    fn name(&mut self, name: Name<'t>, _: &mut LocalNames<'t>) -> Result<Typed> {
        // Beyond the machine's last counter, a name such as `k3` is free for a start variable.
        let counter = counter_named(name.text).filter(|&counter| counter < self.counters);
        let refusal =
            |expected: &str| Fault::malformed(name.at, format!("expected {expected}, found {}", shown(name.text)));
        let index = match (counter, self.in_start) {
            (Some(_), true) => return Err(refusal("a number or a start variable such as `n`")),
            (Some(counter), false) => counter,
            (None, true) => *self.indices.entry(name.text).or_insert_with(|| {
                self.inputs.push(name.text);
                self.counters + self.inputs.len() - 1
            }),
            (None, false) => *self
                .indices
                .get(name.text)
                .ok_or_else(|| refusal("a counter of the machine or a variable of `start`"))?,
        };
        Ok(Typed { term: self.terms.variable(index as u32, Sort::Int), sort: Sort::Int })
    }

    fn call(&mut self, name: Name<'t>, _: Drain<Operand>) -> Result<Operand> {
        Err(Fault::malformed(name.at, format!("expected arithmetic over the counters, found {}", shown(name.text))))
    }

    fn sort(&mut self, name: &'t str, at: usize) -> Result<Sort> {
        if name == "Int" {
            Ok(Sort::Int)
        } else {
            Err(Fault::malformed(at, format!("expected Int, found {}", shown(name))))
        }
    }
}

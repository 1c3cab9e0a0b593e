//! Reads two-counter machines.

use std::vec::Drain;

use rustc_hash::FxHashMap;

use super::encoding::{Instruction, Line, Machine, Program};
use super::syntax::{Grammar, Rule, expression};
use crate::logic::{Sort, Terms};
use crate::read::Encoding;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, newlines, shown};
use crate::read::infix::{Evaluator, Name, NodeId, Position, Span, Statements, Token, Tree, Vocabulary};
use crate::read::operator::Builder;
use crate::read::scope::Scope;
use crate::read::value::{Typed, Value};

/// A machine as it was written.
#[derive(Default)]
struct Listing {
    tree: Tree,
    start: Option<Span>,
    start_values: [Option<NodeId>; 2],
    ensure: Option<Span>,
    claims: Vec<NodeId>,
    /// The tokens of each line: its number and its instruction.
    lines: Vec<Vec<Token<Rule>>>,
}

pub(in crate::read) fn read(text: &str, encoding: Encoding, builder: Builder) -> Result<(Assembly, Machine)> {
    let mut parser = Statements::<Grammar>::new(Rule::machine_statement);
    let mut listing = Listing::default();
    while let Some(tokens) = parser.next(text, builder.budget)? {
        listing.add(text, tokens)?;
    }
    let lines = lines(text, &listing.lines)?;

    let terms = builder.terms;
    let mut names = Names { terms, inputs: Vec::new(), indices: FxHashMap::default(), in_start: true };
    let mut evaluator = Evaluator::new(text, builder);
    evaluator.scope = Scope::for_macro();
    let mut start_values = [terms.number(0.into()); 2];
    for (term, node) in start_values.iter_mut().zip(listing.start_values) {
        let Some(node) = node else { continue };
        let value = evaluator.value(&listing.tree, node, Position::Term, &mut names)?;
        *term = builder.of_sort(&value, Sort::Int)?;
        if terms.as_number(*term).is_some_and(|number| number.is_negative()) {
            return Err(Fault::malformed(value.at, "expected a natural number, found a negative one"));
        }
    }
    names.in_start = false;
    let claims = listing.claims.iter().map(|&claim| evaluator.formula(&listing.tree, claim, &mut names));
    let claim = terms.and(claims.collect::<Result<Vec<_>>>()?);
    let (start, ensure) = (listing.start.unwrap_or(lines[0].span), listing.ensure.map(|span| (span, claim)));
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
                    if std::mem::replace(&mut self.start_values[counter(name.span.of(text))], self.tree.finish())
                        .is_some()
                    {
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
            _ => self.lines.push(tokens.to_vec()),
        }
        Ok(())
    }
}

/// 0 for any spelling of `k1`, and 1 for `k2`.
fn counter(name: &str) -> usize {
    usize::from(name.ends_with(['2', '₂']))
}

/// Resolves the line numbers. There is at least one line, and none runs off the end.
fn lines(text: &str, listing: &[Vec<Token<Rule>>]) -> Result<Vec<Line>> {
    let number = |label: Span| -> Result<i64> {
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
        let target = |label: Span| {
            let message = format!("expected the number of a line to jump to, but there is no line {}", label.of(text));
            positions.get(&number(label)?).copied().ok_or_else(|| Fault::malformed(label.at(), message))
        };
        let instruction = match (find(Rule::counter).map(|name| counter(name.of(text))), find(Rule::label)) {
            (Some(_), _) if lines.len() + 1 == listing.len() => {
                let fault =
                    Fault::malformed(span.at(), "expected a line after this one: the machine would run off the end");
                return Err(fault.with_hint("end with `halt` or `goto`"));
            }
            (Some(counter), None) => Instruction::Increment { counter },
            (Some(counter), Some(label)) => Instruction::TestAndDecrement { counter, if_zero: target(label)? },
            (None, Some(label)) => Instruction::Goto(target(label)?),
            (None, None) => Instruction::Halt,
        };
        lines.push(Line { number: number(tokens[0].span)?, instruction, span });
    }
    if lines.is_empty() {
        return Err(Fault::malformed(
            text.trim_end().len(),
            "expected a line such as `1 halt`, found the end of the input",
        ));
    }
    Ok(lines)
}

/// The counters are the variables 0 and 1, and the start variables follow.
struct Names<'t, 'b> {
    terms: &'b Terms,
    inputs: Vec<&'t str>,
    indices: FxHashMap<&'t str, usize>,
    in_start: bool,
}

impl<'t> Vocabulary<'t> for Names<'t, '_> {
    fn name(&mut self, name: Name<'t>, _: &mut Scope<'t>) -> Result<Typed> {
        let is_counter = matches!(name.text, "k1" | "k2" | "k_1" | "k_2" | "k₁" | "k₂");
        let refusal =
            |expected: &str| Fault::malformed(name.at, format!("expected {expected}, found {}", shown(name.text)));
        let index = match (is_counter, self.in_start) {
            (true, true) => return Err(refusal("a number or a start variable such as `n`")),
            (true, false) => counter(name.text),
            (false, true) => *self.indices.entry(name.text).or_insert_with(|| {
                self.inputs.push(name.text);
                self.inputs.len() + 1
            }),
            (false, false) => {
                *self.indices.get(name.text).ok_or_else(|| refusal("`k1`, `k2` or a variable of `start`"))?
            }
        };
        Ok(Typed { term: self.terms.variable(index as u32, Sort::Int), sort: Sort::Int })
    }

    fn call(&mut self, name: Name<'t>, _: Drain<Value>) -> Result<Value> {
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

//! The two encodings of a counter machine as Horn clauses, and the reading of their answers.
//!
//! Both have one clause instance for the start, one for each step, and one for the halt.

use crate::arith::{Rational, Relation};
use crate::logic::{Assertion, Sort, Term, Terms};
use crate::read::Encoding;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, counted};
use crate::read::infix::Span;
use crate::read::limits;
use crate::read::operator::Builder;
use crate::read::source::{LineCounter, summary};

/// The primes whose exponents are the counters in the monadic encoding.
const BASES: [i64; 2] = [2, 3];

/// Counters are 0 and 1, and targets are positions among the lines.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Increment { counter: usize },
    TestAndDecrement { counter: usize, if_zero: usize },
    Goto(usize),
    Halt,
}

pub(super) struct Line {
    pub number: i64,
    pub instruction: Instruction,
    pub span: Span,
}

/// Its terms are over Int variables: the two counters, and then the start variables.
pub(super) struct Program<'t> {
    pub text: &'t str,
    pub start: Span,
    pub start_values: [Term; 2],
    /// The names of the start variables.
    pub inputs: Vec<&'t str>,
    pub lines: Vec<Line>,
    pub ensure: Option<(Span, Term)>,
}

/// Puts the answer for an encoded counter machine into words.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    encoding: Encoding,
    inputs: Vec<String>,
    has_claim: bool,
}

impl Machine {
    pub fn describe_sat(&self) -> String {
        match (self.has_claim, self.inputs.is_empty()) {
            (true, _) => "the claim holds at every halt".to_owned(),
            (false, true) => "never halts".to_owned(),
            (false, false) => format!("never halts, for any {}", self.inputs.join(", ")),
        }
    }

    /// From the number of clause instances in the derivation, the first and the last included, and
    /// the arguments of the atom in the last.
    pub fn describe_unsat(&self, instances: usize, arguments: &[Rational]) -> String {
        let (counters, inputs) = match (self.encoding, arguments) {
            (Encoding::Monadic, [code]) => (BASES.map(|base| multiplicity(code, base).into()), &[][..]),
            (_, [_, k1, k2, inputs @ ..]) => ([k1.clone(), k2.clone()], inputs),
            _ => return if self.has_claim { "the claim fails" } else { "halts" }.to_owned(),
        };
        let steps = counted(instances.saturating_sub(2), "step");
        let mut words = format!("halts after {steps} with k1 = {}, k2 = {}", counters[0], counters[1]);
        let starts: Vec<String> =
            self.inputs.iter().zip(inputs).map(|(name, value)| format!("{name} = {value}")).collect();
        if !starts.is_empty() {
            words = format!("{words} when {}", starts.join(", "));
        }
        if self.has_claim { format!("the claim fails: {words}") } else { words }
    }
}

/// A clause, with the statement that it comes from.
struct Step {
    span: Span,
    conditions: Vec<Term>,
    head: Term,
}

impl Program<'_> {
    pub fn encode(&self, encoding: Encoding, builder: Builder) -> Result<(Assembly, Machine)> {
        let terms = builder.terms;
        let mut assembly = Assembly::default();
        let (steps, names) = match encoding {
            Encoding::Ternary => {
                let names: Vec<&str> = ["k1", "k2"].iter().chain(&self.inputs).copied().collect();
                let symbol = assembly.declare(terms, "R".into(), vec![Sort::Int; names.len() + 1], Sort::Bool);
                (self.ternary(builder, |arguments| terms.apply(symbol, arguments))?, names)
            }
            Encoding::Monadic => {
                let symbol = assembly.declare(terms, "S".into(), vec![Sort::Int], Sort::Bool);
                (self.monadic(builder, |code| terms.apply(symbol, [code]))?, vec!["x", "y", "u", "z"])
            }
        };
        let mut lines = LineCounter::default();
        for Step { span, conditions, head } in steps {
            builder.budget.spend(names.len() as u64)?;
            let body = terms.or(conditions.into_iter().map(|condition| !condition).chain([head]));
            let (formula, variable_names) = closure(terms, body, &names);
            let (line, text) = (lines.line_at(self.text, span.at()), summary(span.of(self.text), '%'));
            assembly.add(Assertion { formula, variable_names, line, text }, false);
        }
        let inputs = self.inputs.iter().map(|&name| name.to_owned()).collect();
        Ok((assembly, Machine { encoding, inputs, has_claim: self.ensure.is_some() }))
    }

    fn ternary(&self, builder: Builder, atom: impl Fn(Vec<Term>) -> Term) -> Result<Vec<Step>> {
        let terms = builder.terms;
        let variables = terms.formals(&vec![Sort::Int; 2 + self.inputs.len()]);
        let zero = terms.number(Rational::ZERO);
        let state = |position: usize, counter: usize, change: i64| {
            let mut arguments = [&[terms.number(self.lines[position].number.into())], &variables[..]].concat();
            arguments[1 + counter] = affine(terms, 1, variables[counter], change);
            atom(arguments)
        };
        let at = |position| state(position, 0, 0);

        // Counters are natural numbers, so `k1 = n - 1` leaves out n = 0.
        let is_plainly_natural = |value: Term| {
            let sum = terms.linear(value);
            let is_natural = |(leaf, c): &(Term, Rational)| terms.as_variable(*leaf).is_some() && c.is_positive();
            !sum.constant.is_negative() && sum.monomials().iter().all(is_natural)
        };
        let naturals = self.start_values.iter().filter(|&&value| !is_plainly_natural(value)).chain(&variables[2..]);
        let values = variables.iter().zip(self.start_values).map(|(&counter, value)| terms.equal(counter, value));
        let conditions = values.chain(naturals.map(|&value| terms.compare(zero, Relation::Le, value))).collect();

        let mut steps = vec![Step { span: self.start, conditions, head: at(0) }];
        for (position, line) in self.lines.iter().enumerate() {
            builder.budget.spend(variables.len() as u64)?;
            let mut step =
                |guard, head| steps.push(Step { span: line.span, conditions: vec![guard, at(position)], head });
            match line.instruction {
                Instruction::Increment { counter } => step(Term::TRUE, state(position + 1, counter, 1)),
                Instruction::TestAndDecrement { counter, if_zero } => {
                    step(terms.compare(zero, Relation::Lt, variables[counter]), state(position + 1, counter, -1));
                    step(terms.equal(variables[counter], zero), at(if_zero));
                }
                Instruction::Goto(target) => step(Term::TRUE, at(target)),
                Instruction::Halt => step(self.ensure.map_or(Term::TRUE, |(_, claim)| !claim), Term::FALSE),
            }
        }
        Ok(steps)
    }

    /// The state `x` is `p·y` for the prime p of its line, and the next state is `z`.
    fn monadic(&self, builder: Builder, atom: impl Fn(Term) -> Term) -> Result<Vec<Step>> {
        let terms = builder.terms;
        if let Some((span, _)) = self.ensure {
            let fault = Fault::malformed(span.at(), "the monadic encoding takes no `ensure`");
            return Err(fault.with_hint("use the ternary encoding"));
        }
        let primes = primes_after_three(self.lines.len(), builder)?;
        let [x, y, u, z] = [0, 1, 2, 3].map(|index| terms.variable(index, Sort::Int));
        let is =
            |left: Term, factor: i64, right: Term, rest: i64| terms.equal(left, affine(terms, factor, right, rest));

        let start = terms.number(self.start_code(terms)? * Rational::from(primes[0]));
        let mut steps = vec![Step { span: self.start, conditions: Vec::new(), head: atom(start) }];
        for (position, line) in self.lines.iter().enumerate() {
            builder.budget.spend(8)?;
            let mut step = |guards: &[Term], head| {
                let conditions = [&[is(x, primes[position], y, 0), atom(x)], guards].concat();
                steps.push(Step { span: line.span, conditions, head });
            };
            match line.instruction {
                Instruction::Increment { counter } => {
                    step(&[is(z, primes[position + 1] * BASES[counter], y, 0)], atom(z))
                }
                Instruction::TestAndDecrement { counter, if_zero } => {
                    step(&[is(y, BASES[counter], u, 0), is(z, primes[position + 1], u, 0)], atom(z));
                    for remainder in 1..BASES[counter] {
                        step(&[is(y, BASES[counter], u, remainder), is(z, primes[if_zero], y, 0)], atom(z));
                    }
                }
                Instruction::Goto(target) => step(&[is(z, primes[target], y, 0)], atom(z)),
                Instruction::Halt => step(&[], Term::FALSE),
            }
        }
        Ok(steps)
    }

    /// `2^k1 · 3^k2` at the start.
    fn start_code(&self, terms: &Terms) -> Result<Rational> {
        let refusal = || {
            let fault = Fault::malformed(self.start.at(), "the monadic encoding takes only numerals as start values");
            fault.with_hint("use the ternary encoding")
        };
        let [k1, k2] = self.start_values.map(|value| terms.as_number(value).ok_or_else(refusal));
        let (k1, k2) = (k1?, k2?);
        let digits = k1 * Rational::ratio(30_103, 100_000) + k2 * Rational::ratio(47_713, 100_000);
        match (k1.to_i64(), k2.to_i64()) {
            (Some(k1), Some(k2)) if digits < Rational::from(limits::DIGITS as i64 - 1) => {
                Ok(power(BASES[0], k1) * power(BASES[1], k2))
            }
            _ => Err(Fault::limit(self.start.at(), "the code of this start is beyond the limit of 100,000 digits")),
        }
    }
}

/// Binds the variables that occur, numbered from 0, and returns their names.
fn closure(terms: &Terms, body: Term, names: &[&str]) -> (Term, Vec<String>) {
    let mut free: Vec<(u32, Term)> =
        terms.free_variables(body).into_iter().filter_map(|term| Some((terms.as_variable(term)?, term))).collect();
    free.sort_unstable();
    let variables = terms.formals(&vec![Sort::Int; free.len()]);
    let renaming: Vec<(Term, Term)> = free.iter().map(|free| free.1).zip(variables.iter().copied()).collect();
    let names = free.iter().map(|free| names[free.0 as usize].to_owned()).collect();
    (terms.forall(&variables, terms.substitute(body, &renaming)), names)
}

/// `factor·term + constant`.
fn affine(terms: &Terms, factor: i64, term: Term, constant: i64) -> Term {
    terms.sum(terms.combine([(term, factor.into())], constant.into()))
}

fn primes_after_three(count: usize, builder: Builder) -> Result<Vec<i64>> {
    let mut primes: Vec<i64> = Vec::with_capacity(count);
    for candidate in (5..).step_by(2).filter(|candidate| candidate % 3 != 0) {
        builder.budget.spend(1)?;
        if primes.len() == count {
            break;
        } else if primes.iter().take_while(|&&prime| prime * prime <= candidate).all(|prime| candidate % prime != 0) {
            primes.push(candidate);
        }
    }
    Ok(primes)
}

fn power(base: i64, exponent: i64) -> Rational {
    (0..i64::BITS - exponent.leading_zeros()).rev().fold(Rational::ONE, |result, bit| {
        &result * &result * Rational::from(if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}

/// How often the prime divides a whole number. Dividing by a word's worth of it at a time is quicker.
fn multiplicity(number: &Rational, prime: i64) -> i64 {
    let (mut rest, mut count) = (number.clone(), 0);
    for exponent in [39, 1] {
        let divisor = power(prime, exponent);
        while let Some(quotient) =
            Some(&rest / &divisor).filter(|quotient| quotient.is_integer() && !quotient.is_zero())
        {
            rest = quotient;
            count += exponent;
        }
    }
    count
}

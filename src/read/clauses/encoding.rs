//! The two encodings of a counter machine as Horn clauses, and the reading of their answers.
//!
//! Both have one clause instance for the start, one for each step, and one for the halt.

use std::ops::RangeInclusive;

use crate::arith::{Rational, Relation};
use crate::logic::{Assertion, Sort, Term, Terms};
use crate::read::Encoding;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result};
use crate::read::format::Format;
use crate::read::infix::TextSpan;
use crate::read::limits;
use crate::read::operator::TermBuilder;
use crate::read::text::{LineCounter, summary};

/// How many counters a machine can have. It has all from `k1` to the highest that it names.
pub(super) const COUNTERS: RangeInclusive<usize> = 2..=10_000;

pub(super) fn too_many_counters(name: TextSpan) -> Fault {
    Fault::limit(name.at(), "this is beyond the limit of 10,000 counters")
}

/// Counters count from 0, and targets are positions among the lines.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Increment { counter: usize, next: usize },
    TestAndDecrement { counter: usize, next: usize, if_zero: usize },
    Goto(usize),
    Halt,
}

impl Instruction {
    pub fn counter(self) -> Option<usize> {
        match self {
            Instruction::Increment { counter, .. } | Instruction::TestAndDecrement { counter, .. } => Some(counter),
            Instruction::Goto(_) | Instruction::Halt => None,
        }
    }
}

pub(super) struct MachineLine {
    pub number: i64,
    pub instruction: Instruction,
    pub span: TextSpan,
}

/// Its terms are over Int variables: the counters, and then the start variables.
pub(super) struct Program<'t> {
    pub text: &'t str,
    pub start: TextSpan,
    pub start_values: Vec<Term>,
    /// The names of the start variables.
    pub inputs: Vec<&'t str>,
    pub lines: Vec<MachineLine>,
    pub ensure: Option<(TextSpan, Term)>,
}

/// Puts the answer for an encoded counter machine into words.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    encoding: Encoding,
    counters: usize,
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

    /// What it means that the problem is satisfiable for some values of the parameters, and that it is not.
    pub fn describe_regions(&self, parameters: &[&str]) -> [String; 2] {
        let others: Vec<&str> =
            self.inputs.iter().map(String::as_str).filter(|name| !parameters.contains(name)).collect();
        let range =
            |word: &str| if others.is_empty() { String::new() } else { format!(" for {word} {}", others.join(", ")) };
        match self.has_claim {
            true => [format!("the claim holds{}", range("all")), format!("the claim fails{}", range("some"))],
            false => [format!("never halts{}", range("any")), format!("halts{}", range("some"))],
        }
    }

    /// From the number of clause instances in the derivation, the first and the last included, and
    /// the arguments of the atom in the last.
    pub fn describe_unsat(&self, instances: &Rational, arguments: &[Rational]) -> String {
        let (counters, inputs): (Vec<Rational>, _) = match (self.encoding, arguments) {
            (Encoding::Monadic, [code]) => {
                (primes().take(self.counters).map(|base| multiplicity(code, base).into()).collect(), &[][..])
            }
            (_, [_, values @ ..]) if values.len() >= self.counters => {
                (values[..self.counters].to_vec(), &values[self.counters..])
            }
            _ => return if self.has_claim { "the claim fails" } else { "halts" }.to_owned(),
        };
        let steps = instances - Rational::from(2);
        let steps = format!("{steps} step{}", if steps.is_one() { "" } else { "s" });
        let counters: Vec<String> = (1..).zip(counters).map(|(number, value)| format!("k{number} = {value}")).collect();
        let mut words = format!("halts after {steps} with {}", counters.join(", "));
        let starts: Vec<String> =
            self.inputs.iter().zip(inputs).map(|(name, value)| format!("{name} = {value}")).collect();
        if !starts.is_empty() {
            words = format!("{words} when {}", starts.join(", "));
        }
        if self.has_claim { format!("the claim fails: {words}") } else { words }
    }
}

/// A clause, with the statement that it comes from.
struct MachineClause {
    span: TextSpan,
    conditions: Vec<Term>,
    head: Term,
}

impl Program<'_> {
    pub fn encode(&self, encoding: Encoding, builder: TermBuilder) -> Result<(Assembly, Machine)> {
        let terms = builder.terms;
        let mut assembly = Assembly::default();
        let counters = self.start_values.len();
        let counter_names: Vec<String> = (1..=counters).map(|number| format!("k{number}")).collect();
        let (steps, names) = match encoding {
            Encoding::Ternary => {
                let names: Vec<&str> =
                    counter_names.iter().map(String::as_str).chain(self.inputs.iter().copied()).collect();
                let symbol = assembly.declare(terms, "R".into(), vec![Sort::Int; names.len() + 1], Sort::Bool);
                (self.ternary(builder, |arguments| terms.apply(symbol, arguments))?, names)
            }
            Encoding::Monadic => {
                let symbol = assembly.declare(terms, "S".into(), vec![Sort::Int], Sort::Bool);
                (self.monadic(builder, |code| terms.apply(symbol, [code]))?, vec!["x", "y", "u", "z"])
            }
        };
        let mut lines = LineCounter::default();
        for MachineClause { span, conditions, head } in steps {
            builder.budget.spend(names.len() as u64)?;
            let body = terms.or(conditions.into_iter().map(|condition| !condition).chain([head]));
            let (formula, variable_names) = closure(terms, body, &names);
            let (line, column) = lines.locate(self.text, span.at());
            let text = summary(span.of(self.text), Format::CounterMachine);
            assembly.add(Assertion { formula, variable_names, line, column, text }, false);
        }
        let inputs: Vec<String> = self.inputs.iter().map(|&name| name.to_owned()).collect();
        assembly.start_variables = inputs.clone();
        Ok((assembly, Machine { encoding, counters, inputs, has_claim: self.ensure.is_some() }))
    }

    fn ternary(&self, builder: TermBuilder, atom: impl Fn(Vec<Term>) -> Term) -> Result<Vec<MachineClause>> {
        let terms = builder.terms;
        let counters = self.start_values.len();
        let variables = terms.formals(&vec![Sort::Int; counters + self.inputs.len()]);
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
        let naturals =
            self.start_values.iter().filter(|&&value| !is_plainly_natural(value)).chain(&variables[counters..]);
        let values = variables.iter().zip(&self.start_values).map(|(&counter, &value)| terms.equal(counter, value));
        let conditions = values.chain(naturals.map(|&value| terms.compare(zero, Relation::Le, value))).collect();

        let mut steps = vec![MachineClause { span: self.start, conditions, head: at(0) }];
        for (position, line) in self.lines.iter().enumerate() {
            builder.budget.spend(variables.len() as u64)?;
            let mut step = |guard, head| {
                steps.push(MachineClause { span: line.span, conditions: vec![guard, at(position)], head })
            };
            match line.instruction {
                Instruction::Increment { counter, next } => step(Term::TRUE, state(next, counter, 1)),
                Instruction::TestAndDecrement { counter, next, if_zero } => {
                    step(terms.compare(zero, Relation::Lt, variables[counter]), state(next, counter, -1));
                    step(terms.equal(variables[counter], zero), at(if_zero));
                }
                Instruction::Goto(target) => step(Term::TRUE, at(target)),
                Instruction::Halt => step(self.ensure.map_or(Term::TRUE, |(_, claim)| !claim), Term::FALSE),
            }
        }
        Ok(steps)
    }

    /// The state `x` is `p·y` for the prime p of its line, and the next state is `z`.
    fn monadic(&self, builder: TermBuilder, atom: impl Fn(Term) -> Term) -> Result<Vec<MachineClause>> {
        let terms = builder.terms;
        if let Some((span, _)) = self.ensure {
            let fault = Fault::malformed(span.at(), "the monadic encoding takes no `ensure`");
            return Err(fault.with_hint("use the ternary encoding"));
        }
        // The first primes have the counters as their exponents, and those after them stand for the lines.
        let counters = self.start_values.len();
        let all = primes().take(counters + self.lines.len()).map(|prime| builder.budget.spend(3).map(|()| prime));
        let all = all.collect::<std::result::Result<Vec<_>, _>>()?;
        let (bases, primes) = all.split_at(counters);
        let [x, y, u, z] = [0, 1, 2, 3].map(|index| terms.variable(index, Sort::Int));
        let is =
            |left: Term, factor: i64, right: Term, rest: i64| terms.equal(left, affine(terms, factor, right, rest));

        let start = terms.number(self.start_code(terms, bases)? * Rational::from(primes[0]));
        let mut steps = vec![MachineClause { span: self.start, conditions: Vec::new(), head: atom(start) }];
        for (position, line) in self.lines.iter().enumerate() {
            builder.budget.spend(8)?;
            let mut step = |guards: &[Term], head| {
                let conditions = [&[is(x, primes[position], y, 0), atom(x)], guards].concat();
                steps.push(MachineClause { span: line.span, conditions, head });
            };
            match line.instruction {
                Instruction::Increment { counter, next } => {
                    step(&[is(z, primes[next] * bases[counter], y, 0)], atom(z))
                }
                Instruction::TestAndDecrement { counter, next, if_zero } => {
                    step(&[is(y, bases[counter], u, 0), is(z, primes[next], u, 0)], atom(z));
                    for remainder in 1..bases[counter] {
                        builder.budget.spend(4)?;
                        step(&[is(y, bases[counter], u, remainder), is(z, primes[if_zero], y, 0)], atom(z));
                    }
                }
                Instruction::Goto(target) => step(&[is(z, primes[target], y, 0)], atom(z)),
                Instruction::Halt => step(&[], Term::FALSE),
            }
        }
        Ok(steps)
    }

    /// `2^k1 · 3^k2 · …` at the start.
    fn start_code(&self, terms: &Terms, bases: &[i64]) -> Result<Rational> {
        let refusal = || {
            let fault = Fault::malformed(self.start.at(), "the monadic encoding takes only numerals as start values");
            fault.with_hint("use the ternary encoding")
        };
        let too_long = || Fault::limit(self.start.at(), "the code of this start is beyond the limit of 100,000 digits");
        let values = self.start_values.iter().map(|&value| terms.as_number(value).ok_or_else(refusal));
        let mut digits = Rational::ZERO;
        let mut code = Rational::ONE;
        for (value, &base) in values.collect::<Result<Vec<_>>>()?.into_iter().zip(bases) {
            digits += value * Rational::ratio(((base as f64).log10() * 1e5).ceil() as i64, 100_000);
            let exponent = value.to_i64().filter(|_| digits < Rational::from(limits::DIGITS as i64 - 1));
            code *= power(base, exponent.ok_or_else(too_long)?);
        }
        Ok(code)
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

fn primes() -> impl Iterator<Item = i64> {
    let mut found: Vec<i64> = Vec::new();
    (2..).filter(move |&candidate| {
        let is_prime =
            found.iter().take_while(|&&prime| prime * prime <= candidate).all(|prime| candidate % prime != 0);
        found.extend(is_prime.then_some(candidate));
        is_prime
    })
}

fn power(base: i64, exponent: i64) -> Rational {
    (0..i64::BITS - exponent.leading_zeros()).rev().fold(Rational::ONE, |result, bit| {
        &result * &result * Rational::from(if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}

/// How often the prime divides a whole number. Dividing by a high power of it at a time is quicker.
fn multiplicity(number: &Rational, prime: i64) -> i64 {
    let mut rest = number.clone();
    let mut count = 0;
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

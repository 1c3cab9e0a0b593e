//! TPTP's numerals and the `$` functions on them.

use std::vec::Drain;

use crate::arith::{Rational, Relation};
use crate::logic::{Sort, Term, Terms};
use crate::read::error::{Fault, Result, shown};
use crate::read::infix::Name;
use crate::read::limits;
use crate::read::operator::{Operator, TermBuilder, wrong_arity};
use crate::read::value::{Operand, Typed};

/// Only a numeral of digits alone is an integer.
pub(super) fn number(text: &str, at: usize) -> Result<(Rational, Sort)> {
    let sort = if text.contains(['.', '/', 'e', 'E']) { Sort::Real } else { Sort::Int };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mantissa = limits::numeral(mantissa.trim_start_matches('+'), at)?;
    let zeros: usize = exponent.trim_start_matches(['+', '-', '−']).parse().unwrap_or(usize::MAX);
    if zeros == 0 {
        return Ok((mantissa, sort));
    } else if zeros >= limits::DIGITS {
        return Err(limits::too_many_digits(at));
    }
    let scale = limits::numeral(&format!("1{}", "0".repeat(zeros)), at)?;
    Ok((if exponent.starts_with(['-', '−']) { mantissa / scale } else { mantissa * scale }, sort))
}

#[derive(Clone, Copy)]
enum Rounding {
    Down,
    Up,
    TowardsZero,
    /// To the even neighbour from half-way.
    Nearest,
}

pub(super) fn call(builder: TermBuilder, name: Name, arguments: Drain<Operand>) -> Result<Operand> {
    let (operator, arity) = match name.text {
        "$less" => (Operator::Less, 2),
        "$lesseq" => (Operator::AtMost, 2),
        "$greater" => (Operator::Greater, 2),
        "$greatereq" => (Operator::AtLeast, 2),
        "$sum" => (Operator::Add, 2),
        "$difference" => (Operator::Subtract, 2),
        "$product" => (Operator::Multiply, 2),
        "$quotient" => (Operator::Divide, 2),
        "$uminus" => (Operator::Subtract, 1),
        "$abs" => (Operator::Abs, 1),
        "$is_int" => (Operator::IsInt, 1),
        "$to_int" => (Operator::Floor, 1),
        "$to_rat" | "$to_real" => (Operator::ToReal, 1),
        "$distinct" => (Operator::Distinct, arguments.len()),
        _ => return rounding_call(builder, name, arguments.as_slice()),
    };
    if arguments.len() != arity {
        return Err(wrong_arity(name.at, name.text, arity, arguments.len()));
    }
    builder.operate(operator, name.text, name.at, arguments)
}

/// These functions keep the sort of their arguments.
fn rounding_call(builder: TermBuilder, name: Name, arguments: &[Operand]) -> Result<Operand> {
    let terms = builder.terms;
    let division = name.text.strip_prefix("$quotient_").or(name.text.strip_prefix("$remainder_"));
    let rounding = match (name.text, division) {
        ("$floor" | "$is_rat", _) | (_, Some("f" | "e")) => Rounding::Down,
        ("$ceiling", _) => Rounding::Up,
        ("$truncate", _) | (_, Some("t")) => Rounding::TowardsZero,
        ("$round", _) => Rounding::Nearest,
        _ => return Err(Fault::unsupported(name.at, format!("the defined symbol {}", shown(name.text)))),
    };
    let sorts = &[Sort::Real; 2][..1 + usize::from(division.is_some())];
    let operands = builder.arguments(name.text, name.at, sorts, arguments)?;
    let sort = if arguments.iter().all(|argument| argument.sort == Sort::Int) { Sort::Int } else { Sort::Real };
    let term = match arguments {
        _ if name.text == "$is_rat" => return Ok(Typed::formula(Term::TRUE).at(name.at)),
        [_, divisor] => {
            let divisor = builder.divisor(divisor)?;
            let exact = terms.sum(terms.linear(operands[0]).scaled(&divisor.recip()));
            let is_upwards = division == Some("e") && divisor.is_negative();
            let quotient = rounded(terms, exact, if is_upwards { Rounding::Up } else { rounding });
            let remainder =
                || terms.sum(terms.combine([(operands[0], Rational::ONE), (quotient, -&divisor)], Rational::ZERO));
            if name.text.starts_with("$quotient") { quotient } else { remainder() }
        }
        _ => rounded(terms, operands[0], rounding),
    };
    Ok(Typed { term, sort }.at(name.at))
}

fn rounded(terms: &Terms, term: Term, rounding: Rounding) -> Term {
    let affine = |factor: i64, term, constant| terms.sum(terms.combine([(term, factor.into())], constant));
    let up = |term| affine(-1, terms.floor(affine(-1, term, Rational::ZERO)), Rational::ZERO);
    match rounding {
        Rounding::Down => terms.floor(term),
        Rounding::Up => up(term),
        Rounding::TowardsZero => terms.ite(terms.atom(terms.linear(term), Relation::Lt), up(term), terms.floor(term)),
        Rounding::Nearest => {
            let half = Rational::ratio(1, 2);
            let below = affine(1, term, -&half);
            let is_just_above_even = terms.atom(terms.linear(below).scaled(&half), Relation::Whole);
            terms.ite(is_just_above_even, terms.floor(term), terms.floor(affine(1, term, half)))
        }
    }
}

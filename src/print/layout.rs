//! The concrete syntax of each notation: one phrase becomes a row of pieces.

use std::borrow::Cow;

use super::notation::Notation;
use super::phrase::{Phrase, PhraseId, PhraseShape, Phrases};
use crate::arith::Rational;
use crate::logic::Sort;
use crate::read::operator::Operator::{self, *};

/// The precedences of `.scl`, from the loosest. TPTP has `OR` for all connectives, and `NOT` above equality.
pub(super) const ANY: u8 = 0;
const IFF: u8 = 1;
pub(super) const OR: u8 = 2;
const AND: u8 = 3;
const NOT: u8 = 4;
const COMPARISON: u8 = 5;
pub(super) const SUM: u8 = 6;
const PRODUCT: u8 = 7;
const SIGN: u8 = 8;
pub(super) const ATOM: u8 = 9;
/// Between commas: anything in `.scl`, but only an atom in TPTP.
pub(super) const ARGUMENT: u8 = u8::MAX;

pub(super) enum LayoutPiece {
    Text(Cow<'static, str>),
    /// In parentheses unless it binds at least this tightly.
    Phrase(PhraseId, u8),
    /// A phrase itself, even though it has a name.
    Definition(PhraseId),
    /// A whole formula, with its own `let`s.
    Region(PhraseId, u8),
    EndOfRegion,
}

impl From<&'static str> for LayoutPiece {
    fn from(text: &'static str) -> LayoutPiece {
        LayoutPiece::Text(text.into())
    }
}

impl From<String> for LayoutPiece {
    fn from(text: String) -> LayoutPiece {
        LayoutPiece::Text(text.into())
    }
}

/// Adds the pieces of a phrase, in parentheses if it binds less tightly than `precedence`.
pub(super) fn phrase(
    phrases: &Phrases,
    id: PhraseId,
    precedence: u8,
    separator: Option<&'static str>,
    row: &mut Vec<LayoutPiece>,
) {
    let phrase = phrases.get(id);
    let start = row.len();
    let own = match (&phrase.shape, phrases.notation()) {
        (PhraseShape::Operator(junction @ (And | Or)), notation) if phrase.children.is_empty() => {
            row.push(truth(*junction == And, notation).into());
            ATOM
        }
        (PhraseShape::Truth(value), notation) => {
            row.push(truth(*value, notation).into());
            ATOM
        }
        (_, Notation::SmtLib) => return smtlib(phrase, separator, row),
        (_, Notation::Tptp) => tptp(phrase, phrases.terms.is_over_rationals, separator, row),
        _ => scl(phrases, phrase, separator, row),
    };
    let needed = match precedence {
        ARGUMENT if phrases.notation() == Notation::Tptp => ATOM,
        ARGUMENT => ANY,
        _ => precedence,
    };
    if own < needed {
        row.insert(start, "(".into());
        row.push(")".into());
    }
}

fn truth(value: bool, notation: Notation) -> &'static str {
    let words = match notation {
        Notation::Tptp => ["$false", "$true"],
        Notation::Paper => ["⊥", "⊤"],
        _ => ["false", "true"],
    };
    words[usize::from(value)]
}

/// The body under a `let` for each level of named parts.
pub(super) fn with_definitions(
    phrases: &Phrases,
    levels: &[Vec<(PhraseId, String)>],
    body: PhraseId,
    precedence: u8,
    row: &mut Vec<LayoutPiece>,
) {
    if levels.is_empty() {
        return row.push(LayoutPiece::Phrase(body, precedence));
    }
    let notation = phrases.notation();
    for (depth, level) in levels.iter().enumerate() {
        let (opening, separator, closing) = match notation {
            Notation::SmtLib => ("(let (".to_owned(), " ", ")\n    "),
            Notation::Tptp => {
                let typing =
                    |(id, name): &(PhraseId, String)| format!("{name}: {}", phrases.names.sort(phrases.get(*id).sort));
                let types = level.iter().map(typing).collect::<Vec<_>>().join(", ");
                if level.len() == 1 {
                    (format!("$let({types}, "), "", ",\n    ")
                } else {
                    (format!("$let([{types}], ["), ", ", "],\n    ")
                }
            }
            _ => (if depth == 0 { "let(" } else { "" }.to_owned(), ",\n    ", ",\n    "),
        };
        row.push(opening.into());
        for (position, (id, name)) in level.iter().enumerate() {
            row.extend((position > 0).then(|| separator.into()));
            match notation {
                Notation::SmtLib => row.extend([format!("({name} ").into(), LayoutPiece::Definition(*id), ")".into()]),
                _ => row.extend([format!("{name} := ").into(), LayoutPiece::Definition(*id)]),
            }
        }
        row.push(closing.into());
    }
    let lets = if matches!(notation, Notation::SmtLib | Notation::Tptp) { levels.len() } else { 1 };
    row.extend([LayoutPiece::Phrase(body, ARGUMENT), ")".repeat(lets).into()]);
}

fn joined(children: &[PhraseId], separator: &'static str, precedence: u8, row: &mut Vec<LayoutPiece>) {
    for (position, &child) in children.iter().enumerate() {
        row.extend((position > 0).then(|| separator.into()));
        row.push(LayoutPiece::Phrase(child, precedence));
    }
}

/// `name(a, b)`, or the name alone.
fn call(name: impl Into<LayoutPiece>, children: &[PhraseId], row: &mut Vec<LayoutPiece>) -> u8 {
    row.push(name.into());
    if !children.is_empty() {
        row.push("(".into());
        joined(children, ", ", ARGUMENT, row);
        row.push(")".into());
    }
    ATOM
}

fn scl(phrases: &Phrases, phrase: &Phrase, separator: Option<&'static str>, row: &mut Vec<LayoutPiece>) -> u8 {
    let is_paper = phrases.notation() == Notation::Paper;
    let symbol = |operator| scl_symbol(operator, is_paper);
    let shape_of = |child: PhraseId| phrases.get(phrases.resolved(child));
    let (own, operands) = match (&phrase.shape, &phrase.children[..]) {
        (PhraseShape::Number(value), _) => {
            row.push(value.to_string().into());
            return if !value.is_integer() {
                PRODUCT
            } else if value.is_negative() {
                SIGN
            } else {
                ATOM
            };
        }
        (PhraseShape::Name(name), children) => return call(name.clone(), children, row),
        (PhraseShape::Quantifier { is_universal, variables }, &[body]) => {
            let variables: String = variables.iter().map(|(name, sort)| format!("{name} : {sort}, ")).collect();
            let opening = format!("{}({variables}", if *is_universal { "forall" } else { "exists" });
            row.extend([opening.into(), LayoutPiece::Region(body, ANY), ")".into()]);
            return ATOM;
        }
        (&PhraseShape::Chain(first, second), &[a, b, c]) => {
            row.extend([
                LayoutPiece::Phrase(a, SUM),
                symbol(first).into(),
                LayoutPiece::Phrase(b, SUM),
                symbol(second).into(),
            ]);
            row.push(LayoutPiece::Phrase(c, SUM));
            return COMPARISON;
        }
        (PhraseShape::Operator(Not), &[operand]) => {
            let is_atom = matches!(shape_of(operand).shape, PhraseShape::Name(_));
            row.extend([
                if is_atom && !is_paper { "~" } else { symbol(Not) }.into(),
                LayoutPiece::Phrase(operand, ATOM),
            ]);
            return NOT;
        }
        (PhraseShape::Operator(Subtract), &[operand]) => {
            row.extend(["-".into(), LayoutPiece::Phrase(operand, ATOM)]);
            return SIGN;
        }
        (PhraseShape::Operator(Multiply), &[factor, operand]) => {
            // `2e1` would look like an exponent.
            let is_adjacent = matches!(&shape_of(factor).shape, PhraseShape::Number(value) if value.is_integer())
                && matches!(&shape_of(operand).shape, PhraseShape::Name(name) if !name.starts_with(['e', 'E']));
            row.extend([LayoutPiece::Phrase(factor, PRODUCT), if is_adjacent { "" } else { symbol(Multiply) }.into()]);
            row.push(LayoutPiece::Phrase(operand, ATOM));
            return PRODUCT;
        }
        (&PhraseShape::Operator(operator), children) => match operator {
            Ite | Floor | IsInt => return call(symbol(operator), children, row),
            // An arrow outside parentheses would split the statement.
            Implies | Iff => (if operator == Iff { IFF } else { ANY }, OR),
            // Parentheses round a conjunction are not needed, but they help the eye.
            Or => (OR, if separator.is_some_and(|separator| separator.starts_with('\n')) { AND } else { NOT }),
            And => (AND, if separator.is_some() { OR } else { AND }),
            Add | Subtract => {
                row.extend([LayoutPiece::Phrase(children[0], SUM), symbol(operator).into()]);
                joined(&children[1..], symbol(operator), PRODUCT, row);
                return SUM;
            }
            Div | Mod => (PRODUCT, SIGN),
            _ => (COMPARISON, SUM),
        },
        _ => unreachable!("the shape has another number of children"),
    };
    let PhraseShape::Operator(operator) = phrase.shape else { unreachable!("only operators are infix") };
    joined(&phrase.children, separator.unwrap_or(symbol(operator)), operands, row);
    own
}

fn scl_symbol(operator: Operator, is_paper: bool) -> &'static str {
    let (plain, paper) = match operator {
        Not => ("not ", "¬"),
        And => (" and ", " ∧ "),
        Or => (" or ", " ∨ "),
        Implies => (" -> ", " → "),
        Iff => (" iff ", " ↔ "),
        Distinct => (" != ", " ≠ "),
        AtMost => (" <= ", " ≤ "),
        AtLeast => (" >= ", " ≥ "),
        Multiply => ("*", "·"),
        Equal => return " = ",
        Less => return " < ",
        Greater => return " > ",
        Add => return " + ",
        Subtract => return " - ",
        Div => return " div ",
        Mod => return " mod ",
        Ite => return "ite",
        Floor => return "floor",
        IsInt => return "is_int",
        Xor | Divide | Rem | Abs | ToReal => unreachable!("phrases for .scl do without it"),
    };
    if is_paper { paper } else { plain }
}

fn smtlib(phrase: &Phrase, separator: Option<&'static str>, row: &mut Vec<LayoutPiece>) {
    let head: LayoutPiece = match &phrase.shape {
        PhraseShape::Number(value) => return row.push(smtlib_number(value, phrase.sort).into()),
        PhraseShape::Name(name) if phrase.children.is_empty() => return row.push(name.clone().into()),
        PhraseShape::Name(name) => name.clone().into(),
        PhraseShape::Quantifier { is_universal, variables } => {
            let variables: Vec<String> = variables.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
            let opening = format!("({} ({}) ", if *is_universal { "forall" } else { "exists" }, variables.join(" "));
            return row.extend([opening.into(), LayoutPiece::Region(phrase.children[0], ANY), ")".into()]);
        }
        PhraseShape::Operator(operator) => smtlib_symbol(*operator).into(),
        PhraseShape::Truth(_) | PhraseShape::Chain(..) => unreachable!("written elsewhere, or not phrased for SMT-LIB"),
    };
    row.extend(["(".into(), head, " ".into()]);
    joined(&phrase.children, separator.unwrap_or(" "), ANY, row);
    row.push(")".into());
}

fn smtlib_number(value: &Rational, sort: Sort) -> String {
    let magnitude = match (sort, value.abs()) {
        (Sort::Real, whole) if whole.is_integer() => format!("{whole}.0"),
        (Sort::Real, fraction) => format!("(/ {}.0 {}.0)", fraction.numerator(), fraction.denominator()),
        (_, whole) => whole.to_string(),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

fn smtlib_symbol(operator: Operator) -> &'static str {
    match operator {
        Not => "not",
        And => "and",
        Or => "or",
        Xor => "xor",
        Implies => "=>",
        Iff | Equal => "=",
        Ite => "ite",
        Distinct => "distinct",
        Less => "<",
        AtMost => "<=",
        Greater => ">",
        AtLeast => ">=",
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        Div => "div",
        Mod => "mod",
        Rem => unreachable!("the normal form has no such remainder"),
        Abs => "abs",
        ToReal => "to_real",
        Floor => "to_int",
        IsInt => "is_int",
    }
}

fn tptp(phrase: &Phrase, is_over_rationals: bool, separator: Option<&'static str>, row: &mut Vec<LayoutPiece>) -> u8 {
    let children = &phrase.children[..];
    let operator = match &phrase.shape {
        PhraseShape::Number(value) => return call(tptp_number(value, phrase.sort, is_over_rationals), &[], row),
        PhraseShape::Name(name) => return call(name.clone(), children, row),
        PhraseShape::Quantifier { is_universal, variables } => {
            let variables: Vec<String> = variables.iter().map(|(name, sort)| format!("{name}: {sort}")).collect();
            let opening = format!("{} [{}] : ", if *is_universal { '!' } else { '?' }, variables.join(", "));
            row.extend([opening.into(), LayoutPiece::Region(children[0], NOT)]);
            return NOT;
        }
        PhraseShape::Operator(operator) => *operator,
        PhraseShape::Truth(_) | PhraseShape::Chain(..) => unreachable!("written elsewhere, or not phrased for TPTP"),
    };
    let symbol = match operator {
        Subtract if children.len() == 1 => "$uminus",
        ToReal if is_over_rationals => "$to_rat",
        _ => tptp_symbol(operator),
    };
    let (own, operands) = match operator {
        Not => {
            row.push(symbol.into());
            (NOT, NOT)
        }
        And | Or | Xor | Implies | Iff => (OR, AND),
        Equal | Distinct => (AND, ATOM),
        _ => return call(symbol, children, row),
    };
    joined(children, separator.unwrap_or(symbol), operands, row);
    own
}

/// A fraction would be a `$rat`, so a `$real` is a quotient of two decimals.
fn tptp_number(value: &Rational, sort: Sort, is_over_rationals: bool) -> String {
    match sort {
        Sort::Real if is_over_rationals => format!("{}/{}", value.numerator(), value.denominator()),
        Sort::Real if value.is_integer() => format!("{value}.0"),
        Sort::Real => format!("$quotient({}.0, {}.0)", value.numerator(), value.denominator()),
        _ => value.to_string(),
    }
}

fn tptp_symbol(operator: Operator) -> &'static str {
    match operator {
        Not => "~ ",
        And => " & ",
        Or => " | ",
        Xor => " <~> ",
        Implies => " => ",
        Iff => " <=> ",
        Equal => " = ",
        Distinct => " != ",
        Ite => "$ite",
        Less => "$less",
        AtMost => "$lesseq",
        Greater => "$greater",
        AtLeast => "$greatereq",
        Add => "$sum",
        Subtract => "$difference",
        Multiply => "$product",
        Divide => "$quotient",
        Div => "$quotient_e",
        Mod => "$remainder_e",
        Rem => unreachable!("the normal form has no such remainder"),
        Abs => "$abs",
        ToReal => "$to_real",
        Floor => "$to_int",
        IsInt => "$is_int",
    }
}

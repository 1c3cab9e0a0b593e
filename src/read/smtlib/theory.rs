//! The names that SMT-LIB's theories define: those that sclt has, and those that it refuses by name.

use super::tokens::Sexp;
use crate::read::error::{Fault, shown};
use crate::read::operator::Operator;

/// The operators that no declaration can hide.
pub(super) fn core_operator(name: &str) -> Option<Operator> {
    Some(match name {
        "not" => Operator::Not,
        "and" => Operator::And,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "=>" => Operator::Implies,
        "ite" => Operator::Ite,
        "=" => Operator::Equal,
        "distinct" => Operator::Distinct,
        "<" => Operator::Less,
        "<=" => Operator::AtMost,
        ">" => Operator::Greater,
        ">=" => Operator::AtLeast,
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        _ => return None,
    })
}

/// The operators that some logics lack, so that a script may declare their names itself.
pub(super) fn optional_operator(name: &str) -> Option<Operator> {
    Some(match name {
        "div" => Operator::Div,
        "mod" => Operator::Mod,
        "abs" => Operator::Abs,
        "to_real" => Operator::ToReal,
        "to_int" => Operator::Floor,
        "is_int" => Operator::IsInt,
        "implies" => Operator::Implies,
        "iff" => Operator::Iff,
        "if" => Operator::Ite,
        _ => return None,
    })
}

pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "true" | "false") || core_operator(name).is_some()
}

/// Whether some solver would not let a script declare this name.
pub(crate) fn is_predefined(name: &str) -> bool {
    let is_binder = matches!(name, "_" | "!" | "as" | "let" | "forall" | "exists" | "match" | "par");
    let is_elsewhere =
        foreign_theory(name).is_some() || matches!(name, "rem" | "is" | "divisible" | "tuple" | "member");
    is_binder || is_elsewhere || is_reserved(name) || optional_operator(name).is_some() || name.starts_with(['@', '.'])
}

/// Whether the name needs no bars.
pub(crate) fn is_simple_symbol(name: &str) -> bool {
    const RESERVED_WORDS: [&str; 19] = [
        "_",
        "!",
        "as",
        "let",
        "forall",
        "exists",
        "match",
        "par",
        "BINARY",
        "DECIMAL",
        "HEXADECIMAL",
        "NUMERAL",
        "STRING",
        "assert",
        "echo",
        "exit",
        "pop",
        "push",
        "reset",
    ];
    let is_command =
        ["check-", "declare-", "define-", "get-", "set-", "reset-"].iter().any(|start| name.starts_with(start));
    let looks_numeric = name.strip_prefix('-').unwrap_or(name).starts_with(|first: char| first.is_ascii_digit());
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    !name.is_empty() && name.bytes().all(is_allowed) && !looks_numeric && !is_command && !RESERVED_WORDS.contains(&name)
}

fn foreign_theory(name: &str) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "Array" | "select" | "store" | "const" | "lambda" => "arrays",
        "BitVec" | "concat" | "extract" | "repeat" | "zero_extend" | "sign_extend" | "int2bv" => "bit-vectors",
        "String" | "RegLan" | "RegEx" | "Seq" => "strings and sequences",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "Float128" | "RoundingMode" | "fp" | "to_fp" => {
            "floating-point numbers"
        }
        "Set" | "Bag" | "List" | "Tuple" => "collections",
        "^" | "**" | "exp" | "sqrt" | "sin" | "cos" | "tan" | "pi" | "real.pi" | "root-obj" => "non-linear arithmetic",
        _ if starts(&["bv", "#x", "#b", "rotate_"]) => "bit-vectors",
        _ if starts(&["str.", "re.", "seq.", "\""]) => "strings and sequences",
        _ if starts(&["fp."]) => "floating-point numbers",
        _ if starts(&["set.", "bag."]) => "collections",
        _ => return None,
    })
}

/// Refuses `f`, `(f …)`, `(_ f …)` or `(as f …)` if f belongs to another theory.
pub(super) fn foreign(expression: Sexp) -> Option<Fault> {
    let mut items = expression.after_head("_").or(expression.after_head("as")).or(expression.as_list());
    let name = items.as_mut().map_or(Some(expression), Iterator::next)?;
    let theory = foreign_theory(name.text())?;
    Some(Fault::unsupported(expression.at(), format!("{theory} ({})", shown(name.text()))))
}

pub(super) fn unknown_sort(sort: Sexp) -> Fault {
    foreign(sort).unwrap_or_else(|| sort.unexpected("Bool, Int, Real or a declared sort"))
}

pub(super) fn unknown_name(name: Sexp) -> Fault {
    foreign(name).unwrap_or_else(|| {
        let fault = name.unexpected("a declared name");
        match name.text() {
            "True" | "False" => fault.with_hint("`true` and `false` are written in lower case"),
            "!=" | "≠" => fault.with_hint("write `distinct`"),
            text if text.contains(',') => fault.with_hint("SMT-LIB separates arguments with spaces alone"),
            text if text.contains(['−', '–', '≤', '≥', '¬', '∧', '∨', '→']) => {
                fault.with_hint("SMT-LIB has only the ASCII operators, such as `-`, `<=` and `not`")
            }
            _ => fault,
        }
    })
}

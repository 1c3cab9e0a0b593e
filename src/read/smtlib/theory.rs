//! The names that SMT-LIB's theories define: those that sclt has, and those that it refuses by name.

use super::tokens::Sexp;
use crate::read::error::{Fault, shown};
use crate::read::operator::Operator;

/// Which kinds of numbers `set-logic` has announced. It only frees names for the script's own use.
#[derive(Clone, Copy)]
pub(super) struct NumeralSorts {
    pub has_int: bool,
    pub has_real: bool,
}

impl Default for NumeralSorts {
    fn default() -> NumeralSorts {
        NumeralSorts { has_int: true, has_real: true }
    }
}

impl NumeralSorts {
    pub fn of_logic(logic: &str) -> NumeralSorts {
        let has = |parts: &[&str]| parts.iter().any(|part| logic.contains(part));
        let is_open = has(&["ALL", "HORN", "IRA"]);
        NumeralSorts { has_int: is_open || has(&["IA", "IDL"]), has_real: is_open || has(&["RA", "RDL"]) }
    }

    /// Whether a script cannot declare this name.
    pub fn reserves(self, name: &str) -> bool {
        let is_arithmetic = (self.has_int || self.has_real) && arithmetic_operator(name).is_some();
        is_arithmetic || core_operator(name).is_some() || matches!(name, "true" | "false")
    }

    pub fn reserves_sort(self, name: &str) -> bool {
        name == "Bool" || (name == "Int" && self.has_int) || (name == "Real" && self.has_real)
    }

    /// The operator with this name, if no declaration can hide it.
    pub fn fixed_operator(self, name: &str) -> Option<Operator> {
        core_operator(name).or_else(|| arithmetic_operator(name).filter(|_| self.has_int || self.has_real))
    }
}

fn core_operator(name: &str) -> Option<Operator> {
    Some(match name {
        "not" => Operator::Not,
        "and" => Operator::And,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "=>" => Operator::Implies,
        "ite" => Operator::Ite,
        "=" => Operator::Equal,
        "distinct" => Operator::Distinct,
        _ => return None,
    })
}

fn arithmetic_operator(name: &str) -> Option<Operator> {
    Some(match name {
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
        "rem" => Operator::Rem,
        "abs" => Operator::Abs,
        "to_real" => Operator::ToReal,
        "to_int" => Operator::Floor,
        "is_int" => Operator::IsInt,
        "implies" => Operator::Implies,
        "iff" => Operator::Iff,
        "if" => Operator::Ite,
        _ => return arithmetic_operator(name),
    })
}

/// Whether some solver would not let a script declare this name.
pub(crate) fn is_predefined(name: &str) -> bool {
    let is_binder = matches!(name, "_" | "!" | "as" | "let" | "forall" | "exists" | "match" | "par");
    let is_own = NumeralSorts::default().reserves(name) || optional_operator(name).is_some();
    let is_elsewhere = foreign_theory(name).is_some()
        || matches!(name, "is" | "divisible" | "update" | "member" | "div_total" | "mod_total" | "/_total")
        || matches!(name, "Array" | "select" | "store" | "const");
    is_binder || is_own || is_elsewhere || name.starts_with(['@', '.'])
}

/// Whether the name needs no bars.
pub(crate) fn is_simple_symbol(name: &str) -> bool {
    let is_reserved = matches!(name, "_" | "!" | "as" | "let" | "forall" | "exists" | "match" | "par")
        || matches!(name, "BINARY" | "DECIMAL" | "HEXADECIMAL" | "NUMERAL" | "STRING")
        || matches!(name, "assert" | "echo" | "exit" | "pop" | "push" | "reset" | "simplify" | "include");
    let is_command = ["check-", "declare-", "define-", "get-", "set-", "reset-", "block-", "find-"]
        .iter()
        .any(|start| name.starts_with(start));
    let looks_numeric = name.strip_prefix('-').unwrap_or(name).starts_with(|first: char| first.is_ascii_digit());
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    !name.is_empty() && name.bytes().all(is_allowed) && !looks_numeric && !is_command && !is_reserved
}

fn foreign_theory(name: &str) -> Option<&'static str> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "lambda" | "eqrange" | "as-array" => "arrays as functions",
        "BitVec" | "concat" | "extract" | "repeat" | "zero_extend" | "sign_extend" => "bit-vectors",
        "int2bv" | "nat2bv" | "int_to_bv" | "ubv_to_int" | "sbv_to_int" => "bit-vectors",
        "String" | "RegLan" | "RegEx" | "Seq" | "char" | "Unicode" => "strings and sequences",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "Float128" | "RoundingMode" | "fp" | "to_fp"
        | "to_fp_unsigned" | "RNE" | "RNA" | "RTP" | "RTN" | "RTZ" | "NaN" | "+oo" | "-oo" | "+zero" | "-zero" => {
            "floating-point numbers"
        }
        "Set" | "Bag" | "List" | "Tuple" | "UnitTuple" | "Relation" | "Table" | "Nullable" | "bag" | "tuple" => {
            "collections"
        }
        "^" | "**" | "exp" | "sqrt" | "pi" | "real.pi" | "euler" | "root-obj" | "iand" | "piand" => {
            "non-linear arithmetic"
        }
        "sin" | "cos" | "tan" | "sec" | "csc" | "cot" | "arcsin" | "arccos" | "arctan" | "arcsec" | "arccsc"
        | "arccot" | "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" => {
            "non-linear arithmetic"
        }
        "transitive-closure" => "the transitive closure of a relation",
        "partial-order" | "linear-order" | "tree-order" | "piecewise-linear-order" => "built-in orders",
        "at-most" | "at-least" | "pble" | "pbge" | "pbeq" => "pseudo-Boolean constraints",
        "sep" | "pto" | "wand" => "separation logic",
        "->" | "@" => "higher-order logic",
        "FiniteField" => "finite fields",
        _ if starts(&["bv", "#x", "#b", "rotate_"]) => "bit-vectors",
        _ if starts(&["str.", "re.", "seq.", "\""]) => "strings and sequences",
        _ if starts(&["fp.", "roundNearestTiesTo", "roundToward"]) => "floating-point numbers",
        _ if starts(&["set.", "bag.", "rel.", "table.", "tuple.", "nullable."]) => "collections",
        _ if starts(&["int."]) => "non-linear arithmetic",
        _ if starts(&["sep."]) => "separation logic",
        _ if starts(&["ff.", "#f"]) => "finite fields",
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
            text if text.starts_with('@') => fault.with_hint("the elements of a model may be used in `get-value` only"),
            text if text.contains(',') => fault.with_hint("SMT-LIB separates arguments with spaces alone"),
            text if text.contains(['−', '–', '≤', '≥', '¬', '∧', '∨', '→']) => {
                fault.with_hint("SMT-LIB has only the ASCII operators, such as `-`, `<=` and `not`")
            }
            _ => fault,
        }
    })
}

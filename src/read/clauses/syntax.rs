//! The grammar of `.scl` and `.cm`, and the precedence of their operators.

use pest::Parser;

use crate::read::error::Result;
use crate::read::infix::{Grouping, Syntax, SyntaxTree, TextSpan, Token, TreeKind};
use crate::read::operator::Operator;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/common.pest"]
#[grammar = "grammar/scl.pest"]
#[grammar = "grammar/machine.pest"]
pub(super) struct SclGrammar;

impl Syntax for SclGrammar {
    type Rule = Rule;

    fn describe(rule: Rule) -> &'static str {
        match rule {
            Rule::number => "a formula or a term",
            Rule::name => "a name",
            Rule::and => "an operator",
            Rule::equal => "`=`",
            Rule::open => "`(`",
            Rule::close => "`)`",
            Rule::comma => "`,`",
            Rule::colon => "`:`",
            Rule::stop => "`.`",
            Rule::bars => "`||`",
            Rule::arrow => "`->`",
            Rule::open_set => "`{`",
            Rule::close_set => "`}`",
            Rule::sort => "a declaration",
            Rule::label => "the number of a line or a register",
            Rule::counter => "a counter such as `k1`",
            Rule::raise => "`+`",
            Rule::lower => "`-`",
            Rule::successor => "an instruction's capital letter or `*`",
            Rule::joint => "`_`",
            Rule::start => "`start`",
            Rule::ensure => "`ensure`",
            Rule::inc => "`inc`",
            Rule::td => "`td`",
            Rule::goto => "`goto`",
            Rule::halt => "`halt`",
            _ => "",
        }
    }

    fn is_covered(rule: Rule, expected: &[Rule]) -> bool {
        match rule {
            Rule::name | Rule::open => expected.contains(&Rule::number),
            Rule::equal => expected.contains(&Rule::and),
            Rule::colon | Rule::stop => expected.contains(&Rule::halt),
            _ => false,
        }
    }

    fn hint(read: &str, rest: &str) -> Option<&'static str> {
        let starts = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
        let is_after_digit = read.ends_with(|last: char| last.is_ascii_digit());
        Some(match rest.chars().next()? {
            _ if starts(&["||", "‖", "∥"]) => "a clause has one `||` and ends in a full stop; `|` means \"or\"",
            _ if read.ends_with(['/', '#']) || starts(&["#", "//", ";"]) => "a comment begins with `%`",
            _ if starts(&[":-"]) => "write the body first, as in `P(x) -> Q(x).`",
            '>' if read.ends_with('=') => "the arrow is `->`, and \"at least\" is `>=`",
            '=' if read.ends_with('=') => "equality is a single `=`",
            '&' if read.ends_with('&') => "write `and`, or a single `&`",
            '!' => "negation is `~` or `not`",
            '^' | '²' | '³' => "powers are outside the logic",
            '“' | '”' | '‘' | '\'' => "quote a name with straight double quotes",
            'e' | 'E' if is_after_digit => "numerals have no exponent; write the digits out, or a fraction",
            '_' | 'x' | 'X' if is_after_digit => "numerals are decimal, without separators",
            ')' if read.ends_with('(') => "a predicate without arguments takes no parentheses",
            _ => return None,
        })
    }
}

/// Whether the name can be written without quotes, wherever it stands.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let is_whole = |rule| SclGrammar::parse(rule, name).is_ok_and(|pairs| pairs.as_str() == name);
    !name.starts_with('"') && is_whole(Rule::name) && !is_whole(Rule::statement_word) && built_in(name).is_none()
}

fn built_in(name: &str) -> Option<TreeKind> {
    Some(match name {
        "ite" => TreeKind::Operator(Operator::Ite),
        "is_int" => TreeKind::Operator(Operator::IsInt),
        "floor" => TreeKind::Operator(Operator::Floor),
        "abs" => TreeKind::Operator(Operator::Abs),
        "distinct" => TreeKind::Operator(Operator::Distinct),
        "let" => TreeKind::Let,
        _ => return None,
    })
}

/// The name in a token, without quotes. Each name has one spelling inside quotes, so spellings can be compared.
pub(super) fn name_in(span: TextSpan, text: &str) -> TextSpan {
    let name = span.without_punctuation(text);
    if name.of(text).starts_with('"') { name.without_quotes() } else { name }
}

const BINDING: u8 = 0;
const IFF: u8 = 1;
const IMPLIES: u8 = 2;
const OR: u8 = 3;
const AND: u8 = 4;
const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const SUM: u8 = 7;
const PRODUCT: u8 = 8;
const SIGN: u8 = 9;

/// Adds tokens to the tree up to the first that is not part of an expression, and returns the others.
pub(super) fn expression<'a>(
    tree: &mut SyntaxTree,
    text: &str,
    tokens: &'a [Token<Rule>],
) -> Result<&'a [Token<Rule>]> {
    let mut previous = Rule::open;
    let mut depth = 0usize;
    for (position, &Token { rule, span }) in tokens.iter().enumerate() {
        let is_after_operand = matches!(previous, Rule::number | Rule::truth | Rule::name | Rule::close);
        let mut infix =
            |operator, precedence, grouping| tree.infix(TreeKind::Operator(operator), span, precedence, grouping);
        match rule {
            Rule::iff => infix(Operator::Iff, IFF, Grouping::Alone)?,
            Rule::arrow if depth > 0 => infix(Operator::Implies, IMPLIES, Grouping::Flat)?,
            Rule::or => infix(Operator::Or, OR, Grouping::Flat)?,
            Rule::and => infix(Operator::And, AND, Grouping::Flat)?,
            Rule::plus if is_after_operand => infix(Operator::Add, SUM, Grouping::Left)?,
            Rule::minus if is_after_operand => infix(Operator::Subtract, SUM, Grouping::Left)?,
            Rule::times => infix(Operator::Multiply, PRODUCT, Grouping::Left)?,
            Rule::over => infix(Operator::Divide, PRODUCT, Grouping::Left)?,
            Rule::div => infix(Operator::Div, PRODUCT, Grouping::Left)?,
            Rule::modulo => infix(Operator::Mod, PRODUCT, Grouping::Left)?,
            Rule::not => tree.prefix(TreeKind::Operator(Operator::Not), span, NOT),
            Rule::plus => tree.prefix(TreeKind::Operator(Operator::Add), span, SIGN),
            Rule::minus => tree.prefix(TreeKind::Operator(Operator::Subtract), span, SIGN),
            Rule::binding => tree.prefix(TreeKind::Binding, name_in(span, text), BINDING),
            Rule::number => tree.leaf(TreeKind::Number, span),
            Rule::coefficient => {
                tree.leaf(TreeKind::Number, span);
                tree.infix(TreeKind::Operator(Operator::Multiply), span, PRODUCT, Grouping::Left)?;
            }
            Rule::truth => tree.leaf(TreeKind::Truth(matches!(span.of(text), "true" | "⊤")), span),
            Rule::name => {
                tree.leaf(if previous == Rule::colon { TreeKind::Sort } else { TreeKind::Name }, name_in(span, text))
            }
            Rule::colon => {}
            Rule::comma if depth > 0 => tree.comma(span)?,
            Rule::open | Rule::call | Rule::forall | Rule::exists => {
                let kind = match rule {
                    Rule::open => TreeKind::Group,
                    Rule::call => built_in(span.without_punctuation(text).of(text)).unwrap_or(TreeKind::Call),
                    _ => TreeKind::Quantifier { is_universal: rule == Rule::forall },
                };
                tree.open(kind, name_in(span, text));
                depth += 1;
            }
            Rule::close => {
                tree.close(span, false)?;
                depth -= 1;
            }
            _ => {
                let Some(comparison) = comparison(rule) else { return Ok(&tokens[position..]) };
                tree.infix(TreeKind::Chain, span, COMPARISON, Grouping::Flat)?;
                tree.leaf(TreeKind::Link(comparison), span);
            }
        }
        previous = rule;
    }
    Ok(&[])
}

fn comparison(rule: Rule) -> Option<Operator> {
    Some(match rule {
        Rule::less => Operator::Less,
        Rule::at_most => Operator::AtMost,
        Rule::greater => Operator::Greater,
        Rule::at_least => Operator::AtLeast,
        Rule::equal => Operator::Equal,
        Rule::unequal => Operator::Distinct,
        _ => return None,
    })
}

//! Reads FTCNF, the language of SPASS-SPL.

use rustc_hash::FxHashSet;

use super::signature::{ClauseSignature, FTCNF_INITIALS, is_ftcnf_constant, is_ftcnf_variable};
use super::statement::{Statement, StatementRole, assemble};
use crate::budget::Budget;
use crate::logic::Sort;
use crate::read::Format;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, shown};
use crate::read::infix::{Statements, Syntax, SyntaxTree, TextSpan, Token, TreeKind};
use crate::read::operator::{Operator, TermBuilder, wrong_arity};
use crate::read::text::is_space;

const STATEMENTS_TO_DETECT: usize = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/common.pest"]
#[grammar = "grammar/ftcnf.pest"]
struct FtcnfGrammar;

impl Syntax for FtcnfGrammar {
    type Rule = Rule;

    fn describe(rule: Rule) -> &'static str {
        match rule {
            Rule::call => "an atom",
            Rule::operator => "a constraint",
            Rule::number => "a number",
            Rule::name => "a name",
            Rule::sort => "one of the sorts R, I and F",
            Rule::close => "`)`",
            Rule::comma => "`,`",
            Rule::colon => "`:`",
            Rule::stop => "`.`",
            Rule::bars => "`||`",
            Rule::arrow => "`->`",
            _ => "",
        }
    }

    fn hint(read: &str, rest: &str) -> Option<&'static str> {
        match rest.chars().next()? {
            '.' if !read.contains("->") => Some("every clause has an arrow; a fact is `-> P(1).`"),
            '<' | '>' | '=' | '!' | '+' | '*' => Some("constraints are prefix terms, as in `<=(0, x)`"),
            ')' | ',' if read.trim_start().starts_with("p(") => Some("predicates start with a capital letter"),
            _ => None,
        }
    }
}

pub(in crate::read) fn read(text: &str, builder: TermBuilder) -> Result<Assembly> {
    let mut parser = Statements::<FtcnfGrammar>::new(Rule::statement);
    let mut tree = SyntaxTree::default();
    let mut statements = Vec::new();
    let mut preamble = Vec::new();
    while let Some(tokens) = parser.next(text, builder.budget)? {
        match tokens[0].rule {
            Rule::sorted => preamble.push((tokens[1].span, tokens[3].span.of(text))),
            _ => statements.push(statement(&mut tree, text, tokens)?),
        }
    }
    let mut signature = ClauseSignature::new(text, Format::Ftcnf, builder);
    declare(&mut signature, text, &preamble)?;
    assemble(text, &tree, &statements, signature)
}

/// Whether the first statements are FTCNF, and one is a fact with an arrow: `.scl` would leave that out.
pub(in crate::read) fn begins_like_one(text: &str) -> bool {
    let mut parser = Statements::<FtcnfGrammar>::new(Rule::statement);
    let mut has_fact = false;
    for _ in 0..STATEMENTS_TO_DETECT {
        match parser.next(text, &Budget::unlimited()) {
            Ok(Some(tokens)) => has_fact |= tokens[0].rule == Rule::arrow,
            Ok(None) => break,
            Err(_) => return false,
        }
    }
    has_fact
}

/// Each entry is a name with the letter of its sort.
fn declare<'t>(signature: &mut ClauseSignature<'t, '_>, text: &'t str, preamble: &[(TextSpan, &str)]) -> Result<()> {
    let mut seen = FxHashSet::default();
    let finite = preamble.iter().filter(|entry| entry.1 == "F").map(|entry| entry.0);
    let elements: Vec<TextSpan> =
        finite.filter(|name| is_ftcnf_constant(name.of(text)) && seen.insert(name.of(text))).collect();
    let finite = elements.first().map(|first| signature.declare_sort("F", first.at(), &elements)).transpose()?;
    for &(name, letter) in preamble {
        signature.builder.budget.spend(1)?;
        let refusal =
            |expected: &str| Fault::malformed(name.at(), format!("expected {expected} {}", shown(name.of(text))));
        let sort = match letter {
            "R" => Sort::Real,
            "I" => Sort::Int,
            _ => finite.ok_or_else(|| refusal("at least one constant of sort F, for the values of"))?,
        };
        if is_ftcnf_variable(name.of(text)) {
            signature.declare_variable(name, sort)?;
        } else if !is_ftcnf_constant(name.of(text)) {
            return Err(refusal("a variable or a constant, found").with_hint(FTCNF_INITIALS));
        } else if letter != "F" {
            signature.declare_constant(name, sort)?;
        }
    }
    Ok(())
}

fn statement(tree: &mut SyntaxTree, text: &str, tokens: &[Token<Rule>]) -> Result<Statement> {
    let mut statement = Statement::new(StatementRole::Clause, tokens[0].span.to(tokens[tokens.len() - 1].span));
    for &Token { rule, span } in tokens {
        match rule {
            Rule::define => statement.role = StatementRole::Definition,
            Rule::goal => statement.role = StatementRole::Conjecture,
            Rule::number => tree.leaf(TreeKind::Number, span),
            Rule::name | Rule::variable => tree.leaf(TreeKind::Name, span),
            Rule::call => tree.open(TreeKind::Call, span.without_punctuation(text)),
            Rule::operator => {
                let symbol = span.of(text).trim_end_matches(|last| is_space(last) || last == '(');
                tree.open(TreeKind::Operator(operator(symbol)), TextSpan::new(span.at(), span.at() + symbol.len()));
            }
            Rule::close => {
                tree.close(span, false)?;
                check_comparison(tree, text, span)?;
            }
            Rule::comma if tree.is_inside_brackets() => {}
            _ => statement.conclusions.extend(tree.finish()),
        }
        match rule {
            Rule::bars => statement.end_constraints(),
            Rule::arrow => statement.end_premises(),
            _ => {}
        }
    }
    Ok(statement)
}

/// `<(1,5, x)` is a decimal comma, not a chain.
fn check_comparison(tree: &SyntaxTree, text: &str, close: TextSpan) -> Result<()> {
    use Operator::{AtLeast, AtMost, Distinct, Equal, Greater, Less};
    let Some(node) = tree.latest() else { return Ok(()) };
    let name = tree.span(node);
    let count = tree.children(node).len();
    if count != 2 && matches!(tree.kind(node), TreeKind::Operator(Less | AtMost | Greater | AtLeast | Equal | Distinct))
    {
        let fault = wrong_arity(name.at(), name.of(text), 2, count);
        return Err(fault.with_decimal_comma_hint(name.to(close).of(text).as_bytes()));
    }
    Ok(())
}

fn operator(symbol: &str) -> Operator {
    match symbol {
        "<" => Operator::Less,
        "<=" | "≤" => Operator::AtMost,
        ">" => Operator::Greater,
        ">=" | "≥" => Operator::AtLeast,
        "=" => Operator::Equal,
        "!=" | "≠" => Operator::Distinct,
        "+" => Operator::Add,
        "*" | "·" => Operator::Multiply,
        "/" => Operator::Divide,
        _ => Operator::Subtract,
    }
}

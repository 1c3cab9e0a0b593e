//! Reads `.scl` files.

use super::signature::ClauseSignature;
use super::statement::{Statement, StatementRole, assemble};
use super::syntax::{Rule, SclGrammar, expression, name_in};
use crate::logic::Sort;
use crate::read::Format;
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result};
use crate::read::infix::{Lexicon, Statements, SyntaxTree, TextSpan, Token};
use crate::read::operator::TermBuilder;

/// The keyword of a declaration, and its names in order.
struct Declaration {
    keyword: Rule,
    names: Vec<TextSpan>,
}

pub(in crate::read) fn read(text: &str, builder: TermBuilder) -> Result<Assembly> {
    let mut parser = Statements::<SclGrammar>::new(Rule::statement);
    let mut tree = SyntaxTree::default();
    let mut statements = Vec::new();
    let mut declarations = Vec::new();
    while let Some(tokens) = parser.next(text, builder.budget)? {
        match tokens[0].rule {
            keyword @ (Rule::sort | Rule::var | Rule::constant | Rule::pred | Rule::fun) => {
                let names = tokens.iter().filter(|token| token.rule == Rule::name);
                declarations.push(Declaration { keyword, names: names.map(|name| name_in(name.span, text)).collect() });
            }
            _ => statements.push(statement(&mut tree, text, tokens)?),
        }
    }
    let mut signature = ClauseSignature::new(text, Format::Scl, builder);
    declarations.sort_by_key(|declaration| declaration.keyword != Rule::sort);
    for declaration in &declarations {
        builder.budget.spend(declaration.names.len() as u64)?;
        declare(&mut signature, text, declaration)?;
    }
    assemble(text, &tree, &statements, signature)
}

fn declare<'t>(signature: &mut ClauseSignature<'t, '_>, text: &'t str, declaration: &Declaration) -> Result<()> {
    let names = &declaration.names[..];
    let first = names[0];
    let last = names.len() - 1;
    let mut sorts = |names: &[TextSpan]| -> Result<Vec<Sort>> {
        names.iter().map(|name| signature.sort(name.of(text), name.at())).collect()
    };
    match declaration.keyword {
        Rule::sort => signature.declare_sort(first.of(text), first.at(), &names[1..]).map(drop),
        Rule::pred => {
            let arguments = sorts(&names[1..])?;
            signature.declare_symbol(first, arguments, Sort::Bool).map(drop)
        }
        Rule::fun => {
            let arguments = sorts(&names[1..last])?;
            let sort = sorts(&names[last..])?[0];
            signature.declare_symbol(first, arguments, sort).map(drop)
        }
        keyword => {
            let sort = sorts(&names[last..])?[0];
            let declare = if keyword == Rule::var {
                ClauseSignature::declare_variable
            } else {
                ClauseSignature::declare_constant
            };
            names[..last].iter().try_for_each(|&name| declare(signature, name, sort))
        }
    }
}

fn statement(tree: &mut SyntaxTree, text: &str, tokens: &[Token<Rule>]) -> Result<Statement> {
    let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
    let (role, mut rest) = match tokens[0].rule {
        Rule::assume => (StatementRole::Assumption, &tokens[1..]),
        Rule::prove => (StatementRole::Conjecture, &tokens[1..]),
        _ => (StatementRole::Clause, tokens),
    };
    let mut statement = Statement::new(role, span);
    let mut has_arrow = false;
    let mut first_comma = None;
    while let [separator, after @ ..] = expression(tree, text, rest)? {
        let item = tree.finish();
        statement.conclusions.extend(item);
        match separator.rule {
            Rule::comma => first_comma = first_comma.or(Some(separator.span)),
            Rule::bars => {
                statement.end_constraints();
                first_comma = None;
            }
            Rule::arrow => {
                statement.end_premises();
                has_arrow = true;
            }
            _ if item.is_none() && (!has_arrow || tokens.len() == 2) => {
                return Err(Fault::malformed(separator.span.at(), "expected a literal or `false`, found `.`"));
            }
            _ => {}
        }
        rest = after;
    }
    if role == StatementRole::Assumption {
        statement.end_constraints();
    } else if let (false, Some(comma)) = (has_arrow, first_comma) {
        let fault =
            Fault::malformed(comma.at(), "expected `|` between the literals of a clause without an arrow, found `,`");
        let around = &text.as_bytes()[comma.at() - 1..comma.at() + 2];
        return Err(fault.with_hint("a comma means \"and\" before `||` or `->`").with_decimal_comma_hint(around));
    } else if has_arrow && let Some(iff) = iff_outside_brackets(tokens) {
        return Err(Fault::malformed(iff.at(), "expected parentheses to say whether `iff` or `->` comes first"));
    }
    Ok(statement)
}

fn iff_outside_brackets(tokens: &[Token<Rule>]) -> Option<TextSpan> {
    let mut depth = 0;
    tokens.iter().find_map(|token| {
        match token.rule {
            Rule::open | Rule::call | Rule::forall | Rule::exists => depth += 1,
            Rule::close => depth -= 1,
            _ => {}
        }
        (token.rule == Rule::iff && depth == 0).then_some(token.span)
    })
}

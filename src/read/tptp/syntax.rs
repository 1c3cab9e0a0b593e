//! The grammar of TPTP, and the precedence of its connectives.

use crate::read::error::Result;
use crate::read::infix::{Grouping, Kind, NodeId, Span, Syntax, Token, Tree};
use crate::read::operator::Operator;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/common.pest"]
#[grammar = "grammar/tptp.pest"]
pub(super) struct Grammar;

impl Syntax for Grammar {
    type Rule = Rule;

    fn describe(rule: Rule) -> &'static str {
        match rule {
            Rule::language => "`cnf`, `fof`, `tff`",
            Rule::include => "`include`",
            Rule::label => "a name",
            Rule::role => "a role such as `axiom`",
            Rule::number => "a formula or a term",
            Rule::name => "a name",
            Rule::variable => "a variable",
            Rule::and => "a connective",
            Rule::begin => "`(`",
            Rule::close | Rule::end => "`)`",
            Rule::open_list => "`[`",
            Rule::close_list => "`]`",
            Rule::star => "`*`",
            Rule::maps_to => "`>`",
            Rule::comma => "`,`",
            Rule::colon => "`:`",
            Rule::stop => "`.`",
            _ => "",
        }
    }

    fn is_covered(rule: Rule, expected: &[Rule]) -> bool {
        match rule {
            Rule::name | Rule::open_list => expected.contains(&Rule::number),
            Rule::close_list => expected.contains(&Rule::close),
            _ => false,
        }
    }

    fn hint(read: &str, rest: &str) -> Option<&'static str> {
        match rest.chars().next()? {
            '(' if read.ends_with(|last: char| last.is_ascii_alphanumeric()) => {
                Some("a capital starts a variable; predicates and functions start with a lower-case letter")
            }
            '<' | '>' | '+' => Some("TPTP writes arithmetic as `$less(X, $sum(Y, 1))`"),
            '‘' | '’' | '“' | '”' => Some("TPTP has straight quotes only"),
            '¬' | '∧' | '∨' | '→' | '∀' | '∃' => Some("TPTP has the ASCII connectives `~ & | => ! ?` only"),
            _ => None,
        }
    }
}

/// A word that needs no quotes.
pub(crate) fn is_lower_word(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The name in a token. `'p'` is `p`; any other keeps its quotes, which tell `'X'` from the variable.
pub(super) fn name_in(span: Span, text: &str) -> Span {
    let name = span.without_punctuation(text);
    let has_idle_quotes = name.of(text).starts_with('\'') && is_lower_word(name.without_quotes().of(text));
    if has_idle_quotes { name.without_quotes() } else { name }
}

const BINDING: u8 = 0;
const CONNECTIVE: u8 = 1;
const UNARY: u8 = 2;
const EQUALITY: u8 = 3;

/// The tree of the formula that the tokens begin with.
pub(super) fn formula(tree: &mut Tree, text: &str, tokens: &[Token<Rule>]) -> Result<NodeId> {
    let mut tokens = tokens.iter().peekable();
    while let Some(&Token { rule, span }) = tokens.next() {
        let mut connective = |kind, grouping| tree.infix(kind, span, CONNECTIVE, grouping);
        match rule {
            Rule::or => connective(Kind::Operator(Operator::Or), Grouping::Flat)?,
            Rule::and => connective(Kind::Operator(Operator::And), Grouping::Flat)?,
            Rule::implies => connective(Kind::Operator(Operator::Implies), Grouping::Alone)?,
            Rule::implied => connective(Kind::Implied, Grouping::Alone)?,
            Rule::iff => connective(Kind::Operator(Operator::Iff), Grouping::Alone)?,
            Rule::xor => connective(Kind::Operator(Operator::Xor), Grouping::Alone)?,
            Rule::nor => connective(Kind::Negated(Operator::Or), Grouping::Alone)?,
            Rule::nand => connective(Kind::Negated(Operator::And), Grouping::Alone)?,
            Rule::equal => tree.infix(Kind::Operator(Operator::Equal), span, EQUALITY, Grouping::Alone)?,
            Rule::unequal => tree.infix(Kind::Operator(Operator::Distinct), span, EQUALITY, Grouping::Alone)?,
            Rule::not => tree.prefix(Kind::Operator(Operator::Not), span, UNARY),
            Rule::forall | Rule::exists => {
                tree.prefix(Kind::Quantifier { is_universal: rule == Rule::forall }, span, UNARY);
                while let Some(token) = tokens.next_if(|token| token.rule != Rule::close_list) {
                    if token.rule == Rule::variable {
                        let sort = tokens.next_if(|token| token.rule == Rule::colon).and_then(|_| tokens.next());
                        let default = Span::new(token.span.at(), token.span.at());
                        tree.leaf(Kind::Name, token.span);
                        tree.leaf(Kind::Sort, sort.map_or(default, |sort| name_in(sort.span, text)));
                    }
                }
                tokens.nth(1);
            }
            // The values tell the types of local names.
            Rule::local => {
                tree.open(Kind::Let, span);
                if tokens.next_if(|token| token.rule == Rule::open_list).is_some() {
                    tokens.find(|token| token.rule == Rule::close_list);
                }
                tokens.find(|token| token.rule == Rule::comma);
            }
            Rule::binding => tree.prefix(Kind::Binding, name_in(span, text), BINDING),
            Rule::number => tree.leaf(Kind::Number, span),
            Rule::name => tree.leaf(Kind::Name, name_in(span, text)),
            Rule::call => match name_in(span, text) {
                name if name.of(text) == "$ite" => tree.open(Kind::Operator(Operator::Ite), name),
                name => tree.open(Kind::Call, name),
            },
            Rule::open => tree.open(Kind::Group, span),
            Rule::open_list => tree.open(Kind::List, span),
            Rule::close | Rule::close_list => tree.close(span, rule == Rule::close_list)?,
            Rule::comma if tree.is_inside_brackets() => tree.comma(span)?,
            _ => break,
        }
    }
    Ok(tree.finish().expect("the grammar asks for an operand"))
}

//! The grammar of TPTP, and the precedence of its connectives.

use crate::read::error::Result;
use crate::read::infix::{Grouping, Syntax, SyntaxTree, TextSpan, Token, TreeKind, TreeNodeId};
use crate::read::operator::Operator;
use crate::read::text::is_space;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/common.pest"]
#[grammar = "grammar/tptp.pest"]
pub(super) struct TptpGrammar;

impl Syntax for TptpGrammar {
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

    fn foreign_construct(read: &str, rest: &str) -> Option<&'static str> {
        let starts = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
        let read = read.trim_end_matches(is_space);
        let is_in_local_types = read.rsplit_once("$let").is_some_and(|(_, types)| !types.contains(":="));
        let is_in_binder = read.rsplit_once('[').is_some_and(|(_, bound)| bound.contains(':') && !bound.contains(']'));
        let is_after = |mark: char, next: char| read.ends_with(mark) && rest.starts_with(next);
        Some(match () {
            _ if is_in_local_types && starts(&["["]) => "a tuple",
            _ if is_in_local_types && starts(&[">", "("]) => "`$let` of a function or a predicate with arguments",
            _ if starts(&["-->"]) => "a sequent",
            _ if starts(&["<<"]) => "a subtype",
            _ if starts(&["{", "[.]", "<.>", "==", "#"]) || is_after('(', '.') || is_after('[', '.') => {
                "a non-classical logic"
            }
            _ if is_after('=', '=') => "a non-classical logic",
            _ if is_after('!', '>') || is_after('?', '*') => "polymorphism",
            _ if starts(&["@", "^"]) || (is_in_binder && starts(&[">"])) => "higher-order logic",
            _ if starts(&["[", "]"]) && read.ends_with([',', ':', '>', '*', '=', '(', '[']) && !is_in_binder => {
                "a tuple or a sequent"
            }
            _ => return None,
        })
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
pub(super) fn name_in(span: TextSpan, text: &str) -> TextSpan {
    let name = span.without_punctuation(text);
    let has_idle_quotes = name.of(text).starts_with('\'') && is_lower_word(name.without_quotes().of(text));
    if has_idle_quotes { name.without_quotes() } else { name }
}

const BINDING: u8 = 0;
const CONNECTIVE: u8 = 1;
const UNARY: u8 = 2;
const EQUALITY: u8 = 3;

/// The tree of the formula that the tokens begin with.
pub(super) fn formula(tree: &mut SyntaxTree, text: &str, tokens: &[Token<Rule>]) -> Result<TreeNodeId> {
    let mut tokens = tokens.iter().peekable();
    while let Some(&Token { rule, span }) = tokens.next() {
        let mut connective = |kind, grouping| tree.infix(kind, span, CONNECTIVE, grouping);
        match rule {
            Rule::or => connective(TreeKind::Operator(Operator::Or), Grouping::Flat)?,
            Rule::and => connective(TreeKind::Operator(Operator::And), Grouping::Flat)?,
            Rule::implies => connective(TreeKind::Operator(Operator::Implies), Grouping::Alone)?,
            Rule::implied => connective(TreeKind::Implied, Grouping::Alone)?,
            Rule::iff => connective(TreeKind::Operator(Operator::Iff), Grouping::Alone)?,
            Rule::xor => connective(TreeKind::Operator(Operator::Xor), Grouping::Alone)?,
            Rule::nor => connective(TreeKind::Negated(Operator::Or), Grouping::Alone)?,
            Rule::nand => connective(TreeKind::Negated(Operator::And), Grouping::Alone)?,
            Rule::equal => tree.infix(TreeKind::Operator(Operator::Equal), span, EQUALITY, Grouping::Alone)?,
            Rule::unequal => tree.infix(TreeKind::Operator(Operator::Distinct), span, EQUALITY, Grouping::Alone)?,
            Rule::not => tree.prefix(TreeKind::Operator(Operator::Not), span, UNARY),
            Rule::forall | Rule::exists => {
                tree.prefix(TreeKind::Quantifier { is_universal: rule == Rule::forall }, span, UNARY);
                while let Some(token) = tokens.next_if(|token| token.rule != Rule::close_list) {
                    if token.rule == Rule::variable {
                        let sort = tokens.next_if(|token| token.rule == Rule::colon).and_then(|_| tokens.next());
                        let default = TextSpan::new(token.span.at(), token.span.at());
                        tree.leaf(TreeKind::Name, token.span);
                        tree.leaf(TreeKind::Sort, sort.map_or(default, |sort| name_in(sort.span, text)));
                    }
                }
                tokens.nth(1);
            }
            // The values tell the types of local names.
            Rule::local => {
                tree.open(TreeKind::Let, span);
                if tokens.next_if(|token| token.rule == Rule::open_list).is_some() {
                    tokens.find(|token| token.rule == Rule::close_list);
                }
                tokens.find(|token| token.rule == Rule::comma);
            }
            Rule::binding => tree.prefix(TreeKind::Binding, name_in(span, text), BINDING),
            Rule::number => tree.leaf(TreeKind::Number, span),
            Rule::name => tree.leaf(TreeKind::Name, name_in(span, text)),
            Rule::call => match name_in(span, text) {
                name if matches!(name.of(text), "$ite" | "$ite_f" | "$ite_t") => {
                    tree.open(TreeKind::Operator(Operator::Ite), name)
                }
                name => tree.open(TreeKind::Call, name),
            },
            Rule::open => tree.open(TreeKind::Group, span),
            Rule::open_list => tree.open(TreeKind::List, span),
            Rule::close | Rule::close_list => tree.close(span, rule == Rule::close_list)?,
            Rule::comma if tree.is_inside_brackets() => tree.comma(span)?,
            _ => break,
        }
    }
    Ok(tree.finish().expect("the grammar asks for an operand"))
}

//! Expression trees, built from tokens by operator precedence.
//!
//! Nodes lie in one vector, so a deep tree costs no stack to build or to drop.

use crate::read::error::{Fault, Result};
use crate::read::operator::Operator;

/// A range of bytes of the text.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn at(self) -> usize {
        self.start as usize
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.at()..self.end as usize]
    }

    /// From this one's start to the other's end.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The name that begins a token such as `P (` or `a :=`.
    pub fn without_punctuation(self, text: &str) -> Span {
        let token = self.of(text);
        let name = match token.chars().next() {
            Some(quote @ ('"' | '\'')) => {
                let mut is_escaped = false;
                let ends = |character: char| {
                    let was_escaped = is_escaped;
                    is_escaped = character == '\\' && !was_escaped;
                    character == quote && !was_escaped
                };
                token[1..].find(ends).map_or(token.len(), |inner| inner + 2)
            }
            _ => token.find(|c| matches!(c, '\t'..=' ' | '(' | ':' | '%' | '/')).unwrap_or(token.len()),
        };
        Span::new(self.at(), self.at() + name)
    }

    pub fn without_quotes(self) -> Span {
        Span { start: self.start + 1, end: self.end - 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Kind {
    Number,
    Truth(bool),
    Name,
    /// A name applied to its children.
    Call,
    Operator(Operator),
    Negated(Operator),
    /// An implication from right to left.
    Implied,
    /// Terms with a `Link` between each two.
    Chain,
    Link(Operator),
    /// Its children are a `Name` and a `Sort` for each variable, and then the body.
    Quantifier {
        is_universal: bool,
    },
    /// The span is empty for the format's default sort.
    Sort,
    /// Its children are bindings or lists of simultaneous bindings, and then the body.
    Let,
    Binding,
    List,
    /// Parentheses; they leave no node.
    Group,
}

/// What an infix operator does with an earlier one of the same precedence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read) enum Grouping {
    Left,
    /// It adds an operand to the same operator, and refuses another.
    Flat,
    /// It refuses any.
    Alone,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct NodeId(u32);

struct Node {
    kind: Kind,
    /// The name, numeral or operator.
    span: Span,
    /// Where the whole expression begins.
    start: u32,
    children: std::ops::Range<u32>,
}

/// An operator or a bracket that is still collecting the operands from `base` on.
struct Pending {
    kind: Kind,
    span: Span,
    /// `None` for a bracket.
    precedence: Option<u8>,
    base: usize,
}

#[derive(Default)]
pub(in crate::read) struct Tree {
    nodes: Vec<Node>,
    children: Vec<NodeId>,
    operands: Vec<NodeId>,
    pending: Vec<Pending>,
}

impl Tree {
    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node.0 as usize].kind
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.nodes[node.0 as usize].span
    }

    pub fn start(&self, node: NodeId) -> usize {
        self.nodes[node.0 as usize].start as usize
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let range = &self.nodes[node.0 as usize].children;
        &self.children[range.start as usize..range.end as usize]
    }

    /// The operand that was completed last.
    pub fn latest(&self) -> Option<NodeId> {
        self.operands.last().copied()
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.children.clear();
    }

    pub fn is_inside_brackets(&self) -> bool {
        self.pending.iter().rev().any(|pending| pending.precedence.is_none())
    }

    pub fn leaf(&mut self, kind: Kind, span: Span) {
        self.add(kind, span, self.operands.len());
    }

    pub fn prefix(&mut self, kind: Kind, span: Span, precedence: u8) {
        self.pending.push(Pending { kind, span, precedence: Some(precedence), base: self.operands.len() });
    }

    pub fn infix(&mut self, kind: Kind, span: Span, precedence: u8, grouping: Grouping) -> Result<()> {
        self.reduce(precedence + u8::from(grouping != Grouping::Left));
        match self.pending.last() {
            Some(earlier) if earlier.precedence == Some(precedence) => {
                if earlier.kind != kind || grouping == Grouping::Alone {
                    return Err(Fault::malformed(span.at(), "expected parentheses to say which operator comes first"));
                }
            }
            _ => self.pending.push(Pending { kind, span, precedence: Some(precedence), base: self.operands.len() - 1 }),
        }
        Ok(())
    }

    pub fn open(&mut self, kind: Kind, span: Span) {
        self.pending.push(Pending { kind, span, precedence: None, base: self.operands.len() });
    }

    /// Ends an item inside brackets.
    pub fn comma(&mut self, span: Span) -> Result<()> {
        self.reduce(0);
        match self.pending.last() {
            Some(bracket) if bracket.kind == Kind::Group => {
                Err(Fault::malformed(span.at(), "expected an operator or `)`, found `,`"))
            }
            _ => Ok(()),
        }
    }

    /// Closes `[` if `is_list`, and otherwise `(`.
    pub fn close(&mut self, span: Span, is_list: bool) -> Result<()> {
        self.reduce(0);
        match self.pending.pop() {
            Some(bracket) if (bracket.kind == Kind::List) == is_list => {
                if bracket.kind != Kind::Group {
                    self.add(bracket.kind, bracket.span, bracket.base);
                }
                Ok(())
            }
            _ => Err(Fault::malformed(span.at(), format!("expected `{}`", if is_list { ')' } else { ']' }))),
        }
    }

    /// The expression since the last call, if there is one.
    pub fn finish(&mut self) -> Option<NodeId> {
        self.reduce(0);
        self.operands.pop()
    }

    /// Completes the operators that bind at least this tightly.
    fn reduce(&mut self, precedence: u8) {
        while let Some(operator) = self.pending.pop_if(|pending| pending.precedence >= Some(precedence)) {
            self.add(operator.kind, operator.span, operator.base);
        }
    }

    fn add(&mut self, kind: Kind, span: Span, base: usize) {
        let start = self.operands.get(base).map_or(span.start, |&first| span.start.min(self.start(first) as u32));
        let first_child = self.children.len() as u32;
        self.children.extend(self.operands.drain(base..));
        self.operands.push(NodeId(self.nodes.len() as u32));
        self.nodes.push(Node { kind, span, start, children: first_child..self.children.len() as u32 });
    }
}

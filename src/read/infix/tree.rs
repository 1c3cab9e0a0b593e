//! Expression trees, built from tokens by operator precedence.
//!
//! Nodes lie in one vector, so a deep tree costs no stack to build or to drop.

use crate::read::error::{Fault, Result};
use crate::read::format::Format;
use crate::read::operator::Operator;
use crate::read::text::{is_space, quoted_length};

/// A range of bytes of the text.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct TextSpan {
    start: u32,
    end: u32,
}

impl TextSpan {
    pub fn new(start: usize, end: usize) -> TextSpan {
        TextSpan { start: start as u32, end: end as u32 }
    }

    pub fn at(self) -> usize {
        self.start as usize
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.at()..self.end as usize]
    }

    /// From this one's start to the other's end.
    pub fn to(self, last: TextSpan) -> TextSpan {
        TextSpan { start: self.start, end: last.end }
    }

    /// The name that begins a token such as `P (` or `a :=`.
    pub fn without_punctuation(self, text: &str) -> TextSpan {
        let token = self.of(text);
        // TPTP has both kinds of quotes, and no name of another format begins with an apostrophe.
        let name = quoted_length(token, Format::Tptp)
            .or_else(|| token.find(|character| is_space(character) || matches!(character, '(' | ':' | '%' | '/')))
            .unwrap_or(token.len());
        TextSpan::new(self.at(), self.at() + name)
    }

    pub fn without_quotes(self) -> TextSpan {
        TextSpan { start: self.start + 1, end: self.end - 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum TreeKind {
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
pub(in crate::read) struct TreeNodeId(u32);

struct TreeNode {
    kind: TreeKind,
    /// The name, numeral or operator.
    span: TextSpan,
    /// Where the whole expression begins.
    start: u32,
    children: std::ops::Range<u32>,
}

/// An operator or a bracket that is still collecting the operands from `base` on.
struct OpenNode {
    kind: TreeKind,
    span: TextSpan,
    /// `None` for a bracket.
    precedence: Option<u8>,
    base: usize,
}

#[derive(Default)]
pub(in crate::read) struct SyntaxTree {
    nodes: Vec<TreeNode>,
    children: Vec<TreeNodeId>,
    operands: Vec<TreeNodeId>,
    pending: Vec<OpenNode>,
}

impl SyntaxTree {
    pub fn kind(&self, node: TreeNodeId) -> TreeKind {
        self.nodes[node.0 as usize].kind
    }

    pub fn span(&self, node: TreeNodeId) -> TextSpan {
        self.nodes[node.0 as usize].span
    }

    pub fn start(&self, node: TreeNodeId) -> usize {
        self.nodes[node.0 as usize].start as usize
    }

    pub fn children(&self, node: TreeNodeId) -> &[TreeNodeId] {
        let range = &self.nodes[node.0 as usize].children;
        &self.children[range.start as usize..range.end as usize]
    }

    /// The operand that was completed last.
    pub fn latest(&self) -> Option<TreeNodeId> {
        self.operands.last().copied()
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.children.clear();
    }

    pub fn is_inside_brackets(&self) -> bool {
        self.pending.iter().rev().any(|pending| pending.precedence.is_none())
    }

    pub fn leaf(&mut self, kind: TreeKind, span: TextSpan) {
        self.add(kind, span, self.operands.len());
    }

    pub fn prefix(&mut self, kind: TreeKind, span: TextSpan, precedence: u8) {
        self.pending.push(OpenNode { kind, span, precedence: Some(precedence), base: self.operands.len() });
    }

    pub fn infix(&mut self, kind: TreeKind, span: TextSpan, precedence: u8, grouping: Grouping) -> Result<()> {
        self.reduce(precedence + u8::from(grouping != Grouping::Left));
        match self.pending.last() {
            Some(earlier) if earlier.precedence == Some(precedence) => {
                if earlier.kind != kind || grouping == Grouping::Alone {
                    return Err(Fault::syntax(span.at(), "expected parentheses to say which operator comes first"));
                }
            }
            _ => {
                self.pending.push(OpenNode { kind, span, precedence: Some(precedence), base: self.operands.len() - 1 })
            }
        }
        Ok(())
    }

    pub fn open(&mut self, kind: TreeKind, span: TextSpan) {
        self.pending.push(OpenNode { kind, span, precedence: None, base: self.operands.len() });
    }

    /// Ends an item inside brackets.
    pub fn comma(&mut self, span: TextSpan) -> Result<()> {
        self.reduce(0);
        match self.pending.last() {
            Some(bracket) if bracket.kind == TreeKind::Group => {
                Err(Fault::syntax(span.at(), "expected an operator or `)`, found `,`"))
            }
            _ => Ok(()),
        }
    }

    /// Closes `[` if `is_list`, and otherwise `(`.
    pub fn close(&mut self, span: TextSpan, is_list: bool) -> Result<()> {
        self.reduce(0);
        match self.pending.pop() {
            Some(bracket) if (bracket.kind == TreeKind::List) == is_list => {
                if bracket.kind != TreeKind::Group {
                    self.add(bracket.kind, bracket.span, bracket.base);
                }
                Ok(())
            }
            _ => Err(Fault::syntax(span.at(), format!("expected `{}`", if is_list { ')' } else { ']' }))),
        }
    }

    /// The expression since the last call, if there is one.
    pub fn finish(&mut self) -> Option<TreeNodeId> {
        self.reduce(0);
        self.operands.pop()
    }

    /// Completes the operators that bind at least this tightly.
    fn reduce(&mut self, precedence: u8) {
        while let Some(operator) = self.pending.pop_if(|pending| pending.precedence >= Some(precedence)) {
            self.add(operator.kind, operator.span, operator.base);
        }
    }

    fn add(&mut self, kind: TreeKind, span: TextSpan, base: usize) {
        let start = self.operands.get(base).map_or(span.start, |&first| span.start.min(self.start(first) as u32));
        let first_child = self.children.len() as u32;
        self.children.extend(self.operands.drain(base..));
        self.operands.push(TreeNodeId(self.nodes.len() as u32));
        self.nodes.push(TreeNode { kind, span, start, children: first_child..self.children.len() as u32 });
    }
}

//! Turns expression trees into terms. What names mean is left to the format.

use std::vec::Drain;

use super::{SyntaxTree, TreeKind, TreeNodeId};
use crate::arith::Rational;
use crate::logic::{Sort, Term};
use crate::read::error::{Fault, Result};
use crate::read::limits;
use crate::read::operator::{Operator, TermBuilder};
use crate::read::scope::LocalNames;
use crate::read::value::{Operand, Typed};

/// What the place of an expression calls for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read) enum Position {
    Formula,
    /// An argument, or an operand of arithmetic or equality; it may be Boolean.
    Term,
    Either,
}

#[derive(Clone, Copy)]
pub(in crate::read) struct Name<'t> {
    pub text: &'t str,
    pub at: usize,
    pub position: Position,
}

pub(in crate::read) trait Lexicon<'t> {
    /// A name that is not in scope; it may bind a variable for the whole statement.
    fn name(&mut self, name: Name<'t>, scope: &mut LocalNames<'t>) -> Result<Typed>;

    fn call(&mut self, name: Name<'t>, arguments: Drain<Operand>) -> Result<Operand>;

    fn sort(&mut self, name: &'t str, at: usize) -> Result<Sort>;

    fn number(&mut self, text: &str, at: usize) -> Result<(Rational, Sort)> {
        let number = limits::numeral(text, at)?;
        let sort = if number.is_integer() { Sort::Int } else { Sort::Real };
        Ok((number, sort))
    }
}

enum TreeTask {
    /// Evaluates the children from `next` on, and then the node from the values from `base` on.
    Children {
        node: TreeNodeId,
        position: Position,
        next: usize,
        base: usize,
    },
    Read(TreeNodeId, Position),
    /// Binds the names of a binding or a list of them to the latest values.
    Bind(TreeNodeId),
    Unbind {
        depth: usize,
    },
    Quantify {
        variables: Vec<Term>,
        is_universal: bool,
    },
}

pub(in crate::read) struct TreeReader<'t, 'b> {
    pub scope: LocalNames<'t>,
    text: &'t str,
    builder: TermBuilder<'b>,
    tasks: Vec<TreeTask>,
    values: Vec<Operand>,
}

impl<'t, 'b> TreeReader<'t, 'b> {
    pub fn new(text: &'t str, builder: TermBuilder<'b>) -> Self {
        TreeReader { scope: LocalNames::default(), text, builder, tasks: Vec::new(), values: Vec::new() }
    }

    pub fn formula(&mut self, tree: &SyntaxTree, root: TreeNodeId, words: &mut impl Lexicon<'t>) -> Result<Term> {
        let value = self.value(tree, root, Position::Formula, words)?;
        self.builder.formula(&value)
    }

    pub fn value(
        &mut self,
        tree: &SyntaxTree,
        root: TreeNodeId,
        position: Position,
        words: &mut impl Lexicon<'t>,
    ) -> Result<Operand> {
        let terms = self.builder.terms;
        self.tasks.push(TreeTask::Read(root, position));
        while let Some(task) = self.tasks.pop() {
            self.builder.budget.spend(1)?;
            match task {
                TreeTask::Read(node, position) => self.begin(tree, node, position, words)?,
                TreeTask::Children { node, position, next, base } => match tree.children(node).get(next) {
                    Some(&child) => {
                        self.tasks.push(TreeTask::Children { node, position, next: next + 1, base });
                        self.begin(tree, child, child_position(tree.kind(node), next, position), words)?;
                    }
                    None => {
                        let value = self.combine(tree, node, position, base, words)?;
                        self.values.truncate(base);
                        self.values.push(value);
                    }
                },
                TreeTask::Bind(group) => {
                    let bindings = bindings(tree, &group);
                    for (&binding, value) in
                        bindings.iter().zip(self.values.drain(self.values.len() - bindings.len()..))
                    {
                        self.builder.budget.spend(value.cost(terms))?;
                        self.scope.bind(tree.span(binding).of(self.text), value.typed(terms));
                    }
                }
                TreeTask::Unbind { depth } => self.scope.unbind_to(depth),
                TreeTask::Quantify { variables, is_universal } => {
                    let body = self.pop();
                    let formula = terms.forall(&variables, self.builder.formula(&body)?.negated_if(!is_universal));
                    self.values.push(Typed::formula(formula.negated_if(!is_universal)).at(body.at));
                }
            }
        }
        Ok(self.pop())
    }

    fn pop(&mut self) -> Operand {
        self.values.pop().expect("every expression leaves a value")
    }

    fn begin(
        &mut self,
        tree: &SyntaxTree,
        node: TreeNodeId,
        position: Position,
        words: &mut impl Lexicon<'t>,
    ) -> Result<()> {
        let text = tree.span(node).of(self.text);
        let at = tree.span(node).at();
        match (tree.kind(node), tree.children(node)) {
            (TreeKind::Number, _) => {
                self.builder.budget.spend(text.len() as u64 / 8)?;
                let (number, sort) = words.number(text, at)?;
                self.values.push(Operand::number(number, sort, at));
            }
            (TreeKind::Truth(truth), _) => self.values.push(Typed::formula(Term::from_bool(truth)).at(at)),
            (TreeKind::Name, _) => {
                let local = self.scope.lookup(text);
                let meaning = local.map_or_else(|| words.name(Name { text, at, position }, &mut self.scope), Ok)?;
                self.values.push(meaning.at(at));
            }
            (TreeKind::Link(_), _) => {}
            (TreeKind::Quantifier { is_universal }, [binders @ .., body]) => {
                self.tasks.push(TreeTask::Unbind { depth: self.scope.depth() });
                let mut variables = Vec::new();
                for binder in binders.chunks(2) {
                    let &[name, sort] = binder else { return Err(one_body(tree.start(*body))) };
                    if tree.kind(sort) != TreeKind::Sort {
                        return Err(one_body(tree.start(sort)));
                    }
                    let sort = words.sort(tree.span(sort).of(self.text), tree.span(sort).at())?;
                    variables.push(self.scope.bind_variable(self.builder.terms, tree.span(name).of(self.text), sort));
                }
                self.tasks
                    .extend([TreeTask::Quantify { variables, is_universal }, TreeTask::Read(*body, Position::Formula)]);
            }
            (TreeKind::Let, [groups @ .., body]) => {
                self.tasks.extend([TreeTask::Unbind { depth: self.scope.depth() }, TreeTask::Read(*body, position)]);
                for group in groups.iter().rev() {
                    self.tasks.push(TreeTask::Bind(*group));
                    for &binding in bindings(tree, group).iter().rev() {
                        if tree.kind(binding) != TreeKind::Binding {
                            return Err(Fault::syntax(tree.start(binding), "expected a binding, as in `a := x + 1`"));
                        }
                        self.tasks.push(TreeTask::Read(tree.children(binding)[0], Position::Either));
                    }
                }
            }
            (TreeKind::Binding, _) => return Err(Fault::syntax(at, "expected a formula or a term, found a binding")),
            (TreeKind::List, _) => return Err(Fault::unsupported(at, "a tuple")),
            _ => self.tasks.push(TreeTask::Children { node, position, next: 0, base: self.values.len() }),
        }
        Ok(())
    }

    fn combine(
        &mut self,
        tree: &SyntaxTree,
        node: TreeNodeId,
        position: Position,
        base: usize,
        words: &mut impl Lexicon<'t>,
    ) -> Result<Operand> {
        let builder = self.builder;
        let text = tree.span(node).of(self.text);
        let at = tree.start(node);
        let formula = match tree.kind(node) {
            TreeKind::Operator(operator) => return builder.operate(operator, text, at, self.values.drain(base..)),
            TreeKind::Negated(operator) => {
                !builder.operate(operator, text, at, self.values.drain(base..))?.term(builder.terms)
            }
            TreeKind::Implied => {
                self.values[base..].reverse();
                return builder.operate(Operator::Implies, text, at, self.values.drain(base..));
            }
            TreeKind::Chain => {
                let links = tree.children(node).iter().filter_map(|&child| match tree.kind(child) {
                    TreeKind::Link(comparison) => Some(comparison),
                    _ => None,
                });
                builder.chain(links, &self.values[base..])?
            }
            _ => return words.call(Name { text, at, position }, self.values.drain(base..)),
        };
        Ok(Typed::formula(formula).at(at))
    }
}

fn one_body(at: usize) -> Fault {
    Fault::syntax(at, "expected one formula after the variables of the quantifier")
}

fn bindings<'a>(tree: &'a SyntaxTree, group: &'a TreeNodeId) -> &'a [TreeNodeId] {
    if tree.kind(*group) == TreeKind::List { tree.children(*group) } else { std::slice::from_ref(group) }
}

fn child_position(parent: TreeKind, index: usize, position: Position) -> Position {
    use Operator::{And, Iff, Implies, Ite, Not, Or, Xor};
    match parent {
        TreeKind::Operator(Ite) if index > 0 => position,
        TreeKind::Operator(Not | And | Or | Xor | Implies | Iff | Ite) | TreeKind::Negated(_) | TreeKind::Implied => {
            Position::Formula
        }
        _ => Position::Term,
    }
}

//! Turns expression trees into terms. What names mean is left to the format.

use std::vec::Drain;

use super::{Kind, NodeId, Tree};
use crate::arith::Rational;
use crate::logic::{Sort, Term};
use crate::read::error::{Fault, Result};
use crate::read::limits;
use crate::read::operator::{Builder, Operator};
use crate::read::scope::Scope;
use crate::read::value::{Typed, Value};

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

pub(in crate::read) trait Vocabulary<'t> {
    /// A name that is not in scope; it may bind a variable for the whole statement.
    fn name(&mut self, name: Name<'t>, scope: &mut Scope<'t>) -> Result<Typed>;

    fn call(&mut self, name: Name<'t>, arguments: Drain<Value>) -> Result<Value>;

    fn sort(&mut self, name: &'t str, at: usize) -> Result<Sort>;

    fn number(&mut self, text: &str, at: usize) -> Result<(Rational, Sort)> {
        let number = limits::numeral(text, at)?;
        let sort = if number.is_integer() { Sort::Int } else { Sort::Real };
        Ok((number, sort))
    }
}

enum Task {
    /// Evaluates the children from `next` on, and then the node from the values from `base` on.
    Children {
        node: NodeId,
        position: Position,
        next: usize,
        base: usize,
    },
    Read(NodeId, Position),
    /// Binds the names of a binding or a list of them to the latest values.
    Bind(NodeId),
    Unbind {
        depth: usize,
    },
    Quantify {
        variables: Vec<Term>,
        is_universal: bool,
    },
}

pub(in crate::read) struct Evaluator<'t, 'b> {
    pub scope: Scope<'t>,
    text: &'t str,
    builder: Builder<'b>,
    tasks: Vec<Task>,
    values: Vec<Value>,
}

impl<'t, 'b> Evaluator<'t, 'b> {
    pub fn new(text: &'t str, builder: Builder<'b>) -> Self {
        Evaluator { scope: Scope::default(), text, builder, tasks: Vec::new(), values: Vec::new() }
    }

    pub fn formula(&mut self, tree: &Tree, root: NodeId, words: &mut impl Vocabulary<'t>) -> Result<Term> {
        let value = self.value(tree, root, Position::Formula, words)?;
        self.builder.formula(&value)
    }

    pub fn value(
        &mut self,
        tree: &Tree,
        root: NodeId,
        position: Position,
        words: &mut impl Vocabulary<'t>,
    ) -> Result<Value> {
        let terms = self.builder.terms;
        self.tasks.push(Task::Read(root, position));
        while let Some(task) = self.tasks.pop() {
            self.builder.budget.spend(1)?;
            match task {
                Task::Read(node, position) => self.begin(tree, node, position, words)?,
                Task::Children { node, position, next, base } => match tree.children(node).get(next) {
                    Some(&child) => {
                        self.tasks.push(Task::Children { node, position, next: next + 1, base });
                        self.begin(tree, child, child_position(tree.kind(node), next, position), words)?;
                    }
                    None => {
                        let value = self.combine(tree, node, position, base, words)?;
                        self.values.truncate(base);
                        self.values.push(value);
                    }
                },
                Task::Bind(group) => {
                    let bindings = bindings(tree, &group);
                    for (&binding, value) in
                        bindings.iter().zip(self.values.drain(self.values.len() - bindings.len()..))
                    {
                        self.builder.budget.spend(value.cost(terms))?;
                        self.scope.bind(tree.span(binding).of(self.text), value.typed(terms));
                    }
                }
                Task::Unbind { depth } => self.scope.unbind_to(depth),
                Task::Quantify { variables, is_universal } => {
                    let body = self.pop();
                    let formula = terms.forall(&variables, self.builder.formula(&body)?.negated_if(!is_universal));
                    self.values.push(Typed::formula(formula.negated_if(!is_universal)).at(body.at));
                }
            }
        }
        Ok(self.pop())
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every expression leaves a value")
    }

    fn begin(&mut self, tree: &Tree, node: NodeId, position: Position, words: &mut impl Vocabulary<'t>) -> Result<()> {
        let (text, at) = (tree.span(node).of(self.text), tree.span(node).at());
        match (tree.kind(node), tree.children(node)) {
            (Kind::Number, _) => {
                self.builder.budget.spend(text.len() as u64 / 8)?;
                let (number, sort) = words.number(text, at)?;
                self.values.push(Value::number(number, sort, at));
            }
            (Kind::Truth(truth), _) => self.values.push(Typed::formula(Term::from_bool(truth)).at(at)),
            (Kind::Name, _) => {
                let local = self.scope.lookup(text);
                let meaning = local.map_or_else(|| words.name(Name { text, at, position }, &mut self.scope), Ok)?;
                self.values.push(meaning.at(at));
            }
            (Kind::Link(_), _) => {}
            (Kind::Quantifier { is_universal }, [binders @ .., body]) => {
                self.tasks.push(Task::Unbind { depth: self.scope.depth() });
                let mut variables = Vec::new();
                for binder in binders.chunks(2) {
                    let &[name, sort] = binder else { return Err(one_body(tree.start(*body))) };
                    if tree.kind(sort) != Kind::Sort {
                        return Err(one_body(tree.start(sort)));
                    }
                    let sort = words.sort(tree.span(sort).of(self.text), tree.span(sort).at())?;
                    variables.push(self.scope.bind_variable(self.builder.terms, tree.span(name).of(self.text), sort));
                }
                self.tasks.extend([Task::Quantify { variables, is_universal }, Task::Read(*body, Position::Formula)]);
            }
            (Kind::Let, [groups @ .., body]) => {
                self.tasks.extend([Task::Unbind { depth: self.scope.depth() }, Task::Read(*body, position)]);
                for group in groups.iter().rev() {
                    self.tasks.push(Task::Bind(*group));
                    for &binding in bindings(tree, group).iter().rev() {
                        if tree.kind(binding) != Kind::Binding {
                            return Err(Fault::malformed(
                                tree.start(binding),
                                "expected a binding, as in `a := x + 1`",
                            ));
                        }
                        self.tasks.push(Task::Read(tree.children(binding)[0], Position::Either));
                    }
                }
            }
            (Kind::Binding, _) => return Err(Fault::malformed(at, "expected a formula or a term, found a binding")),
            (Kind::List, _) => return Err(Fault::unsupported(at, "a tuple")),
            _ => self.tasks.push(Task::Children { node, position, next: 0, base: self.values.len() }),
        }
        Ok(())
    }

    fn combine(
        &mut self,
        tree: &Tree,
        node: NodeId,
        position: Position,
        base: usize,
        words: &mut impl Vocabulary<'t>,
    ) -> Result<Value> {
        let (builder, text, at) = (self.builder, tree.span(node).of(self.text), tree.start(node));
        let formula = match tree.kind(node) {
            Kind::Operator(operator) => return builder.operate(operator, text, at, self.values.drain(base..)),
            Kind::Negated(operator) => {
                !builder.operate(operator, text, at, self.values.drain(base..))?.term(builder.terms)
            }
            Kind::Implied => {
                self.values[base..].reverse();
                return builder.operate(Operator::Implies, text, at, self.values.drain(base..));
            }
            Kind::Chain => {
                let links = tree.children(node).iter().filter_map(|&child| match tree.kind(child) {
                    Kind::Link(comparison) => Some(comparison),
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
    Fault::malformed(at, "expected one formula after the variables of the quantifier")
}

fn bindings<'a>(tree: &'a Tree, group: &'a NodeId) -> &'a [NodeId] {
    if tree.kind(*group) == Kind::List { tree.children(*group) } else { std::slice::from_ref(group) }
}

fn child_position(parent: Kind, index: usize, position: Position) -> Position {
    use Operator::{And, Iff, Implies, Ite, Not, Or, Xor};
    match parent {
        Kind::Operator(Ite) if index > 0 => position,
        Kind::Operator(Not | And | Or | Xor | Implies | Iff | Ite) | Kind::Negated(_) | Kind::Implied => {
            Position::Formula
        }
        _ => Position::Term,
    }
}

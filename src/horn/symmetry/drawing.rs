//! The clauses as a graph, whose automorphisms are symmetries of their least model.
//!
//! It is drawn from the clauses as given, since solving an equation for one of several variables hides that
//! they are alike. A number is a colour, unless it is a *name*: one that is only copied and compared for
//! equality, like the id of a process. A name is a vertex, which a symmetry may move with the arguments.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::automorphisms::{Automorphism, ColouredGraph, Vertex};
use crate::arith::{Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Clause, ClauseSystem, Node, Partition, Sort, Symbol, Term, Terms};

/// The steps for the search. What it has found by then is used.
const ALLOWANCE: u64 = 500_000;

/// What a symmetry does to one argument of a predicate.
pub(in crate::horn) struct Move {
    pub predicate: Symbol,
    pub from: usize,
    pub to: usize,
    /// The values that change, each with its image.
    pub names: BTreeMap<Rational, Rational>,
}

/// The colours of vertices and the labels of edges.
#[derive(Hash)]
enum Tint<'a> {
    Formal(Symbol, Sort),
    Clause,
    Literal(Symbol, bool),
    /// Of the literal with this sign that follows so many with the same sign and predicate.
    Argument(bool, usize),
    Part,
    Operand(usize),
    Node(std::mem::Discriminant<Node>, bool, Option<Sort>),
    Relation(Relation),
    Number(&'a Rational),
    Name {
        is_integer: bool,
    },
    Other(Term),
}

/// Generators of a group of symmetries, each as its moves.
pub(in crate::horn) fn argument_symmetries(
    system: &ClauseSystem,
    budget: &Budget,
) -> Result<Vec<Vec<Move>>, Exhausted> {
    let mut drawing = Drawing::new(system);
    let mut found = Vec::new();
    budget.within(ALLOWANCE, || {
        system.clauses.iter().try_for_each(|clause| drawing.add_clause(clause, budget))?;
        drawing.add_names();
        drawing.graph.generators(drawing.formals.len(), &mut found, budget)
    })?;
    Ok(found.iter().filter_map(|images| drawing.moves(images)).collect())
}

struct Drawing<'a> {
    terms: &'a Terms,
    graph: ColouredGraph,
    /// The first vertices, ascending.
    formals: Vec<(Symbol, usize)>,
    /// The terms of the current clause, and those of them that have no edges yet.
    vertices: FxHashMap<Term, Vertex>,
    pending: Vec<(Term, Vertex)>,
    /// Each occurrence of a number that may be a name.
    numbers: Vec<(Vertex, Rational)>,
    /// The vertices between which values are copied or compared, and those that are ordered or computed with.
    copies: Partition<Vertex>,
    magnitudes: Vec<Vertex>,
    /// For each vertex, the least one that copies connect it with.
    classes: Vec<Vertex>,
    /// The last vertices, ascending, each with its class.
    names: Vec<(Vertex, Rational)>,
}

impl<'a> Drawing<'a> {
    fn new(system: &'a ClauseSystem) -> Self {
        let (mut graph, mut formals) = (ColouredGraph::default(), Vec::new());
        for (&predicate, sorts) in &system.predicates {
            for (place, &sort) in sorts.iter().enumerate() {
                graph.add_vertex(Tint::Formal(predicate, sort));
                formals.push((predicate, place));
            }
        }
        Drawing {
            terms: &system.terms,
            graph,
            formals,
            vertices: FxHashMap::default(),
            pending: Vec::new(),
            numbers: Vec::new(),
            copies: Partition::default(),
            magnitudes: Vec::new(),
            classes: Vec::new(),
            names: Vec::new(),
        }
    }

    fn add_clause(&mut self, clause: &Clause, budget: &Budget) -> Result<(), Exhausted> {
        let (terms, own) = (self.terms, self.graph.add_vertex(Tint::Clause));
        self.vertices.clear();
        for conjunct in clause.constraint.iter().flat_map(|&formula| terms.conjuncts(formula)) {
            self.attach(own, conjunct, Tint::Part);
        }
        self.expand_pending(budget)?;
        let is_idle = idle_variables(clause, |variable| {
            self.vertices.contains_key(&clause.argument_term(terms, &Argument::Variable(variable)))
        });
        let mut earlier: FxHashMap<(Symbol, bool), usize> = FxHashMap::default();
        for literal in &clause.literals {
            budget.spend(1 + literal.arguments.len() as u64 / 4)?;
            let rank = earlier.entry((literal.predicate, literal.positive)).or_default();
            let atom = self.graph.add_vertex(Tint::Literal(literal.predicate, literal.positive));
            self.graph.add_edge(own, atom, Tint::Part);
            let first = self.formals.partition_point(|formal| formal.0 < literal.predicate);
            for (formal, argument) in (first..).map(Vertex).zip(&literal.arguments) {
                if argument.as_variable().is_none_or(|variable| !is_idle[variable as usize]) {
                    let actual = self.attach(atom, clause.argument_term(terms, argument), Tint::Part);
                    self.graph.add_edge(actual, formal, Tint::Argument(literal.positive, *rank));
                    self.copies.merge(actual, formal);
                }
            }
            *rank += 1;
        }
        self.expand_pending(budget)
    }

    fn expand_pending(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while let Some((term, vertex)) = self.pending.pop() {
            let before = self.graph.len();
            self.expand(term, vertex);
            budget.spend(1 + (self.graph.len() - before) as u64 / 4)?;
        }
        Ok(())
    }

    /// Adds an edge to the vertex of a term, and returns that.
    fn attach(&mut self, parent: Vertex, term: Term, label: Tint) -> Vertex {
        let terms = self.terms;
        let vertex = if let Some(number) = terms.as_number(term) {
            let vertex = self.graph.add_vertex(Tint::Number(number));
            self.numbers.push((vertex, number.clone()));
            vertex
        } else {
            *self.vertices.entry(term).or_insert_with(|| {
                let kind = std::mem::discriminant(terms.node(term));
                let vertex = self.graph.add_vertex(Tint::Node(kind, term.is_negated(), terms.sort(term)));
                self.pending.push((term, vertex));
                vertex
            })
        };
        self.graph.add_edge(parent, vertex, label);
        vertex
    }

    fn expand(&mut self, term: Term, vertex: Vertex) {
        let terms = self.terms;
        match *terms.node(term) {
            Node::True | Node::Variable(..) => {}
            Node::And(_) => {
                let parts = if term.is_negated() { terms.disjuncts(term) } else { terms.conjuncts(term) };
                parts.into_iter().for_each(|part| _ = self.attach(vertex, part, Tint::Part));
            }
            Node::Xor(a, b) => [a, b].into_iter().for_each(|part| _ = self.attach(vertex, part, Tint::Part)),
            Node::Branch(condition, then, otherwise) | Node::Ite(condition, then, otherwise) => {
                self.attach(vertex, condition, Tint::Part);
                for (place, branch) in [then, otherwise].into_iter().enumerate() {
                    let branch = self.attach(vertex, branch, Tint::Operand(place));
                    self.copies.merge(vertex, branch);
                }
            }
            Node::Compare { .. } => self.expand_comparison(term, vertex),
            Node::Sum(ref sum) => {
                self.add_sum(vertex, sum);
                self.magnitudes.push(vertex);
            }
            Node::Holds(operand) | Node::Floor(operand) | Node::Truth(operand) => {
                let operand = self.attach(vertex, operand, Tint::Part);
                self.magnitudes.extend([vertex, operand]);
            }
            _ => {
                self.graph.paint(vertex, Tint::Other(term));
                self.magnitudes.push(vertex);
            }
        }
    }

    /// The normal form orients a comparison by the age of its variables, and the graph must not show that.
    fn expand_comparison(&mut self, comparison: Term, vertex: Vertex) {
        let Some(atom) = self.terms.as_atom(comparison) else { return };
        self.graph.paint(vertex, Tint::Relation(atom.relation));
        if !matches!(atom.relation, Relation::Eq | Relation::Ne) {
            return self.add_sum(vertex, &atom.lhs);
        }
        let sides = match atom.lhs.monomials() {
            [(leaf, _)] => [*leaf, self.terms.number(-&atom.lhs.constant)],
            [(a, c), (b, d)] if atom.lhs.constant.is_zero() && (c + d).is_zero() => [*a, *b],
            _ => {
                self.add_sum(vertex, &atom.lhs);
                return self.add_sum(vertex, &atom.lhs.negated());
            }
        };
        let [left, right] = sides.map(|side| self.attach(vertex, side, Tint::Part));
        self.copies.merge(left, right);
    }

    fn add_sum(&mut self, parent: Vertex, sum: &Linear<Term>) {
        let own = self.graph.add_vertex(Tint::Number(&sum.constant));
        self.graph.add_edge(parent, own, Tint::Operand(0));
        for (leaf, coefficient) in sum.monomials() {
            let leaf = self.attach(own, *leaf, Tint::Number(coefficient));
            self.magnitudes.push(leaf);
        }
    }

    /// Ties the occurrences of each name to one vertex. The same number in another class is another name.
    fn add_names(&mut self) {
        self.classes = (0..self.graph.len()).map(|vertex| self.copies.root(Vertex(vertex))).collect();
        let mut is_magnitude = vec![false; self.graph.len()];
        self.magnitudes.iter().for_each(|vertex| is_magnitude[self.classes[vertex.0].0] = true);
        let mut occurrences: BTreeMap<(Vertex, Rational), Vec<Vertex>> = BTreeMap::new();
        for (vertex, number) in std::mem::take(&mut self.numbers) {
            if !is_magnitude[self.classes[vertex.0].0] {
                occurrences.entry((self.classes[vertex.0], number)).or_default().push(vertex);
            }
        }
        for (name, vertices) in occurrences {
            let own = self.graph.add_vertex(Tint::Name { is_integer: name.1.is_integer() });
            for vertex in vertices {
                self.graph.paint(vertex, Tint::Part);
                self.graph.add_edge(vertex, own, Tint::Part);
            }
            self.names.push(name);
        }
    }

    /// `None` unless the names of each argument are permuted among themselves, so that all other values can stay.
    fn moves(&self, images: &Automorphism) -> Option<Vec<Move>> {
        let first_name = self.graph.len() - self.names.len();
        let mut renamings: BTreeMap<Vertex, BTreeMap<Rational, Rational>> = BTreeMap::new();
        for ((class, number), image) in self.names.iter().zip(&images[first_name..]) {
            let image = &self.names.get(image.0.checked_sub(first_name)?)?.1;
            if image != number {
                renamings.entry(*class).or_default().insert(number.clone(), image.clone());
            }
        }
        let mut moves = Vec::new();
        for (vertex, &(predicate, from)) in self.formals.iter().enumerate() {
            let names = renamings.get(&self.classes[vertex]).cloned().unwrap_or_default();
            if !names.values().all(|image| names.contains_key(image)) {
                return None;
            }
            let to = self.formals.get(images[vertex].0)?.1;
            moves.extend((from != to || !names.is_empty()).then_some(Move { predicate, from, to, names }));
        }
        Some(moves)
    }
}

/// By variable, whether the clause ignores it or just hands it on to the same place. Most arguments of a
/// protocol are idle in most steps, and the graph says so by having no vertex for them.
fn idle_variables(clause: &Clause, is_constrained: impl Fn(u32) -> bool) -> Vec<bool> {
    let mut occurrences = vec![0; clause.sorts.len()];
    let arguments = clause.literals.iter().flat_map(|literal| &literal.arguments);
    arguments.filter_map(Argument::as_variable).for_each(|variable| occurrences[variable as usize] += 1);
    let mut is_idle = vec![false; clause.sorts.len()];
    for variable in clause.body().flat_map(|literal| &literal.arguments).filter_map(Argument::as_variable) {
        is_idle[variable as usize] = occurrences[variable as usize] == 1 && !is_constrained(variable);
    }
    if let Some(head) = clause.head()
        && let Some(premise) = clause.body().find(|premise| premise.predicate == head.predicate)
    {
        let kept = head.arguments.iter().zip(&premise.arguments).filter(|(after, before)| after == before);
        for variable in kept.filter_map(|pair| pair.0.as_variable()) {
            is_idle[variable as usize] = occurrences[variable as usize] == 2 && !is_constrained(variable);
        }
    }
    is_idle
}

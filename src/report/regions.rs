//! A model in the form from which the page draws it.
//!
//! The definitions go to the page as one list of shared nodes, parts first, with exact numbers. The
//! page slices them itself, so its size does not depend on what the reader wants to see.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::failure::failing_points;
use super::page::shortened;
use super::value_names::ValueNames;
use crate::arith::Rational;
use crate::budget::{Budget, Limits};
use crate::logic::{Comparison, Node, Sort, Symbol, Term, Terms};
use crate::print;
use crate::read::Format;
use crate::smt::Solver;
use crate::solve::Model;

/// These keep the page small enough for a browser.
const NODES: usize = 300_000;
pub(super) const DEFINITION_LENGTH: usize = 5000;
/// A larger definition is drawn but not printed: its text can be exponentially longer than it.
const PRINTED_NODES: usize = 20_000;
/// For finding a point in every region, through which the first slice goes.
pub(super) const SAMPLE_STEPS: u64 = 300_000;

#[derive(Serialize)]
pub(super) struct RegionPicture {
    /// The symbols without arguments.
    values: Vec<(String, String)>,
    predicates: Vec<DrawnPredicate>,
    nodes: Vec<PageNode>,
}

#[derive(Serialize)]
struct DrawnPredicate {
    name: String,
    definition: String,
    arguments: Vec<Axis>,
    /// `None` for a function, and for a definition that is too large to draw.
    root: Option<usize>,
    sample: Option<Vec<String>>,
    /// The points at which the failed conjecture mentions it.
    marks: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub(super) struct Axis {
    pub name: String,
    pub whole: bool,
    pub elements: Option<Vec<String>>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum PageNode {
    Truth(bool),
    Compound {
        kind: &'static str,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        parts: Vec<usize>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        numbers: Vec<String>,
    },
}

impl RegionPicture {
    /// Leaves out the functions and predicates that are `tabulated`.
    pub fn new(model: &Model, value_names: &ValueNames, tabulated: &FxHashSet<Symbol>) -> RegionPicture {
        let problem = &model.declarations;
        let terms = &*problem.terms;
        let mut values = Vec::new();
        let mut predicates = Vec::new();
        let mut graph = NodeList::new(terms);
        let marks = failing_points(model);
        let budget = Budget::new(Limits { steps: Some(SAMPLE_STEPS), ..Limits::default() });
        for &symbol in &problem.symbols {
            let info = terms.symbol(symbol);
            if info.arguments.is_empty() {
                let value = model.interpretation.value(terms, symbol, &[]);
                values.push((info.name.clone(), value_names.of(value, info.result.unwrap_or(Sort::Bool))));
                continue;
            }
            if tabulated.contains(&symbol) {
                continue;
            }
            let points = marks.get(&symbol).into_iter().flatten();
            let body = model.interpretation.definition(terms, symbol);
            let sorts = model.interpretation.argument_sorts(terms, symbol);
            let names = print::formal_names(sorts.len());
            let root = if info.result.is_none() { graph.add(body) } else { None };
            let is_printed = terms.size(body) <= PRINTED_NODES;
            let text = if is_printed { print::formula(terms, body, Format::Scl, &names) } else { "…".to_owned() };
            let link = if info.result.is_none() { "iff" } else { "=" };
            predicates.push(DrawnPredicate {
                name: format!("{}({})", info.name, names.join(", ")),
                definition: shortened(format!("{link} {text}"), DEFINITION_LENGTH),
                sample: root.filter(|_| sorts.len() > 2).and_then(|_| sample(terms, body, &sorts, &budget)),
                arguments: names.into_iter().zip(sorts).map(|(name, sort)| axis(value_names, name, sort)).collect(),
                root,
                marks: points.map(|point| point.iter().map(Rational::to_string).collect()).collect(),
            });
        }
        predicates.sort_by_key(|predicate| predicate.marks.is_empty());
        RegionPicture { values, predicates, nodes: graph.nodes }
    }
}

fn axis(value_names: &ValueNames, name: String, sort: Sort) -> Axis {
    Axis { name, whole: sort.is_integral(), elements: value_names.all(sort) }
}

pub(super) fn sample(terms: &Terms, body: Term, sorts: &[Sort], budget: &Budget) -> Option<Vec<String>> {
    budget.spend(1).ok()?;
    let mut solver = Solver::new(terms, None);
    // One disjunct is enough, and a table may have thousands.
    solver.assert(*terms.disjuncts(body).first()?);
    let found = solver.check(&[], budget).ok()?;
    found.then(|| terms.formals(sorts).into_iter().map(|formal| solver.value(formal).to_string()).collect())
}

pub(super) struct NodeList<'a> {
    terms: &'a Terms,
    pub nodes: Vec<PageNode>,
    places: FxHashMap<Term, usize>,
}

impl<'a> NodeList<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        NodeList { terms, nodes: Vec::new(), places: FxHashMap::default() }
    }

    /// The place of a formula without symbols or quantifiers; `None` if there is no room for it.
    pub fn add(&mut self, root: Term) -> Option<usize> {
        let new = self.terms.subterms([root], |term| !self.places.contains_key(&term));
        if self.nodes.len() + new.len() > NODES {
            return None;
        }
        for term in new {
            let node = self.translate(term)?;
            self.places.insert(term, self.nodes.len());
            self.nodes.push(node);
        }
        Some(self.place(root))
    }

    /// A negation gets its node when it is first needed.
    fn place(&mut self, term: Term) -> usize {
        let positive = self.places[&term.positive()];
        *self.places.entry(term).or_insert_with(|| {
            self.nodes.push(PageNode::Compound { kind: "not", parts: vec![positive], numbers: Vec::new() });
            self.nodes.len() - 1
        })
    }

    fn translate(&mut self, term: Term) -> Option<PageNode> {
        let node = self.terms.node(term);
        let (kind, numbers) = match node {
            Node::True => return Some(PageNode::Truth(true)),
            Node::And(_) => ("and", Vec::new()),
            Node::Xor(..) => ("xor", Vec::new()),
            Node::Branch(..) | Node::Ite(..) => ("ite", Vec::new()),
            Node::Compare { comparison: Comparison::AtMost, bound, .. } => ("<=", vec![bound.clone()]),
            Node::Compare { comparison: Comparison::AtLeast, bound, .. } => (">=", vec![bound.clone()]),
            Node::Compare { comparison: Comparison::Equal, bound, .. } => ("=", vec![bound.clone()]),
            Node::Holds(_) => ("=", vec![Rational::ONE]),
            Node::Truth(_) => ("truth", Vec::new()),
            Node::Floor(_) => ("floor", Vec::new()),
            Node::Variable(index, _) => ("variable", vec![i64::from(*index).into()]),
            Node::Number(value) => ("sum", vec![value.clone()]),
            Node::Sum(sum) => {
                let factors = sum.monomials().iter().map(|(_, factor)| factor);
                ("sum", [&sum.constant].into_iter().chain(factors).cloned().collect())
            }
            Node::Apply(..) | Node::Forall(..) | Node::Witness { .. } => return None,
        };
        let mut parts = Vec::new();
        node.for_each_child(|child| parts.push(self.place(child)));
        Some(PageNode::Compound { kind, parts, numbers: numbers.iter().map(Rational::to_string).collect() })
    }
}

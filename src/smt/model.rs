//! The values of terms in a solution.
//!
//! Nothing is copied out of the tableau: its values are read on demand, and those of compound terms
//! are remembered until the next check. Each class of the e-graph has one value: that of its number,
//! or that of a member which arithmetic knows, or else one that no other class has.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::egraph::NodeId;
use super::encode::Encoder;
use crate::arith::Rational;
use crate::certificate::Interpretation;
use crate::logic::{ArrayOperation, ArraySort, Evaluator, Node, Problem, Sort, SortId, Symbol, Term};

type ArgumentValues = SmallVec<[Rational; 2]>;

#[derive(Default)]
pub(super) struct Valuation {
    delta: OnceCell<Rational>,
    /// By root. An applied predicate without a truth value has none, nor has an array until it is set.
    classes: Vec<Option<Rational>>,
    /// The number of classes of each uninterpreted sort. They have the values from 0 up.
    universes: BTreeMap<SortId, u32>,
    /// For each symbol with arguments, an application at each point where there is one.
    tables: FxHashMap<Symbol, FxHashMap<ArgumentValues, NodeId>>,
    known: RefCell<FxHashMap<Term, Rational>>,
}

impl Valuation {
    /// Gives values to the classes other than arrays. Also returns the pairs of nodes that are in one
    /// class although arithmetic gives them different values.
    pub fn read(encoder: &Encoder) -> (Valuation, Vec<[NodeId; 2]>) {
        let egraph = &encoder.egraph;
        let mut model = Valuation { classes: vec![None; egraph.nodes().len()], ..Valuation::default() };
        // By root, the member that its value comes from.
        let mut sources: Vec<NodeId> = egraph.nodes().collect();
        let mut disagreements = Vec::new();
        for node in egraph.nodes().filter(|&node| egraph.is_number(node)) {
            model.classes[node.index()] = encoder.terms.as_number(egraph.term(node)).cloned();
        }
        for node in egraph.nodes() {
            let Some(value) = model.by_arithmetic(encoder, egraph.term(node)) else { continue };
            let root = egraph.root(node).index();
            match &model.classes[root] {
                Some(first) if *first != value => disagreements.push([sources[root], node]),
                Some(_) => {}
                None => {
                    model.classes[root] = Some(value);
                    sources[root] = node;
                }
            }
        }
        model.choose_free_values(encoder);
        (model, disagreements)
    }

    /// Each class without a value gets the least natural number that is still free in its sort.
    fn choose_free_values(&mut self, encoder: &Encoder) {
        let egraph = &encoder.egraph;
        let universe = |sort| if let Some(Sort::Opaque(id)) = sort { Some(id) } else { None };
        let sort = |node: NodeId| encoder.terms.sort(egraph.term(node));
        let natural = |root: NodeId| Some((universe(sort(root)), self.classes[root.index()].as_ref()?.to_i64()?));
        let taken: FxHashSet<(Option<SortId>, i64)> = egraph.nodes().filter_map(natural).collect();
        let mut next: FxHashMap<Option<SortId>, i64> = FxHashMap::default();
        for node in egraph.nodes() {
            let value = &mut self.classes[egraph.root(node).index()];
            if value.is_none() && !sort(node).is_some_and(|sort| sort == Sort::Bool || sort.is_array()) {
                let id = universe(sort(node));
                let next = next.entry(id).or_default();
                while taken.contains(&(id, *next)) {
                    *next += 1;
                }
                *value = Some((*next).into());
                *next += 1;
            }
        }
        self.universes = next.into_iter().filter_map(|(id, size)| Some((id?, size as u32))).collect();
    }

    /// The value of a node's class.
    pub fn of(&self, encoder: &Encoder, node: NodeId) -> Option<&Rational> {
        self.classes.get(encoder.egraph.root(node).index())?.as_ref()
    }

    pub fn set_array(&mut self, root: NodeId, handle: Rational) {
        self.classes[root.index()] = Some(handle);
    }

    /// Fills the tables. Returns the pairs of applications that have equal arguments and different
    /// values; it is a model just if there are none.
    pub fn tabulate(&mut self, encoder: &Encoder) -> Vec<[NodeId; 2]> {
        let egraph = &encoder.egraph;
        let mut clashes = Vec::new();
        for &application in &encoder.applications {
            let (Some(symbol), Some(_)) = (egraph.symbol(application), self.of(encoder, application)) else { continue };
            let value = |&argument: &NodeId| self.of(encoder, argument).cloned().unwrap_or_default();
            let point = egraph.arguments(application).iter().map(value).collect();
            let first = *self.tables.entry(symbol).or_default().entry(point).or_insert(application);
            if self.of(encoder, first) != self.of(encoder, application) {
                clashes.push([first, application]);
            }
        }
        clashes
    }

    /// The value of a leaf or a sum, if the tableau has variables for it.
    fn by_arithmetic(&self, encoder: &Encoder, term: Term) -> Option<Rational> {
        if let Node::Sum(sum) = encoder.terms.node(term) {
            let add = |total: Rational, (leaf, factor): &(Term, Rational)| {
                Some(total + self.by_arithmetic(encoder, *leaf)? * factor)
            };
            return sum.monomials().iter().try_fold(sum.constant.clone(), add);
        }
        let tableau = &encoder.arithmetic.tableau;
        let value = tableau.value(encoder.arithmetic.variable(term)?);
        if value.infinitesimal.is_zero() {
            return Some(value.real.clone());
        }
        Some(value.at(self.delta.get_or_init(|| tableau.concrete_delta())))
    }

    /// What the tableau, the e-graph or the trail says of a term, and 0 if none of them knows it.
    fn leaf(&self, encoder: &Encoder, term: Term) -> Rational {
        if let Some(solution) = encoder.solution(term) {
            return solution.evaluate(|leaf| self.leaf(encoder, leaf));
        }
        let by_class = || self.of(encoder, encoder.egraph.find(term)?).cloned();
        self.by_arithmetic(encoder, term).or_else(by_class).unwrap_or_else(|| {
            i64::from(encoder.find(term).is_some_and(|literal| encoder.sat.trail().is_true(literal))).into()
        })
    }

    /// An operation on arrays at values.
    pub fn operate(
        &self,
        encoder: &Encoder,
        array: &ArraySort,
        operation: ArrayOperation,
        point: &[Rational],
    ) -> Rational {
        let indices = match array.index {
            Sort::Opaque(id) => Some(self.universes.get(&id).copied().unwrap_or(1)),
            sort => sort.size(),
        };
        encoder.terms.array_value(array, operation, point, indices)
    }

    /// The value of a shallow term of arithmetic and declared symbols, with no table for its parts.
    pub fn at_once(&self, encoder: &Encoder, term: Term, depth: u32) -> Option<Rational> {
        let part = |part: Term| self.at_once(encoder, part, depth.checked_sub(1)?);
        match encoder.terms.node(term) {
            Node::Number(value) => Some(value.clone()),
            Node::Compare { form, comparison, bound } => {
                Some(i64::from(comparison.holds(&part(*form)?, bound) != term.is_negated()).into())
            }
            Node::Sum(sum) => {
                let add = |total: Rational, (leaf, factor): &(Term, Rational)| Some(total + part(*leaf)? * factor);
                sum.monomials().iter().try_fold(sum.constant.clone(), add)
            }
            _ if encoder.terms.is_formula(term) || encoder.terms.has_array(term) => None,
            Node::Apply(_, arguments) if arguments.is_empty() => Some(self.leaf(encoder, term)),
            Node::Apply(symbol, arguments) => {
                let point: ArgumentValues = arguments.iter().map(|&argument| part(argument)).collect::<Option<_>>()?;
                Some(self.look_up(encoder, *symbol, &point))
            }
            _ => None,
        }
    }

    fn look_up(&self, encoder: &Encoder, symbol: Symbol, point: &[Rational]) -> Rational {
        let application = self.tables.get(&symbol).and_then(|table| table.get(point));
        application.and_then(|&node| self.of(encoder, node)).cloned().unwrap_or_default()
    }

    pub fn value(&self, encoder: &Encoder, term: Term) -> Rational {
        let valuation = |term: Term, point: &[Rational]| match encoder.terms.node(term) {
            Node::Apply(symbol, _) if !point.is_empty() => match encoder.terms.array_operation(*symbol) {
                Some((operation, array)) => self.operate(encoder, array, operation, point),
                None => self.look_up(encoder, *symbol, point),
            },
            _ => self.leaf(encoder, term),
        };
        let mut evaluator = Evaluator::resume(encoder.terms, valuation, self.known.take());
        let value = evaluator.value(term);
        self.known.replace(evaluator.into_known());
        value
    }

    /// A definition of each of the problem's symbols.
    pub fn interpretation(&self, encoder: &Encoder, problem: &Problem) -> Interpretation {
        let terms = encoder.terms;
        let spelt = |value: &Rational, sort: Option<Sort>| match sort {
            None => Term::from_bool(value.is_one()),
            Some(sort) => terms.value_term(value, sort),
        };
        let mut interpretation = Interpretation { universes: self.universes.clone(), ..Interpretation::default() };
        for &symbol in &problem.symbols {
            let info = terms.symbol(symbol);
            if info.arguments.is_empty() {
                let value = self.leaf(encoder, terms.apply(symbol, []));
                interpretation.definitions.insert(symbol, spelt(&value, info.result));
                continue;
            }
            let table = self.tables.get(&symbol).into_iter().flatten();
            let mut rows: Vec<_> = table.filter_map(|(point, &node)| Some((point, self.of(encoder, node)?))).collect();
            rows.retain(|row| !row.1.is_zero());
            rows.sort_unstable();
            let formals = interpretation.formals(terms, symbol);
            let at = |point: &ArgumentValues| {
                terms.and(formals.iter().zip(point).map(|(&x, value)| terms.equal(x, spelt(value, terms.sort(x)))))
            };
            let body = match info.result {
                None => terms.or(rows.iter().map(|(point, _)| at(point))),
                sort => rows.iter().rev().fold(spelt(&Rational::ZERO, sort), |rest, (point, value)| {
                    terms.ite(at(point), spelt(value, sort), rest)
                }),
            };
            interpretation.definitions.insert(symbol, body);
        }
        interpretation
    }
}

//! Arrays, with lemmas on demand.
//!
//! Each `store` is an edge between the class of its result and the class of the array that it changes.
//! Those two agree at every index but one. So the element that a `select` reads spreads along all
//! edges whose index has another value. If two different elements meet, the axioms along the path
//! between them are added. If none do, what has spread *is* a model of the arrays.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::egraph::NodeId;
use super::encode::Encoder;
use super::model::Valuation;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ArrayOperation, ArraySort, Sort, Term};

/// About this many classes reached make a step of the budget.
const CLASSES_PER_STEP: usize = 8;

/// What excludes a solution that is no model.
#[derive(Default)]
pub(super) struct Repairs {
    /// Applications whose array axiom is missing.
    pub axioms: Vec<Term>,
    /// Nodes that have one value, and of which search has to decide whether they are equal.
    pub splits: Vec<[NodeId; 2]>,
}

impl Repairs {
    pub fn is_empty(&self) -> bool {
        self.axioms.is_empty() && self.splits.is_empty()
    }
}

/// How the element of a `select`, or of a constant array, has come to a class.
#[derive(Clone, Copy)]
struct Arrival {
    source: NodeId,
    /// The last store on the way, and the class before it.
    via: Option<(NodeId, NodeId)>,
}

pub(super) struct StoreGraph {
    /// By root: the stores that end here, each with the class at its other end.
    edges: Vec<SmallVec<[(NodeId, NodeId); 2]>>,
    constants: Vec<NodeId>,
    /// By root, for the spread under way; `reached` lists those that are set.
    arrivals: Vec<Option<Arrival>>,
    reached: Vec<NodeId>,
    /// By root: the constant array that gives it its elements at all other indices.
    defaults: FxHashMap<NodeId, NodeId>,
    /// By root: a `select` for each index at which its element is known, by rising index.
    entries: Vec<Vec<NodeId>>,
}

fn array_of<'a>(encoder: &Encoder<'a>, node: NodeId) -> Option<&'a ArraySort> {
    encoder.terms.as_array(encoder.terms.sort(encoder.egraph.term(node))?)
}

/// An operation whose first argument is the array of a node.
fn applied(encoder: &Encoder, operation: ArrayOperation, subject: NodeId, index: Option<Term>) -> Term {
    let symbol = array_of(encoder, subject).expect("an array").symbol(operation);
    encoder.terms.apply(symbol, [encoder.egraph.term(subject)].into_iter().chain(index))
}

/// Elements that are arrays have no values yet, and count as equal only if they are in one class.
fn agree(encoder: &Encoder, model: &Valuation, a: NodeId, b: NodeId) -> bool {
    let value = model.of(encoder, a);
    encoder.egraph.root(a) == encoder.egraph.root(b) || (value.is_some() && value == model.of(encoder, b))
}

impl StoreGraph {
    pub fn new(encoder: &Encoder) -> StoreGraph {
        let egraph = &encoder.egraph;
        let size = egraph.nodes().len();
        let mut edges = vec![SmallVec::new(); size];
        let mut constants = Vec::new();
        for &(operation, node) in &encoder.array_terms {
            let [above, below] = [node, egraph.arguments(node)[0]].map(|end| egraph.root(end));
            match operation {
                ArrayOperation::Store if above != below => {
                    edges[above.index()].push((node, below));
                    edges[below.index()].push((node, above));
                }
                ArrayOperation::Constant => constants.push(node),
                _ => {}
            }
        }
        let arrivals = vec![None; size];
        let entries = vec![Vec::new(); size];
        StoreGraph { edges, constants, arrivals, reached: Vec::new(), defaults: FxHashMap::default(), entries }
    }

    pub fn check(&mut self, encoder: &Encoder, model: &Valuation, budget: &Budget) -> Result<Repairs, Exhausted> {
        let mut repairs = Repairs::default();
        let read = |&(operation, node): &(ArrayOperation, NodeId)| {
            let is_open =
                encoder.terms.sort(encoder.egraph.term(node)) == Some(Sort::Bool) && model.of(encoder, node).is_none();
            let index = (operation == ArrayOperation::Select && !is_open).then(|| encoder.egraph.arguments(node)[1])?;
            Some((model.of(encoder, index)?, node))
        };
        let mut reads: Vec<(&Rational, NodeId)> = encoder.array_terms.iter().filter_map(read).collect();
        reads.sort_unstable();
        for group in reads.chunk_by(|a, b| a.0 == b.0) {
            self.spread(encoder, model, group, &mut repairs);
            budget.spend((1 + group.len() + self.reached.len()).div_ceil(CLASSES_PER_STEP) as u64)?;
            for root in self.reached.drain(..) {
                self.entries[root.index()].extend(self.arrivals[root.index()].take().map(|arrival| arrival.source));
            }
        }
        self.spread_defaults(encoder, model, &mut repairs);
        Ok(repairs)
    }

    /// The arrival that was there first, if any.
    fn reach(&mut self, root: NodeId, arrival: Arrival) -> Option<Arrival> {
        let earlier = self.arrivals[root.index()];
        if earlier.is_none() {
            self.arrivals[root.index()] = Some(arrival);
            self.reached.push(root);
        }
        earlier
    }

    /// The stores between a class and the source that has reached it.
    fn path(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let via = |root: NodeId| self.arrivals[root.index()]?.via;
        std::iter::successors(via(root), move |&(_, before)| via(before)).map(|(store, _)| store)
    }

    /// Spreads the reads at one index value, all at once, so that the nearest ones meet.
    fn spread(&mut self, encoder: &Encoder, model: &Valuation, reads: &[(&Rational, NodeId)], repairs: &mut Repairs) {
        let egraph = &encoder.egraph;
        let index = |read: NodeId| egraph.arguments(read)[1];
        let read_over = |store, read| applied(encoder, ArrayOperation::Select, store, Some(egraph.term(index(read))));
        for &(_, read) in reads {
            let earlier = self.reach(egraph.root(egraph.arguments(read)[0]), Arrival { source: read, via: None });
            let clash = earlier.filter(|earlier| !agree(encoder, model, earlier.source, read));
            repairs.splits.extend(clash.map(|earlier| [index(earlier.source), index(read)]));
        }
        let mut met = FxHashSet::default();
        let mut next = 0;
        while let Some(&root) = self.reached.get(next) {
            next += 1;
            let source = self.arrivals[root.index()].expect("it has been reached").source;
            for position in 0..self.edges[root.index()].len() {
                let (store, beyond) = self.edges[root.index()][position];
                if model.of(encoder, index(store)) == Some(reads[0].0) {
                    continue;
                }
                let Some(other) = self.reach(beyond, Arrival { source, via: Some((store, root)) }) else { continue };
                let pair = [source.min(other.source), source.max(other.source)];
                if agree(encoder, model, source, other.source) || !met.insert(pair) {
                    continue;
                }
                if egraph.root(index(source)) != egraph.root(index(other.source)) {
                    repairs.splits.push(pair.map(index));
                } else {
                    let stores = self.path(root).chain([store]).chain(self.path(beyond));
                    repairs.axioms.extend(stores.map(|store| read_over(store, pair[0])));
                }
            }
        }
        for &constant in &self.constants {
            let root = egraph.root(constant);
            let Some(Arrival { source, .. }) = self.arrivals[root.index()] else { continue };
            if !agree(encoder, model, source, egraph.arguments(constant)[0]) {
                repairs.axioms.extend(self.path(root).chain([constant]).map(|array| read_over(array, source)));
            }
        }
    }

    /// Spreads the element of a constant array along all edges, for the indices that nothing reads.
    fn spread_defaults(&mut self, encoder: &Encoder, model: &Valuation, repairs: &mut Repairs) {
        let egraph = &encoder.egraph;
        let element = |constant: NodeId| egraph.arguments(constant)[0];
        let mut next = 0;
        for constant in self.constants.clone() {
            let earlier = self.reach(egraph.root(constant), Arrival { source: constant, via: None });
            while let Some(&root) = self.reached.get(next) {
                next += 1;
                self.defaults.insert(root, constant);
                for (store, beyond) in self.edges[root.index()].clone() {
                    self.reach(beyond, Arrival { source: constant, via: Some((store, root)) });
                }
            }
            let rival = earlier.filter(|earlier| !agree(encoder, model, element(earlier.source), element(constant)));
            let Some(Arrival { source, .. }) = rival else { continue };
            match all_indices(encoder, constant) {
                // The stores between the two may cover every index.
                Some(indices) => repairs
                    .axioms
                    .extend(indices.into_iter().map(|i| applied(encoder, ArrayOperation::Select, constant, Some(i)))),
                None => {
                    let arrays = self.path(egraph.root(constant)).chain([source, constant]);
                    repairs.axioms.extend(arrays.map(|array| applied(encoder, ArrayOperation::Default, array, None)));
                }
            }
        }
    }

    /// After a `check` that asked for nothing new: gives each class of arrays its value.
    pub fn assign(&self, encoder: &Encoder, model: &mut Valuation, budget: &Budget) -> Result<(), Exhausted> {
        let egraph = &encoder.egraph;
        let roots = egraph.nodes().filter(|&node| egraph.root(node) == node);
        let mut arrays: Vec<_> = roots.filter_map(|root| Some((array_of(encoder, root)?, root))).collect();
        arrays.sort_by_key(|(array, _)| array.depth);
        for (array, root) in arrays {
            let value = |node: NodeId| model.of(encoder, node).cloned().unwrap_or_default();
            let default = self.defaults.get(&root).map_or(Rational::ZERO, |&source| value(egraph.arguments(source)[0]));
            let mut handle = model.operate(encoder, array, ArrayOperation::Constant, &[default]);
            for &read in &self.entries[root.index()] {
                let point = [handle, value(egraph.arguments(read)[1]), value(read)];
                handle = model.operate(encoder, array, ArrayOperation::Store, &point);
            }
            budget.spend(1 + self.entries[root.index()].len() as u64)?;
            model.set_array(root, handle);
        }
        Ok(())
    }
}

/// A term for each index of an array in the solution's model; `None` if there are infinitely many.
fn all_indices(encoder: &Encoder, array: NodeId) -> Option<Vec<Term>> {
    let (terms, egraph) = (encoder.terms, &encoder.egraph);
    let sorts = array_of(encoder, array)?;
    let Sort::Opaque(_) = sorts.index else {
        return Some((0..i64::from(sorts.index.size()?)).map(|index| terms.number(index.into())).collect());
    };
    let mut classes = FxHashSet::default();
    let members = egraph.nodes().filter(|&node| terms.sort(egraph.term(node)) == Some(sorts.index));
    let mut indices: Vec<Term> =
        members.filter(|&node| classes.insert(egraph.root(node))).map(|node| egraph.term(node)).collect();
    // A sort has an element even if no term names one.
    if indices.is_empty() {
        indices.push(applied(encoder, ArrayOperation::Difference, array, Some(egraph.term(array))));
    }
    Some(indices)
}

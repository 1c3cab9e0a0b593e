//! Reads the structure of a solution: the classes of its live terms, and what the trail says about them.

use rustc_hash::FxHashSet;

use super::lineage::Support;
use super::needs::Needs;
use super::point::{Element, Point, Points};
use super::pool::Pool;
use super::structure::Structure;
use super::table::Entry;
use crate::arith::Rational;
use crate::logic::{Node, Problem, Sort, Symbol, Term, Terms};
use crate::smt::{NodeId, Solver};

/// An `ite` never names its class: a branch does, so that instances build no ever deeper ones.
const UNNAMING: u32 = u32::MAX;

struct KnownNode {
    node: NodeId,
    term: Term,
    sort: Sort,
    generation: u32,
    is_name: bool,
    is_leaf: bool,
    is_atom: bool,
    support: Support,
}

/// By node, for the present solution: its point, and for a root the element of its class.
#[derive(Default)]
struct NodeValues {
    points: Vec<Option<Point>>,
    classes: Vec<Option<Element>>,
}

pub(super) struct StructureReader {
    /// The predicates without arguments, with their atoms.
    flags: Vec<(Symbol, Term)>,
    finite_sorts: Vec<Sort>,
    /// The nodes without a witness, and then by source those in which it is the latest.
    groups: Vec<Vec<KnownNode>>,
    nodes_seen: usize,
    values: NodeValues,
}

impl StructureReader {
    pub fn new(problem: &Problem) -> StructureReader {
        let terms = &*problem.terms;
        let is_flag =
            |&symbol: &Symbol| terms.symbol(symbol).result.is_none() && terms.symbol(symbol).arguments.is_empty();
        let flags = problem.symbols.iter().copied().filter(is_flag).map(|flag| (flag, terms.apply(flag, [])));
        let finite_sorts = problem.sorts.iter().copied().filter(|sort| sort.size().is_some()).chain([Sort::Bool]);
        StructureReader {
            flags: flags.collect(),
            finite_sorts: finite_sorts.collect(),
            groups: Vec::new(),
            nodes_seen: 0,
            values: NodeValues::default(),
        }
    }

    /// Returns the number of live nodes.
    pub fn read(&mut self, pool: &mut Pool, needs: &Needs, structure: &mut Structure) -> usize {
        self.meet_new_nodes(pool);
        let (terms, solver) = (pool.terms, &pool.solver);
        let groups = self.groups.iter().zip([&true].into_iter().chain(&needs.is_live)).filter(|group| *group.1);
        let live = groups.flat_map(|group| group.0).filter(|known| needs.are_live(&known.support));
        let (atoms, mut values): (Vec<&KnownNode>, Vec<&KnownNode>) = live.partition(|known| known.is_atom);
        values.sort_by_key(|known| (known.generation, !known.is_name));

        structure.clear();
        for &sort in [Sort::Bool].iter().chain(&self.finite_sorts) {
            let points = (0..i64::from(sort.size().unwrap_or(0))).map(|value| numeral(terms, structure, &value.into()));
            let points = points.collect();
            structure.domains.insert(sort, points);
        }
        self.values.add_elements(pool, &values, structure);
        fill_empty_ranges(pool, structure);
        for known in values.iter().chain(&atoms) {
            self.values.add_row(solver, known, structure);
        }
        for &(flag, atom) in &self.flags {
            if let Some(value) = solver.assigned(atom) {
                structure.insert(flag, &[], Entry { result: Element(value.into()), derivation: None }, true);
            }
        }
        for known in &values {
            self.values.points[known.node.index()] = None;
            self.values.classes[solver.class(known.node).index()] = None;
        }
        values.len() + atoms.len()
    }

    fn meet_new_nodes(&mut self, pool: &mut Pool) {
        let terms = pool.terms;
        self.groups.resize_with(pool.sources.len() + 1, Vec::new);
        for node in pool.solver.nodes().skip(self.nodes_seen) {
            let term = pool.solver.term(node);
            let support = pool.lineage.support(terms, [term]);
            let sort = terms.sort(term).unwrap_or(Sort::Bool);
            let is_unnaming = matches!((terms.node(term), sort), (Node::Ite(..), Sort::Opaque(_)));
            self.groups[support.last().map_or(0, |source| source.index() + 1)].push(KnownNode {
                node,
                term,
                sort,
                generation: if is_unnaming { UNNAMING } else { pool.lineage.generation(term) },
                is_name: pool.names.contains(&term),
                is_leaf: matches!(terms.node(term), Node::Witness { .. } | Node::Apply(..))
                    && !terms.has_function(term),
                is_atom: matches!(terms.node(term), Node::Truth(_)),
                support,
            });
        }
        self.nodes_seen = pool.solver.nodes().len();
        self.values.points.resize(self.nodes_seen, None);
        self.values.classes.resize(self.nodes_seen, None);
    }
}

impl NodeValues {
    /// The nodes come oldest first.
    fn add_elements(&mut self, pool: &Pool, nodes: &[&KnownNode], structure: &mut Structure) {
        let (solver, places) = (&pool.solver, &pool.code.places);
        structure.kinds.resize_with(places.sorts.len(), Vec::new);
        structure.kinds.iter_mut().for_each(Vec::clear);
        let (mut listed, mut placed) = (FxHashSet::default(), FxHashSet::default());
        for known in nodes {
            let KnownNode { node, term, sort, generation, .. } = **known;
            let point = if let Sort::Opaque(_) = sort {
                let element = *self.classes[solver.class(node).index()].get_or_insert_with(|| {
                    let element = structure.add_element(None, term, generation);
                    structure.domains.entry(sort).or_default().push(structure.names[element.index()]);
                    element
                });
                structure.names[element.index()]
            } else {
                let Some(number) = solver.number(node) else { continue };
                let named = numeral(pool.terms, structure, number);
                let point = if sort.size().is_some() { named } else { Point { term, generation, ..named } };
                for own in [Sort::Int, Sort::Real].into_iter().filter(|&own| sort == own || sort == Sort::Int) {
                    if listed.insert((own, point.element)) {
                        structure.domains.entry(own).or_default().push(point);
                    }
                }
                point
            };
            self.points[node.index()] = Some(point);
            if known.is_leaf {
                structure.leaves.insert(term, point.element);
                let kinds = places.kinds_of(term).iter().filter(|kind| placed.insert((kind.0, point.element)));
                kinds.for_each(|kind| structure.kinds[kind.0 as usize].push(structure.names[point.element.index()]));
            }
        }
    }

    /// Adds the row of an application whose arguments and result have values.
    fn add_row(&self, solver: &Solver, known: &KnownNode, structure: &mut Structure) {
        let Some((symbol, arguments)) = solver.application(known.node) else { return };
        let truth = |node| Some(structure.names[usize::from(solver.number(node)?.is_one())]);
        // An atom that is an argument has no point of its own.
        let point = |&node: &NodeId| self.points[node.index()].or_else(|| truth(node));
        let Some(result) = point(&known.node) else { return };
        let Some(arguments) = arguments.iter().map(point).collect::<Option<Points>>() else { return };
        structure.insert(symbol, &arguments, Entry { result: result.element, derivation: None }, known.is_atom);
    }
}

/// Gives each variable some value to take.
fn fill_empty_ranges(pool: &Pool, structure: &mut Structure) {
    for (kind, sort) in structure.kinds.iter_mut().zip(&pool.code.places.sorts).filter(|pair| pair.0.is_empty()) {
        kind.extend(structure.domains.get(sort).and_then(|domain| domain.first()));
    }
    for sort in [Sort::Int, Sort::Real] {
        let zero = structure.names[Element::FALSE.index()];
        let domain = structure.domains.entry(sort).or_default();
        domain.extend(domain.is_empty().then_some(zero));
    }
}

/// The point of a number, named by its numeral.
fn numeral(terms: &Terms, structure: &mut Structure, number: &Rational) -> Point {
    let element = structure.element_of(number);
    let element =
        element.unwrap_or_else(|| structure.add_element(Some(number.clone()), terms.number(number.clone()), 0));
    structure.names[element.index()]
}

//! The least inductive invariant of given shapes, by counterexample-driven joins.
//!
//! The points of each location fall into cells by the truth values of its splitters, and each cell that
//! was reached has an abstract value. While some rule leads from inside the cells to a point outside,
//! that point is joined into its cell. When no rule does, the cells are inductive relative to what
//! was known before: the ground solver has said so for each rule since its locations last changed.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::domain::{AbstractValue, ClaimShapes, ClaimTemplate, Derivable, JoinMode};
use super::facts::{Fact, LocationFacts};
use super::graph::{Graph, LocatedAtom, LocationId, Transfer};
use super::image::path_image;
use super::queries::Queries;
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Node, Term, Terms};
use crate::lra::implicant;

const MAX_CELLS: usize = 96;
/// Exact joins into one cell, which bounds their number where loops feed one another.
const MAX_EXACT_JOINS: usize = 32;
/// So many splitters for each location earn a stage the work of one more convex stage, up to a limit.
const SPLITTERS_PER_EFFORT: u64 = 4;
const MAX_EFFORT: u64 = 4;

/// One analysis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stage {
    pub shapes: ClaimShapes,
    /// Formulas whose truth values tell the cells of a location apart.
    pub splitters: Vec<(LocationId, Term)>,
}

impl Stage {
    /// How many times the work of a convex stage it deserves: more splitters make more cells.
    pub fn effort(&self, graph: &Graph) -> u64 {
        let splitters_each = self.splitters.len() / graph.locations.len().max(1);
        (1 + splitters_each as u64 / SPLITTERS_PER_EFFORT).min(MAX_EFFORT)
    }
}

/// How a sample was derived.
#[derive(PartialEq, Eq)]
struct Edge {
    /// The number of the newest cell in the body.
    source: Option<usize>,
    rule: usize,
    /// The literals that made the constraint true.
    path: Vec<Term>,
}

struct LocationCell<'a> {
    guard: Term,
    value: AbstractValue<'a>,
    claims: Vec<Term>,
    /// Cells are numbered as they are reached, so every loop has an edge into an older cell.
    number: usize,
    /// Joins along such edges since the last one along a forward edge or a new edge.
    laps: u32,
    /// The edge of each exact join.
    edges: Vec<Edge>,
}

struct Ascent<'a> {
    graph: &'a Graph<'a>,
    stage: &'a Stage,
    known: &'a LocationFacts,
    templates: &'a [ClaimTemplate],
    cells: Vec<Vec<LocationCell<'a>>>,
    /// For each location, the union of its cells.
    unions: Vec<Term>,
    reached: usize,
}

/// Facts that are inductive relative to the known ones. A location that would have too many cells is not
/// split; `None` if that leaves no location split.
pub(super) fn ascend(
    graph: &Graph,
    stage: &Stage,
    mined: &[Vec<Term>],
    known: &LocationFacts,
    budget: &Budget,
) -> Result<Option<LocationFacts>, Exhausted> {
    let mut templates = Vec::new();
    for (location, mined) in graph.locations.iter().zip(mined) {
        budget.spend((5 + 4 * location.formals.len() + 2 * mined.len()) as u64)?;
        templates.push(ClaimTemplate::new(graph.terms, location, stage.shapes, mined));
    }
    let mut stage = stage.clone();
    loop {
        let cells = graph.locations.iter().map(|_| Vec::new()).collect();
        let unions = vec![Term::FALSE; graph.locations.len()];
        let mut ascent = Ascent { graph, stage: &stage, known, templates: &templates, cells, unions, reached: 0 };
        let Some(crowded) = ascent.run(budget)? else { return Ok(Some(ascent.facts())) };
        stage.splitters.retain(|splitter| splitter.0 != crowded);
        if stage.splitters.is_empty() {
            return Ok(None);
        }
    }
}

impl Ascent<'_> {
    /// Stops early with a location that has too many cells.
    fn run(&mut self, budget: &Budget) -> Result<Option<LocationId>, Exhausted> {
        let (graph, terms) = (self.graph, self.graph.terms);
        let mut queries = Queries::new(graph);
        let mut pending: BTreeSet<usize> = (0..graph.rules.len()).collect();
        while let Some(index) = pending.pop_first() {
            budget.spend(1)?;
            let rule = &graph.rules[index];
            let Some(head) = &rule.head else { continue };
            let Some(mut assumptions) = self.premises(rule) else { continue };
            assumptions.push(!head.instance(terms, self.unions[head.location.0]));
            let (escapes, solver) = queries.check(index, &assumptions, budget)?;
            if !escapes {
                continue;
            }
            let mut values = FxHashMap::default();
            let mut value = |term: Term| values.entry(term).or_insert_with(|| solver.value(term)).clone();
            let mut point =
                |occurrence: &LocatedAtom| occurrence.arguments.iter().map(|&a| value(a)).collect::<Vec<_>>();
            let newest_source =
                rule.body.iter().filter_map(|source| self.cell_number(source.location, &point(source))).max();
            let mut sample = Derivable { point: point(head), region: None };
            let guard = self.guard(head.location, &sample.point);
            let mut edge = Edge { source: newest_source, rule: index, path: Vec::new() };
            if self.templates[head.location.0].shapes.polyhedra.is_some() {
                budget.spend(rule.size as u64 / 4)?;
                edge.path = implicant(terms, &[rule.constraint], &mut value);
                assumptions.pop();
                assumptions.push(head.instance(terms, guard));
                sample.region = path_image(terms, &edge.path, &assumptions, &head.arguments, &mut value, budget)?;
            }
            self.join(head.location, guard, &sample, edge, budget)?;
            if self.cells[head.location.0].len() > MAX_CELLS {
                return Ok(Some(head.location));
            }
            // Cells only grow, so the other rules that lead here stay satisfied.
            let reads = |rule: &usize| graph.rules[*rule].body.iter().any(|source| source.location == head.location);
            pending.extend(graph.mentions[head.location.0].iter().copied().filter(reads).chain([index]));
        }
        Ok(None)
    }

    /// What holds of the body of a rule; `None` if it has not been reached.
    fn premises(&self, rule: &Transfer) -> Option<Vec<Term>> {
        let terms = self.graph.terms;
        let mut premises = Vec::new();
        for source in &rule.body {
            let union = Some(self.unions[source.location.0]).filter(|&union| union != Term::FALSE)?;
            let formulas = terms.conjuncts(union).into_iter().chain(self.known.formulas(terms, source.location));
            premises.extend(formulas.map(|formula| source.instance(terms, formula)));
        }
        premises.sort_unstable();
        premises.dedup();
        Some(premises)
    }

    /// The formula that selects the cell of a point.
    fn guard(&self, id: LocationId, point: &[Rational]) -> Term {
        let terms = self.graph.terms;
        let mut literals: Vec<Term> = Vec::new();
        for &(_, splitter) in self.stage.splitters.iter().filter(|splitter| splitter.0 == id) {
            let literal = splitter.negated_if(!self.graph.location(id).holds(terms, splitter, point));
            if !literals.iter().any(|&other| subsumes(terms, other, literal)) {
                literals.retain(|&other| !subsumes(terms, literal, other));
                literals.push(literal);
            }
        }
        terms.and(literals)
    }

    fn cell_number(&self, id: LocationId, point: &[Rational]) -> Option<usize> {
        let guard = self.guard(id, point);
        self.cells[id.0].iter().find(|cell| cell.guard == guard).map(|cell| cell.number)
    }

    fn join(
        &mut self,
        id: LocationId,
        guard: Term,
        sample: &Derivable,
        edge: Edge,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let terms = self.graph.terms;
        let cells = &mut self.cells[id.0];
        if let Some(cell) = cells.iter_mut().find(|cell| cell.guard == guard) {
            if edge.source.is_none_or(|source| source < cell.number) || !cell.edges.contains(&edge) {
                cell.laps = 0;
            } else if !cell.value.gains_dimension(&sample.point) {
                cell.laps += 1;
            }
            let exact = cell.edges.len() < MAX_EXACT_JOINS && Some(cell.laps) <= self.templates[id.0].shapes.polyhedra;
            cell.edges.extend(exact.then_some(edge));
            cell.value.join(sample, if exact { JoinMode::Exact } else { JoinMode::Widening }, budget)?;
            cell.claims = cell.value.claims();
            budget.spend(2 * cell.claims.len() as u64)?;
        } else {
            let value = AbstractValue::new(terms, self.graph.location(id), &self.templates[id.0], sample, budget)?;
            cells.push(LocationCell {
                guard,
                claims: value.claims(),
                value,
                number: self.reached,
                laps: 0,
                edges: Vec::new(),
            });
            self.reached += 1;
        }
        self.unions[id.0] =
            terms.or(cells.iter().map(|cell| terms.and(cell.claims.iter().copied().chain([cell.guard]))));
        Ok(())
    }

    fn facts(&self) -> LocationFacts {
        let mut facts = LocationFacts::new(self.graph);
        for (id, cells) in self.graph.location_ids().zip(&self.cells) {
            facts.add(id, Fact { guard: Term::TRUE, claim: self.graph.terms.or(cells.iter().map(|cell| cell.guard)) });
            for cell in cells {
                cell.claims.iter().for_each(|&claim| facts.add(id, Fact { guard: cell.guard, claim }));
            }
        }
        facts
    }
}

/// For two literals that hold at one point: whether the first implies the second by bounding the same form.
fn subsumes(terms: &Terms, first: Term, second: Term) -> bool {
    let (Node::Compare { form: a, .. }, Node::Compare { form: b, .. }) = (terms.node(first), terms.node(second)) else {
        return false;
    };
    let Some((first, second)) = (a == b).then(|| terms.as_atom(first).zip(terms.as_atom(second))).flatten() else {
        return false;
    };
    match (first.relation, second.relation) {
        (Relation::Eq, _) => true,
        (Relation::Le | Relation::Lt, Relation::Le | Relation::Lt) => {
            first.lhs.monomials() == second.lhs.monomials()
                && (first.lhs.constant, first.relation) >= (second.lhs.constant, second.relation)
        }
        _ => false,
    }
}

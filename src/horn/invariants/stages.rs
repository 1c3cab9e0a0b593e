//! The analyses to try, from cheap to expensive.

use super::ascent::Stage;
use super::domain::ClaimShapes;
use super::graph::{Graph, LocationId};
use super::mining::{Family, Mined, Miner};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Comparison, Node, Sort, Term, Terms};

const MAX_FAMILIES: usize = 24;
/// More than there are families, since many seeds lie in the family of an earlier one.
const MAX_SEEDS: usize = 4 * MAX_FAMILIES;
/// The first families are also tried in pairs.
const PAIRED_FAMILIES: usize = 6;
/// When a location is split by all its conditions at once, only the first ones count.
const MAX_JOINT_SPLITTERS: usize = 8;

const EQUALITIES: ClaimShapes = ClaimShapes {
    affine: false,
    intervals: false,
    mined: false,
    thorough: false,
    octagons: false,
    congruences: false,
    grids: false,
    polyhedra: None,
};
const INTERVALS: ClaimShapes = ClaimShapes { intervals: true, ..EQUALITIES };
const BOUNDS: ClaimShapes = ClaimShapes { mined: true, ..INTERVALS };
const AFFINE: ClaimShapes = ClaimShapes { affine: true, ..EQUALITIES };
const AFFINE_BOUNDS: ClaimShapes = ClaimShapes { affine: true, thorough: true, ..BOUNDS };
const CONGRUENCES: ClaimShapes = ClaimShapes { congruences: true, ..AFFINE_BOUNDS };
const POLYHEDRA: ClaimShapes = ClaimShapes { octagons: true, polyhedra: Some(2), ..AFFINE_BOUNDS };
const EVERYTHING: ClaimShapes = ClaimShapes { congruences: true, ..POLYHEDRA };

/// Whether some location is wide, and whether some is not. One without arguments counts as neither.
fn widths(graph: &Graph) -> (bool, bool) {
    let with_arguments = || graph.locations.iter().filter(|location| !location.numeric(graph.terms).is_empty());
    let has_wide = with_arguments().any(|location| location.is_wide(graph.terms));
    (has_wide, !has_wide || with_arguments().any(|location| !location.is_wide(graph.terms)))
}

fn formals(graph: &Graph, sort: Sort) -> impl Iterator<Item = (LocationId, Term)> {
    let all = graph.location_ids().flat_map(|id| graph.location(id).formals.iter().map(move |&formal| (id, formal)));
    all.filter(move |&(_, formal)| graph.terms.sort(formal) == Some(sort))
}

fn has_formal(graph: &Graph, sort: Sort) -> bool {
    formals(graph, sort).next().is_some()
}

/// The stages with one cell for each location.
pub(super) fn convex(graph: &Graph) -> Vec<Stage> {
    let (has_wide, has_narrow) = widths(graph);
    let mut shapes = if has_wide { vec![EQUALITIES, INTERVALS, BOUNDS] } else { Vec::new() };
    if has_narrow {
        shapes.extend([AFFINE, AFFINE_BOUNDS]);
        shapes.extend(has_formal(graph, Sort::Int).then_some(CONGRUENCES));
        shapes.push(POLYHEDRA);
        // A second ascent assumes the result of the first, and so wins back what widening lost.
        shapes.push(ClaimShapes { polyhedra: Some(4), ..EVERYTHING });
    }
    shapes.into_iter().map(|shapes| Stage { shapes, splitters: Vec::new() }).collect()
}

/// The stages that tell cases apart.
pub(super) fn disjunctive(
    graph: &Graph,
    miner: &mut Miner,
    mined: &Mined,
    budget: &Budget,
) -> Result<Vec<Stage>, Exhausted> {
    let terms = graph.terms;
    let enumerations = mined.enumerations.iter().filter(|enumeration| enumeration.1.len() > 2).take(MAX_FAMILIES);
    let by_value: Vec<Family> =
        enumerations.map(|(location, cases)| cases.iter().map(|&case| (*location, case)).collect()).collect();
    let done = convex(graph);
    let mut stages = Vec::new();
    let mut add = |shapes, mut splitters: Family| {
        splitters.sort_unstable();
        splitters.dedup();
        let stage = Stage { shapes, splitters };
        if !stages.contains(&stage) && !done.contains(&stage) {
            stages.push(stage);
        }
    };
    let (has_wide, has_narrow) = widths(graph);
    if has_wide {
        let booleans = booleans(graph);
        add(BOUNDS, booleans.clone());
        for family in by_value.iter().take(PAIRED_FAMILIES) {
            add(BOUNDS, [&family[..], &booleans].concat());
            add(BOUNDS, family.clone());
        }
        add(AFFINE, Vec::new());
    }
    if !has_narrow {
        return Ok(stages);
    }
    let conditions = families(terms, miner, &mined.conditions, budget)?;
    let effects = families(terms, miner, &mined.effects, budget)?;
    let parities = families(terms, miner, &parities(graph), budget)?;
    let joint = joint_family(sides(terms, mined.conditions.clone()).into_iter().chain(conditions.concat()), budget)?;

    add(POLYHEDRA, [by_value.concat(), booleans(graph)].concat());
    conditions.iter().for_each(|family| add(POLYHEDRA, family.clone()));
    by_value.iter().for_each(|family| add(EVERYTHING, family.clone()));
    add(POLYHEDRA, joint.clone());
    if has_formal(graph, Sort::Int) {
        conditions.iter().for_each(|family| add(EVERYTHING, family.clone()));
        add(EVERYTHING, joint.clone());
    }
    let grids = ClaimShapes { grids: true, ..CONGRUENCES };
    if has_formal(graph, Sort::Real) {
        add(grids, Vec::new());
    }
    parities.iter().chain(&effects).for_each(|family| add(EVERYTHING, family.clone()));
    let paired = &conditions[..conditions.len().min(PAIRED_FAMILIES)];
    for (index, first) in paired.iter().enumerate() {
        for second in paired[index + 1..].iter().chain(parities.iter().take(PAIRED_FAMILIES)) {
            add(EVERYTHING, [&first[..], second].concat());
        }
    }
    if has_formal(graph, Sort::Real) {
        add(grids, joint.clone());
    }
    add(ClaimShapes { polyhedra: Some(8), ..EVERYTHING }, joint);
    Ok(stages)
}

/// The families that the first seeds spread to. A seed that is in an earlier family starts none.
fn families(
    terms: &Terms,
    miner: &mut Miner,
    seeds: &[(LocationId, Term)],
    budget: &Budget,
) -> Result<Vec<Family>, Exhausted> {
    let mut families: Vec<Family> = Vec::new();
    for &seed in seeds.iter().take(MAX_SEEDS) {
        if families.len() < MAX_FAMILIES && !families.iter().any(|family| family.contains(&seed)) {
            families.push(miner.spread(seed, budget)?);
        }
    }
    Ok(families.into_iter().map(|family| sides(terms, family)).collect())
}

/// The first few splitters of each location, as one family.
fn joint_family(splitters: impl Iterator<Item = (LocationId, Term)>, budget: &Budget) -> Result<Family, Exhausted> {
    let mut joint = Family::new();
    for splitter in splitters {
        budget.spend(1 + joint.len() as u64 / 64)?;
        let has_room = || joint.iter().filter(|other| other.0 == splitter.0).count() < MAX_JOINT_SPLITTERS;
        if !joint.contains(&splitter) && has_room() {
            joint.push(splitter);
        }
    }
    Ok(joint)
}

/// Replaces each linear equation by its two bounds, since a disequality is not convex.
fn sides(terms: &Terms, family: Family) -> Family {
    let is_linear = |form| terms.linear(form).variables().all(|leaf| terms.as_variable(leaf).is_some());
    let sides = |(location, formula): (LocationId, Term)| match terms.node(formula) {
        Node::Compare { form, comparison: Comparison::Equal, bound } if is_linear(*form) => {
            let side = |comparison| (location, terms.bound(*form, comparison, bound.clone()).positive());
            vec![side(Comparison::AtMost), side(Comparison::AtLeast)]
        }
        _ => vec![(location, formula)],
    };
    family.into_iter().flat_map(sides).collect()
}

/// That an integer argument is even, for each one.
fn parities(graph: &Graph) -> Family {
    let terms = graph.terms;
    let even = |formal| terms.equal(terms.modulo(formal, &Rational::from(2)), terms.number(Rational::ZERO));
    formals(graph, Sort::Int).map(|(location, formal)| (location, even(formal))).collect()
}

/// The Boolean arguments, which may encode a program counter; none of a location that has many.
fn booleans(graph: &Graph) -> Family {
    let terms = graph.terms;
    let booleans: Family =
        formals(graph, Sort::Bool).map(|(location, formal)| (location, terms.holds(formal))).collect();
    booleans
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|of_one| of_one.len() <= MAX_JOINT_SPLITTERS)
        .flatten()
        .copied()
        .collect()
}

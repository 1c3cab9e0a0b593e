//! Features from the clauses: their own atoms, and the images and preimages of those.
//!
//! A clause's constraint is projected onto the arguments of each of its literals. Each border found for
//! one literal is then carried through the clause to the others: from `x ≥ 1` and `z = x + y` with
//! `y ≥ 1` comes `z ≥ 2`. The search is breadth first, so the list is fair and ascends in cost.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::feature::{Feature, Offer, numeric_positions};
use super::sample::Sample;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Clause, Literal, Sort, Term};
use crate::lra::{Cube, Guard, Leaves};
use crate::scl::extract::cells::at_positions;

/// The cases of one constraint that are projected, and the steps for one projection.
const MAX_CASES: usize = 24;
const PROJECTION_STEPS: u64 = 4000;
/// The region of a unit clause is carried along whole for so many steps, and border by border after that.
const WHOLE_DEPTH: u32 = 5;
/// A feature costs more with each step that it was carried along, up to so many.
const COSTLY_DEPTH: u32 = 8;
/// Where sharing atoms would make more offers than this, they reach other predicates as images only.
const MAX_SHARED: usize = 4000;

/// Part of the space of a predicate, whose images are still to be taken.
struct Region {
    predicate: usize,
    cube: Cube,
    depth: u32,
    is_whole: bool,
}

pub(super) struct Images {
    offers: Vec<Offer>,
    /// How many offers come straight from the clauses.
    pub own: usize,
    guards: Vec<Guard>,
    pending: VecDeque<Region>,
    features: FxHashSet<(usize, Feature)>,
    regions: FxHashSet<(usize, Cube)>,
    /// If given, comparisons in other directions are passed over.
    directions: Option<FxHashSet<Vec<(u32, Rational)>>>,
}

impl Images {
    pub fn all(sample: &Sample, budget: &Budget) -> Result<Images, Exhausted> {
        Images::new(sample, None, budget)
    }

    /// Only what is parallel to an atom that a constraint puts on the arguments of one literal. A fact
    /// such as `P(0, 5)` suggests no direction.
    pub fn parallel(sample: &Sample, budget: &Budget) -> Result<Images, Exhausted> {
        let terms = &*sample.system.terms;
        let mut directions = FxHashSet::default();
        for clause in &sample.system.clauses {
            let formulas = terms.subterms(clause.constraint.iter().copied(), |term| terms.is_formula(term));
            for atom in formulas.into_iter().filter_map(|formula| terms.as_atom(formula)) {
                for literal in &clause.literals {
                    let sorts = &sample.system.predicates[&literal.predicate];
                    let form = at_positions(terms, &atom.lhs, literal);
                    let feature = form.and_then(|form| Feature::test(&Atom::new(form, Relation::Le), sorts));
                    directions.extend(feature.as_ref().and_then(Feature::direction).map(<[_]>::to_vec));
                }
            }
        }
        Images::new(sample, Some(directions), budget)
    }

    fn new(
        sample: &Sample,
        directions: Option<FxHashSet<Vec<(u32, Rational)>>>,
        budget: &Budget,
    ) -> Result<Images, Exhausted> {
        let (system, terms) = (sample.system, &*sample.system.terms);
        let guard = |clause: &Clause| Guard::new(terms, &clause.constraint, terms.formals(&clause.sorts));
        let mut images = Images {
            offers: Vec::new(),
            own: 0,
            guards: system.clauses.iter().map(guard).collect(),
            pending: VecDeque::new(),
            features: FxHashSet::default(),
            regions: FxHashSet::default(),
            directions,
        };
        for (predicate, (_, sorts)) in sample.predicates.iter().enumerate() {
            for (position, _) in (0..).zip(*sorts).filter(|(_, sort)| sort.size().is_some()) {
                images.offers.push(Offer { predicate, feature: Feature::Element(position), cost: 1 });
            }
        }
        for (position, clause) in system.clauses.iter().enumerate() {
            let Some(base) = images.guards[position].base.clone() else { continue };
            for literal in &clause.literals {
                images.project(sample, position, base.clone(), literal, (0, clause.literals.len() == 1), budget)?;
            }
        }
        images.share(sample, budget)?;
        images.own = images.offers.len();
        Ok(images)
    }

    /// Predicates with the same sorts usually speak of the same things, so each gets the others' atoms.
    fn share(&mut self, sample: &Sample, budget: &Budget) -> Result<(), Exhausted> {
        let own = self.offers.clone();
        if own.len() * sample.predicates.len() > MAX_SHARED {
            return Ok(());
        }
        for offer in own {
            let Feature::Test(atom) = &offer.feature else { continue };
            budget.spend(sample.predicates.len() as u64)?;
            let sorts = sample.predicates[offer.predicate].1;
            for other in (0..sample.predicates.len()).filter(|&other| sample.predicates[other].1 == sorts) {
                self.take(sample, other, atom, 1);
            }
        }
        Ok(())
    }

    /// The first so many offers, or all if there are fewer.
    pub fn first(&mut self, count: usize, sample: &Sample, budget: &Budget) -> Result<&[Offer], Exhausted> {
        while self.offers.len() < count
            && let Some(region) = self.pending.pop_front()
        {
            self.carry(sample, &region, budget)?;
        }
        Ok(&self.offers[..count.min(self.offers.len())])
    }

    fn carry(&mut self, sample: &Sample, region: &Region, budget: &Budget) -> Result<(), Exhausted> {
        let symbol = sample.predicates[region.predicate].0;
        budget.spend(sample.system.clauses.len() as u64 / 8)?;
        for (position, clause) in sample.system.clauses.iter().enumerate() {
            for source in clause.literals.iter().filter(|literal| literal.predicate == symbol) {
                let mut start = self.guards[position].base.clone();
                start.take_if(|start| !start.meet(&region.cube, &source.arguments));
                let Some(start) = start else { continue };
                for target in clause.literals.iter().filter(|target| *target != source) {
                    let kind = (region.depth + 1, region.is_whole && region.depth < WHOLE_DEPTH);
                    self.project(sample, position, start.clone(), target, kind, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Takes in the borders of the clause's constraint within a cube, as seen from one literal.
    fn project(
        &mut self,
        sample: &Sample,
        clause: usize,
        within: Cube,
        literal: &Literal,
        (depth, is_whole): (u32, bool),
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let guard = &self.guards[clause];
        let mut cubes = Vec::new();
        let collect = |case: Cube| {
            let shadows = case.shadows(&literal.arguments, &guard.sorts, budget)?;
            cubes.extend(shadows.into_iter().map(|shadow| shadow.cube.image(&literal.arguments)));
            Ok(if cubes.len() < MAX_CASES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        budget.spend(4)?;
        let _ = budget.within(PROJECTION_STEPS, || guard.for_each_case(within, budget, collect))?;
        let predicate = sample.position(literal.predicate);
        for mut cube in cubes {
            if budget.within(PROJECTION_STEPS, || cube.simplify(budget))? != Some(true) {
                continue;
            }
            for atom in cube.all_atoms() {
                self.take(sample, predicate, &atom, depth);
            }
            if is_whole {
                self.queue(Region { predicate, cube, depth, is_whole });
            }
        }
        Ok(())
    }

    fn take(&mut self, sample: &Sample, predicate: usize, atom: &Atom<u32>, depth: u32) {
        let sorts = sample.predicates[predicate].1;
        if atom.lhs.variables().all(|position| sorts[position as usize].size().is_some()) {
            return;
        }
        for feature in borders(atom, sorts) {
            let is_askew =
                self.directions.as_ref().zip(feature.direction()).is_some_and(|(all, own)| !all.contains(own));
            if is_askew || !self.features.insert((predicate, feature.clone())) {
                continue;
            }
            if let Feature::Test(atom) = &feature {
                let sides = [Some(atom.clone()), atom.negated().filter(|_| atom.relation != Relation::Eq)];
                for side in sides.into_iter().flatten() {
                    let mut cube = Cube::of_sorts(sorts);
                    if cube.add(side) {
                        self.queue(Region { predicate, cube, depth, is_whole: false });
                    }
                }
            }
            self.offers.push(Offer { predicate, feature, cost: 2 + depth.min(COSTLY_DEPTH) });
        }
    }

    fn queue(&mut self, region: Region) {
        if self.regions.insert((region.predicate, region.cube.clone())) {
            self.pending.push_back(region);
        }
    }
}

/// The features that an atom suggests. An equation also has its two sides.
fn borders(atom: &Atom<u32>, sorts: &[Sort]) -> Vec<Feature> {
    let relations = match atom.relation {
        Relation::Eq | Relation::Ne => &[Relation::Le, Relation::Lt, Relation::Eq][..],
        _ => &[atom.relation],
    };
    relations.iter().filter_map(|&relation| Feature::test(&Atom::new(atom.lhs.clone(), relation), sorts)).collect()
}

/// The comparisons in a formula over the formals of a predicate, as offers.
pub(super) fn offers_from(sample: &Sample, predicate: usize, formula: Term) -> Vec<Offer> {
    let (terms, sorts) = (&*sample.system.terms, sample.predicates[predicate].1);
    let mut leaves = Leaves::new(terms.formals(sorts));
    let formulas = terms.subterms([formula], |term| terms.is_formula(term));
    let atoms = formulas.into_iter().filter_map(|formula| leaves.atom(terms, formula));
    let atoms = atoms.filter(|atom| atom.lhs.variables().all(|position| (position as usize) < sorts.len()));
    atoms.flat_map(|atom| borders(&atom, sorts)).map(|feature| Offer { predicate, feature, cost: 2 }).collect()
}

/// How each numeric argument compares with 0 and with each other one.
pub(super) fn orders(sample: &Sample) -> Vec<Offer> {
    let mut offers = Vec::new();
    for (predicate, (_, sorts)) in sample.predicates.iter().enumerate() {
        let positions = numeric_positions(sorts);
        for (index, &later) in positions.iter().enumerate() {
            let differences = positions[..index].iter().map(|&earlier| Linear::difference(earlier, later));
            for form in differences.chain([Linear::variable(later)]) {
                let features = borders(&Atom::new(form, Relation::Eq), sorts);
                offers.extend(features.into_iter().map(|feature| Offer { predicate, feature, cost: 4 }));
            }
        }
    }
    offers
}

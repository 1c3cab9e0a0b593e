//! Generalises the trail of a stuck state to a candidate model.
//!
//! A propagated literal gets the projection of its clause's constraint, within the regions of the
//! literals that justify it. A decision gets its cell. Trail points keep their own values; elsewhere
//! earlier regions win, and what none covers is false. Nothing here enters U.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cells;
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::Symbol;
use crate::lra::{Cube, Guard};
use crate::scl::state::{Origin, Storage, TrailEntry};
use crate::scl::{ClauseId, State};
use crate::verify::Extents;

/// The steps that one projection may take before the cell stands in for it.
const PROJECTION_STEPS: u64 = 5000;

/// A trail literal with its point and its region.
struct Claim {
    is_true: bool,
    point: Vec<Rational>,
    region: Cube,
}

impl<S: Storage> State<S> {
    pub(super) fn generalize(&self, cells: &Cells, budget: &Budget) -> Result<Extents, Exhausted> {
        let witness = self.witness();
        let (mut claims, mut guards) = (Vec::new(), FxHashMap::default());
        let mut by_predicate: BTreeMap<Symbol, Vec<usize>> = BTreeMap::new();
        for entry in self.trail.iter() {
            budget.spend(2)?;
            let (predicate, arguments) = self.atoms.get(entry.literal.atom());
            let sorts = &self.shared.set.system.predicates[&predicate];
            let point: Vec<Rational> = arguments.iter().map(|constant| self.value_under(&witness, *constant)).collect();
            let region = if sorts.iter().all(|sort| sort.size().is_some()) {
                Some(Cube::of_point(&point))
            } else {
                budget
                    .within(PROJECTION_STEPS, || self.projection(entry, &point, &claims, &mut guards, budget))?
                    .flatten()
            };
            by_predicate.entry(predicate).or_default().push(claims.len());
            let region = region.unwrap_or_else(|| cells.around(predicate, sorts, &point));
            claims.push(Claim { is_true: entry.literal.is_positive(), point, region });
        }
        let extent = |(predicate, own): (Symbol, Vec<usize>)| {
            Ok((predicate, true_regions(own.iter().map(|&i| &claims[i]), budget)?))
        };
        by_predicate.into_iter().map(extent).collect()
    }

    /// The part of the projection that has the literal's point.
    fn projection(
        &self,
        entry: TrailEntry,
        point: &[Rational],
        earlier: &[Claim],
        guards: &mut FxHashMap<ClauseId, Guard>,
        budget: &Budget,
    ) -> Result<Option<Cube>, Exhausted> {
        let Some(Origin::Instance { clause: id, grounding }) = entry.reason.map(|reason| self.closures.origin(reason))
        else {
            return Ok(None);
        };
        let clause = self.shared.clause(*id);
        let guard = &*guards.entry(*id).or_insert_with(|| self.guard(clause));
        let (Some(mut join), mut own) = (guard.base.clone(), None) else { return Ok(None) };
        for literal in &clause.literals {
            let arguments = self.arguments(literal, |variable| Some(grounding[variable as usize]));
            match arguments.and_then(|arguments| self.atoms.find(literal.predicate, &arguments)) {
                Some(atom) if atom == entry.literal.atom() => own = Some(&literal.arguments),
                Some(atom)
                    if join.meet(&earlier[self.trail.place(atom).position as usize].region, &literal.arguments) => {}
                _ => return Ok(None),
            }
        }
        let Some(own) = own else { return Ok(None) };
        let found = guard.for_each_case(join, budget, |case| {
            let mut images = case.shadows(own, &guard.sorts, budget)?.into_iter().map(|shadow| shadow.cube.image(own));
            Ok(images.find(|image| image.holds(point)).map_or(ControlFlow::Continue(()), ControlFlow::Break))
        })?;
        let Some(mut region) = found.break_value() else { return Ok(None) };
        Ok(region.simplify(budget)?.then_some(region))
    }
}

/// Where one predicate is true, given its claims in the order of the trail.
fn true_regions<'a>(claims: impl Iterator<Item = &'a Claim> + Clone, budget: &Budget) -> Result<Vec<Cube>, Exhausted> {
    let without = |pieces: Vec<Cube>, hole: &Cube| -> Result<Vec<Cube>, Exhausted> {
        budget.spend(pieces.len() as u64)?;
        Ok(pieces.iter().flat_map(|piece| piece.minus(hole)).collect())
    };
    let mut regions = Vec::new();
    let mut refused = Vec::new();
    let mut seen = FxHashSet::default();
    for claim in claims.clone().filter(|claim| !claim.region.is_point() && seen.insert(&claim.region)) {
        if claim.is_true {
            regions.extend(refused.iter().copied().try_fold(vec![claim.region.clone()], without)?);
        } else {
            refused.push(&claim.region);
        }
    }
    let mut points = Vec::new();
    for claim in claims {
        budget.spend(regions.len() as u64 / 8)?;
        match (claim.is_true, regions.iter().any(|region| region.holds(&claim.point))) {
            (true, false) => points.push(Cube::of_point(&claim.point)),
            (false, true) => regions = without(regions, &Cube::of_point(&claim.point))?,
            _ => {}
        }
    }
    regions.extend(points);
    Ok(regions)
}

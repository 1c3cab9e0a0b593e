//! Makes a union of regions small: joins neighbours, and drops what others cover.

use rustc_hash::FxHashMap;

use super::{Cube, Interval, RegionIndex, Side};
use crate::arith::{Atom, Rational};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Sort};

/// Up to this many regions, pairs are also joined along slanted borders, which takes the simplex.
const FEW_REGIONS: usize = 12;

/// The same union in fewer regions. The regions are normalised, over variables of these sorts.
pub(crate) fn merge(mut regions: Vec<Cube>, sorts: &[Sort], budget: &Budget) -> Result<Vec<Cube>, Exhausted> {
    loop {
        let before = regions.len();
        if before < 2 {
            return Ok(regions);
        }
        for (variable, sort) in (0..).zip(sorts).filter(|(_, sort)| !matches!(sort, Sort::Finite { .. })) {
            budget.spend(regions.len() as u64)?;
            regions = join_along(regions, variable, sort.is_integral());
        }
        if regions.len() == before {
            break;
        }
    }
    regions = drop_covered(regions, budget)?;
    if regions.len() <= FEW_REGIONS && !regions.iter().all(Cube::is_point) && sorts.iter().all(|s| s.size().is_none()) {
        join_convex_pairs(&mut regions, sorts, budget)?;
    }
    Ok(regions)
}

/// Joins the regions that differ only in touching intervals of one variable.
fn join_along(regions: Vec<Cube>, variable: u32, is_integral: bool) -> Vec<Cube> {
    let mut groups: FxHashMap<Cube, (usize, Vec<Interval>)> = FxHashMap::default();
    for mut region in regions {
        let mut interval = std::mem::take(&mut region.dimensions[variable as usize].interval);
        interval.whole |= is_integral && region.root(variable) == variable;
        let rank = groups.len();
        groups.entry(region).or_insert((rank, Vec::new())).1.push(interval);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_unstable_by_key(|group| group.1.0);
    let mut joined = Vec::new();
    for (rest, (_, mut intervals)) in groups {
        intervals.sort_unstable_by(|a, b| (a.whole, &a.lower).cmp(&(b.whole, &b.lower)));
        intervals.dedup_by(|next, last| {
            let joins = last.whole == next.whole && touches(last, next);
            if joins && next.reaches_beyond(last) {
                last.upper = next.upper.take();
            }
            joins
        });
        for (interval, mut region) in intervals.iter().zip(std::iter::repeat_n(rest, intervals.len())) {
            region.dimensions[variable as usize].interval = interval.clone();
            joined.push(region);
        }
    }
    joined
}

/// Whether nothing lies between an interval and one that starts no earlier.
fn touches(first: &Interval, second: &Interval) -> bool {
    let (Some(end), Some(start)) = (&first.upper, &second.lower) else { return true };
    if first.whole {
        return start.value <= &end.value + Rational::ONE;
    }
    start.value < end.value || (start.value == end.value && (start.side == Side::At || end.side == Side::At))
}

fn drop_covered(regions: Vec<Cube>, budget: &Budget) -> Result<Vec<Cube>, Exhausted> {
    let mut index = RegionIndex::default();
    (0..).zip(&regions).for_each(|(id, region)| index.insert(id, region));
    let mut alive = vec![true; regions.len()];
    for (position, region) in regions.iter().enumerate() {
        budget.spend(1)?;
        let Some(point) = region.sample(budget)? else {
            alive[position] = false;
            continue;
        };
        for other in index.around(&point).into_iter().map(|id| id as usize) {
            if other != position
                && alive[other]
                && regions[other].holds(&point)
                && regions[other].contains(region, budget)?
            {
                alive[position] = false;
                break;
            }
        }
    }
    Ok(regions.into_iter().zip(alive).filter_map(|(region, alive)| alive.then_some(region)).collect())
}

fn join_convex_pairs(regions: &mut Vec<Cube>, sorts: &[Sort], budget: &Budget) -> Result<(), Exhausted> {
    let mut pending = std::mem::take(regions);
    pending.reverse();
    'next: while let Some(region) = pending.pop() {
        for position in 0..regions.len() {
            if let Some(union) = convex_union(&regions[position], &region, sorts, budget)? {
                regions.remove(position);
                pending.push(union);
                continue 'next;
            }
        }
        regions.push(region);
    }
    Ok(())
}

/// The cube of the borders that hold for both regions, if it is their union.
fn convex_union(a: &Cube, b: &Cube, sorts: &[Sort], budget: &Budget) -> Result<Option<Cube>, Exhausted> {
    use crate::arith::Relation::{Eq, Le, Whole};
    let is_special = |cube: &Cube| {
        cube.atoms.iter().any(|atom| atom.relation == Whole)
            || cube.variables().any(|v| cube.interval(v).whole && !sorts[v as usize].is_integral())
    };
    let identity: Vec<Argument> = a.variables().map(Argument::Variable).collect();
    let apart = |x: &Interval, y: &Interval| x.lower <= y.lower && !touches(x, y);
    let is_apart = |v: u32| apart(a.interval(v), b.interval(v)) || apart(b.interval(v), a.interval(v));
    if is_special(a) || is_special(b) || a.variables().any(is_apart) {
        return Ok(None);
    }
    let mut envelope = Cube::of_sorts(sorts);
    for (own, other) in [(a, b), (b, a)] {
        let halves = |atom: Atom<u32>| match atom.relation {
            Eq => vec![Atom::new(atom.lhs.clone().negated(), Le), Atom::new(atom.lhs, Le)],
            _ => vec![atom],
        };
        for atom in own.all_atoms().flat_map(halves) {
            let mut half = Cube::of_sorts(sorts);
            if half.add(atom) && half.contains(other, budget)? && !envelope.meet(&half, &identity) {
                return Ok(None);
            }
        }
    }
    for piece in envelope.minus(a) {
        if piece.sample(budget)?.is_some() && !b.contains(&piece, budget)? {
            return Ok(None);
        }
    }
    Ok(envelope.simplify(budget)?.then_some(envelope))
}

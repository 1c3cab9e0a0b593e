//! Makes a union of regions small: joins neighbours, and drops what others cover.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Cube, Interval, RegionIndex, Side};
use crate::arith::{Atom, Rational};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Sort};

/// Up to this many regions, pairs are also joined along slanted borders, which takes the simplex.
const FEW_REGIONS: usize = 12;
/// Among more regions than this, consecutive whole values of a Real variable become one range too.
const MANY_REGIONS: usize = 32;

/// The same union in fewer regions. The regions are normalised, over variables of these sorts.
pub(crate) fn merge(regions: Vec<Cube>, sorts: &[Sort], budget: &Budget) -> Result<Vec<Cube>, Exhausted> {
    let merged = merge_tagged(regions.into_iter().map(|region| (region, ())).collect(), sorts, budget, |_, _| ())?;
    let mut regions: Vec<Cube> = merged.into_iter().map(|entry| entry.0).collect();
    if regions.len() <= FEW_REGIONS && !regions.iter().all(Cube::is_point) && sorts.iter().all(|s| s.size().is_none()) {
        join_convex_pairs(&mut regions, sorts, budget)?;
    }
    Ok(regions)
}

/// Joins regions along the axes only. `unite` gives the tag of a union from the tags of its parts.
pub(crate) fn merge_tagged<T: Copy>(
    regions: Vec<(Cube, T)>,
    sorts: &[Sort],
    budget: &Budget,
    mut unite: impl FnMut(&Cube, Vec<T>) -> T,
) -> Result<Vec<(Cube, T)>, Exhausted> {
    if regions.len() < 2 {
        return Ok(regions);
    }
    let is_large = regions.len() > MANY_REGIONS;
    let mut entries: Vec<Mergeable<T>> = regions.into_iter().map(Mergeable::new).collect();
    // The values of an enumeration have no order to make ranges in.
    let axes: Vec<(u32, Sort)> =
        (0..).zip(sorts.iter().copied()).filter(|axis| !matches!(axis.1, Sort::Finite { .. })).collect();
    let mut idle = 0;
    for &(variable, sort) in axes.iter().rev().cycle() {
        if idle == axes.len() {
            break;
        }
        let before = entries.len();
        budget.spend(1 + before as u64 / 4)?;
        if !sort.is_integral() {
            join_along(&mut entries, variable, false, &mut unite);
        }
        if sort.is_integral() || is_large {
            join_along(&mut entries, variable, true, &mut unite);
        }
        idle = if entries.len() < before { 1 } else { idle + 1 };
    }
    drop_covered(entries.into_iter().map(|entry| (entry.cube, entry.tag)).collect(), budget)
}

/// A region with the sum of its parts' hashes, so that the hash without one interval is at hand.
struct Mergeable<T> {
    cube: Cube,
    tag: T,
    hash: u64,
}

fn part_hash(cube: &Cube, variable: u32) -> u64 {
    let hash = FxBuildHasher.hash_one((variable, &cube.dimensions[variable as usize]));
    (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<T> Mergeable<T> {
    fn new((cube, tag): (Cube, T)) -> Mergeable<T> {
        let hash =
            cube.variables().fold(FxBuildHasher.hash_one(&cube.atoms), |sum, v| sum.wrapping_add(part_hash(&cube, v)));
        Mergeable { cube, tag, hash }
    }
}

/// Joins the regions that differ only in touching intervals of one variable: those of whole numbers,
/// or else those of rationals.
fn join_along<T: Copy>(
    entries: &mut Vec<Mergeable<T>>,
    variable: u32,
    whole: bool,
    unite: &mut impl FnMut(&Cube, Vec<T>) -> T,
) {
    let takes_part = |cube: &Cube| {
        cube.root(variable) == variable
            && if whole { cube.interval(variable).is_whole() } else { !cube.interval(variable).whole }
    };
    let keyed = entries.iter().enumerate().filter(|(_, entry)| takes_part(&entry.cube));
    let mut keys: Vec<(u64, usize)> =
        keyed.map(|(i, entry)| (entry.hash.wrapping_sub(part_hash(&entry.cube, variable)), i)).collect();
    keys.sort_unstable();
    let mut is_absorbed = vec![false; entries.len()];
    for group in keys.chunk_by_mut(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        group.sort_by(|a, b| {
            entries[a.1].cube.interval(variable).lower.cmp(&entries[b.1].cube.interval(variable).lower)
        });
        let mut rest = &group[..];
        while let [(hash, first), others @ ..] = rest {
            let (own, mut count) = (&entries[*first].cube, 0);
            let mut union = Interval { whole, ..own.interval(variable).clone() };
            let mut parts = vec![entries[*first].tag];
            while let Some(next) = others.get(count).map(|key| &entries[key.1])
                && touches(&union, next.cube.interval(variable))
                && differ_only_in(own, &next.cube, variable)
            {
                if next.cube.interval(variable).reaches_beyond(&union) {
                    union.upper.clone_from(&next.cube.interval(variable).upper);
                    parts.push(next.tag);
                }
                is_absorbed[others[count].1] = true;
                count += 1;
            }
            if parts.len() > 1 {
                let entry = &mut entries[*first];
                entry.cube.dimensions[variable as usize].interval = union;
                (entry.hash, entry.tag) =
                    (hash.wrapping_add(part_hash(&entry.cube, variable)), unite(&entry.cube, parts));
            }
            rest = &others[count..];
        }
    }
    let mut marks = is_absorbed.into_iter();
    entries.retain(|_| marks.next() == Some(false));
}

fn differ_only_in(a: &Cube, b: &Cube, variable: u32) -> bool {
    a.atoms == b.atoms && a.variables().all(|v| v == variable || a.dimensions[v as usize] == b.dimensions[v as usize])
}

/// Whether nothing lies between an interval and one that starts no earlier.
fn touches(first: &Interval, second: &Interval) -> bool {
    let (Some(end), Some(start)) = (&first.upper, &second.lower) else { return true };
    if first.whole {
        return start.value <= &end.value + Rational::ONE;
    }
    start.value < end.value || (start.value == end.value && (start.side == Side::At || end.side == Side::At))
}

fn drop_covered<T>(regions: Vec<(Cube, T)>, budget: &Budget) -> Result<Vec<(Cube, T)>, Exhausted> {
    let mut index = RegionIndex::default();
    (0..).zip(&regions).filter(|(_, entry)| !entry.0.is_point()).for_each(|(id, entry)| index.insert(id, &entry.0));
    let mut alive = vec![true; regions.len()];
    for (position, (region, _)) in regions.iter().enumerate() {
        budget.spend(1)?;
        let Some(point) = region.sample(budget)? else {
            alive[position] = false;
            continue;
        };
        for other in index.around(&point).into_iter().map(|id| id as usize) {
            let cover = &regions[other].0;
            if other != position && alive[other] && cover.holds(&point) && cover.contains(region, budget)? {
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

//! The regions that have been derived, with their sources, and the living ones of each relation.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::rule::{Pattern, RelationId};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Sort};
use crate::lra::{Cube, RegionIndex, merge_tagged};

/// So few regions are scanned rather than looked up.
const FEW: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RegionId(pub u32);

/// A body position with the region that was joined there.
pub(super) type Parent = (u32, RegionId);

pub(super) struct Join {
    pub rule: u32,
    /// In the order of the join.
    pub parents: SmallVec<[Parent; 2]>,
    /// Which of the join's shadows the region is.
    pub shadow: u32,
}

pub(super) enum Source {
    Join(Join),
    Union(Vec<RegionId>),
}

impl Source {
    pub fn parents(&self) -> Vec<RegionId> {
        match self {
            Source::Join(join) => join.parents.iter().map(|parent| parent.1).collect(),
            Source::Union(parts) => parts.clone(),
        }
    }
}

pub(super) struct Region {
    pub relation: u32,
    /// `None` for a single point, which is all that most regions of a long run are.
    cube: Option<Box<Cube>>,
    pub sample: Box<[Rational]>,
    pub source: Source,
    pub is_alive: bool,
}

impl Region {
    pub fn cube(&self) -> Cow<'_, Cube> {
        self.cube.as_deref().map_or_else(|| Cow::Owned(Cube::of_point(&self.sample)), Cow::Borrowed)
    }

    /// Narrows a join to this region at the arguments.
    #[must_use]
    pub fn meet_into(&self, join: &mut Cube, arguments: &[Argument]) -> bool {
        match &self.cube {
            Some(cube) => join.meet(cube, arguments),
            None => join.fix(arguments, &self.sample),
        }
    }

    #[inline]
    pub fn misses(&self, join: &Cube, arguments: &[Argument]) -> bool {
        match &self.cube {
            Some(cube) => join.misses(cube, arguments),
            None => arguments.iter().zip(&self.sample).any(|(argument, value)| match argument {
                Argument::Value(own) => own != value,
                Argument::Variable(variable) => !join.interval(*variable).holds(value),
            }),
        }
    }
}

#[derive(Default)]
struct Relation {
    members: Vec<RegionId>,
    index: RegionIndex,
    /// Members that enter the index only when a join asks for candidates.
    unindexed: Vec<RegionId>,
    /// Each with its hash, so that growing the table does not visit the regions.
    points: HashTable<(RegionId, u32)>,
}

pub(super) struct Regions {
    all: Vec<Region>,
    relations: Vec<Relation>,
}

impl Regions {
    pub fn new(relations: usize) -> Regions {
        Regions { all: Vec::new(), relations: std::iter::repeat_with(Relation::default).take(relations).collect() }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, id: RegionId) -> &Region {
        &self.all[id.0 as usize]
    }

    /// Some may have died.
    pub fn members(&self, relation: RelationId) -> &[RegionId] {
        &self.relations[relation.0].members
    }

    pub fn living(&self, relation: RelationId) -> impl Iterator<Item = RegionId> + '_ {
        self.members(relation).iter().copied().filter(|&id| self.get(id).is_alive)
    }

    /// The living regions that may meet a join at a pattern, ascending.
    pub fn candidates(&mut self, pattern: &Pattern, join: &Cube) -> impl DoubleEndedIterator<Item = RegionId> {
        let (relation, all) = (&mut self.relations[pattern.relation.0], &self.all);
        let found: Vec<RegionId> = if relation.members.len() <= FEW {
            relation.members.clone()
        } else {
            relation.unindexed.drain(..).for_each(|id| relation.index.insert(id.0, &all[id.0 as usize].cube()));
            let mut narrowed = Cow::Borrowed(join);
            let is_possible = join.atoms().is_empty() || narrowed.to_mut().narrow();
            let found = if is_possible { relation.index.meeting(&narrowed, &pattern.arguments) } else { Vec::new() };
            found.into_iter().map(RegionId).collect()
        };
        found
            .into_iter()
            .filter(move |id| all[id.0 as usize].is_alive && !all[id.0 as usize].misses(join, &pattern.arguments))
    }

    /// Adds a normalised cube unless it is empty or known. With `subsumes` a region that contains it
    /// counts as knowing it, and regions that it contains die; without, `merge` is to follow.
    pub fn add(
        &mut self,
        id: RelationId,
        mut cube: Cube,
        join: Join,
        subsumes: bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Some(sample) = cube.sample(budget)? else { return Ok(()) };
        if cube.is_point() {
            return self.add_point(id, sample.into(), join, budget);
        }
        for known in if subsumes { self.around(id, &sample, budget)? } else { Vec::new() } {
            if self.get(known).cube().contains(&cube, budget)? {
                return Ok(());
            }
        }
        if !cube.simplify(budget)? {
            return Ok(());
        }
        let (relation, new) = (&mut self.relations[id.0], RegionId(self.all.len() as u32));
        if subsumes {
            let identity: SmallVec<[Argument; 12]> = cube.variables().map(Argument::Variable).collect();
            for other in relation.index.meeting(&cube, &identity) {
                budget.spend(1)?;
                let other = &mut self.all[other as usize];
                other.is_alive =
                    other.is_alive && !(cube.holds(&other.sample) && cube.contains(&other.cube(), budget)?);
            }
            relation.index.insert(new.0, &cube);
        } else {
            relation.unindexed.push(new);
        }
        self.push(id, Some(Box::new(cube)), sample.into(), join);
        Ok(())
    }

    /// Adds a single point unless it is known.
    pub fn add_point(
        &mut self,
        id: RelationId,
        point: Box<[Rational]>,
        join: Join,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let (all, hash) = (&self.all, FxBuildHasher.hash_one(&point) as u32);
        let spread = |hash: u32| u64::from(hash) * 0x1_0000_0001;
        let is_same = |entry: &(RegionId, u32)| entry.1 == hash && all[entry.0.0 as usize].sample == point;
        if self.relations[id.0].points.find(spread(hash), is_same).is_none()
            && self.around(id, &point, budget)?.is_empty()
        {
            let (relation, new) = (&mut self.relations[id.0], RegionId(self.all.len() as u32));
            relation.points.insert_unique(spread(hash), (new, hash), |entry| spread(entry.1));
            relation.unindexed.push(new);
            self.push(id, None, point, join);
        }
        Ok(())
    }

    fn push(&mut self, id: RelationId, cube: Option<Box<Cube>>, sample: Box<[Rational]>, join: Join) {
        self.relations[id.0].members.push(RegionId(self.all.len() as u32));
        self.all.push(Region { relation: id.0 as u32, cube, sample, source: Source::Join(join), is_alive: true });
    }

    /// The living regions in the index, other than points, that hold a point.
    fn around(&mut self, id: RelationId, point: &[Rational], budget: &Budget) -> Result<Vec<RegionId>, Exhausted> {
        let found = self.relations[id.0].index.around(point);
        budget.spend(found.len() as u64 / 2)?;
        let holds = |id: &RegionId| self.get(*id).is_alive && self.get(*id).cube().holds(point);
        Ok(found.into_iter().map(RegionId).filter(holds).collect())
    }

    /// Replaces the members of a finished relation by their unions.
    pub fn merge(&mut self, id: RelationId, sorts: &[Sort], budget: &Budget) -> Result<(), Exhausted> {
        let parts = self.living(id).map(|member| (self.get(member).cube().into_owned(), member)).collect();
        let merged = merge_tagged(parts, sorts, budget, |cube, parts| {
            let (cube, sample) = (Some(Box::new(cube.clone())), self.get(parts[0]).sample.clone());
            self.all.push(Region { relation: id.0 as u32, cube, sample, source: Source::Union(parts), is_alive: true });
            RegionId(self.all.len() as u32 - 1)
        })?;
        let mut members: Vec<RegionId> = merged.into_iter().map(|entry| entry.1).collect();
        members.sort_unstable();
        self.relations[id.0] = Relation { unindexed: members.clone(), members, ..Relation::default() };
        Ok(())
    }
}

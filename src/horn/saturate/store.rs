//! The regions that have been derived, with their sources, and the living ones of each relation.
//!
//! A region dies when a later one, its successor, contains it. A dead region need not be joined, but
//! in an endless chain of successors each could die before its turn. So a region that is skipped
//! passes its turn to its living heir, and one that was joined stays a partner until a successor is.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::plan::{Pattern, RelationId};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Argument, Sort, spread};
use crate::lra::{Cube, RegionIndex, merge_tagged};

/// So few regions are scanned rather than looked up.
const FEW: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::horn) struct RegionId(pub u32);

impl RegionId {
    /// Newer than every region.
    pub const LAST: RegionId = RegionId(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A body position with the region that was joined there.
pub(in crate::horn) type Parent = (u32, RegionId);

#[derive(Clone)]
pub(in crate::horn) struct Join {
    pub rule: u32,
    /// In the order of the join.
    pub parents: SmallVec<[Parent; 2]>,
    /// Which of the join's shadows the region is.
    pub shadow: u32,
}

pub(in crate::horn) enum RegionSource {
    Join(Join),
    Union(Vec<RegionId>),
}

impl RegionSource {
    pub fn parents(&self) -> Vec<RegionId> {
        match self {
            RegionSource::Join(join) => join.parents.iter().map(|parent| parent.1).collect(),
            RegionSource::Union(parts) => parts.clone(),
        }
    }
}

pub(in crate::horn) struct DerivedRegion {
    pub relation: u32,
    /// `None` for a single point, which is all that most regions of a long run are.
    cube: Option<Box<Cube>>,
    pub sample: Box<[Rational]>,
    pub source: RegionSource,
    successor: Option<RegionId>,
    claim: TurnClaim,
}

/// Whether a region is joined when its turn comes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TurnClaim {
    IfAlive,
    /// It stands in for one that was skipped.
    Owed,
    Skipped,
}

impl DerivedRegion {
    fn new(
        relation: RelationId,
        cube: Option<Box<Cube>>,
        sample: Box<[Rational]>,
        source: RegionSource,
    ) -> DerivedRegion {
        DerivedRegion { relation: relation.0 as u32, cube, sample, source, successor: None, claim: TurnClaim::IfAlive }
    }

    pub fn is_alive(&self) -> bool {
        self.successor.is_none()
    }

    pub fn is_point(&self) -> bool {
        self.cube.is_none()
    }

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
struct Members {
    members: Vec<RegionId>,
    index: RegionIndex,
    /// Members that enter the index only when a join asks for candidates.
    unindexed: Vec<RegionId>,
    /// Each with its hash, so that growing the table does not visit the regions.
    points: HashTable<(RegionId, u32)>,
}

pub(in crate::horn) struct RegionStore {
    all: Vec<DerivedRegion>,
    relations: Vec<Members>,
}

impl RegionStore {
    pub fn new(relations: usize) -> RegionStore {
        RegionStore { all: Vec::new(), relations: std::iter::repeat_with(Members::default).take(relations).collect() }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, id: RegionId) -> &DerivedRegion {
        &self.all[id.index()]
    }

    /// Some may have died.
    pub fn members(&self, relation: RelationId) -> &[RegionId] {
        &self.relations[relation.0].members
    }

    pub fn living(&self, relation: RelationId) -> impl Iterator<Item = RegionId> + '_ {
        self.members(relation).iter().copied().filter(|&id| self.get(id).is_alive())
    }

    /// Whether a region is to be joined, now that its turn has come.
    pub fn takes_turn(&mut self, id: RegionId) -> bool {
        if self.get(id).is_alive() || self.get(id).claim == TurnClaim::Owed {
            return true;
        }
        let heir = std::iter::successors(Some(id), |&id| self.get(id).successor).last().unwrap_or(id);
        self.all[id.index()].claim = TurnClaim::Skipped;
        self.all[heir.index()].claim = TurnClaim::Owed;
        false
    }

    /// The partners of the newest region that may meet a join at a pattern, ascending.
    pub fn candidates(
        &mut self,
        pattern: &Pattern,
        join: &Cube,
        newest: RegionId,
    ) -> impl DoubleEndedIterator<Item = RegionId> {
        let (relation, all) = (&mut self.relations[pattern.relation.0], &self.all);
        let found: Vec<RegionId> = if relation.members.len() <= FEW {
            relation.members.clone()
        } else {
            relation.unindexed.drain(..).for_each(|id| relation.index.insert(id.0, &all[id.index()].cube()));
            let mut narrowed = Cow::Borrowed(join);
            let is_possible = join.atoms().is_empty() || narrowed.to_mut().narrow();
            let found = if is_possible { relation.index.meeting(&narrowed, &pattern.arguments) } else { Vec::new() };
            found.into_iter().map(RegionId).collect()
        };
        found
            .into_iter()
            .filter(move |id| is_partner(all, *id, newest) && !all[id.index()].misses(join, &pattern.arguments))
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
                if other.is_alive() && cube.holds(&other.sample) && cube.contains(&other.cube(), budget)? {
                    other.successor = Some(new);
                }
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
        let is_same = |entry: &(RegionId, u32)| entry.1 == hash && all[entry.0.index()].sample == point;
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
        self.all.push(DerivedRegion::new(id, cube, sample, RegionSource::Join(join)));
    }

    /// The living regions in the index, other than points, that hold a point.
    fn around(&mut self, id: RelationId, point: &[Rational], budget: &Budget) -> Result<Vec<RegionId>, Exhausted> {
        let found = self.relations[id.0].index.around(point);
        budget.spend(found.len() as u64 / 2)?;
        let holds = |id: &RegionId| self.get(*id).is_alive() && self.get(*id).cube().holds(point);
        Ok(found.into_iter().map(RegionId).filter(holds).collect())
    }

    /// Replaces the members of a finished relation by their unions.
    pub fn merge(&mut self, id: RelationId, sorts: &[Sort], budget: &Budget) -> Result<(), Exhausted> {
        let parts = self.living(id).map(|member| (self.get(member).cube().into_owned(), member)).collect();
        let merged = merge_tagged(parts, sorts, budget, |cube, parts| {
            let sample = self.get(parts[0]).sample.clone();
            self.all.push(DerivedRegion::new(id, Some(Box::new(cube.clone())), sample, RegionSource::Union(parts)));
            RegionId(self.all.len() as u32 - 1)
        })?;
        let mut members: Vec<RegionId> = merged.into_iter().map(|entry| entry.1).collect();
        members.sort_unstable();
        self.relations[id.0] = Members { unindexed: members.clone(), members, ..Members::default() };
        Ok(())
    }
}

/// Whether a region had its turn, and no successor that is as old as `newest` has had one.
#[inline]
fn is_partner(all: &[DerivedRegion], id: RegionId, newest: RegionId) -> bool {
    let was_skipped = |id: RegionId| all[id.index()].claim == TurnClaim::Skipped;
    let successors = std::iter::successors(all[id.index()].successor, |id| all[id.index()].successor);
    !was_skipped(id) && successors.take_while(|&successor| successor <= newest).all(was_skipped)
}

//! A learner that picks its features from a finite pool.
//!
//! When the cells have no labels, the core names the cells to split, and a feature that splits one is
//! chosen. When none does, no labelling over the whole pool exists. So a pool is used up after finitely
//! many counterexamples.

use super::cores::CellClauses;
use super::feature::{Feature, Offer};
use super::sample::{PointId, Sample};
use super::tree::Labelling;
use crate::budget::{Budget, Exhausted};

/// The unmet demands that the learner takes on at a time. It leaves the others to luck.
const BATCH: usize = 16;
/// So many of the most promising features are tried on a core, to find one that settles it.
const SHORTLIST: usize = 6;
/// With more chosen features than this per predicate, they are chosen anew for the first time.
const FIRST_REVIEW: usize = 2;
/// A large core is a hard puzzle, which one more feature seldom solves. For so many demands one is chosen.
const DEMANDS_PER_SPLIT: usize = 12;
const MAX_PARALLELS: usize = 400;

pub(super) enum Progress {
    /// It meets all demands of the sample.
    Labelled(Labelling),
    /// The offer at this position of the pool has been chosen.
    Split(usize),
    /// It has taken on more demands.
    Busy,
    PoolUsedUp,
}

/// Points that shared their cells when some demands could not be met, and the offers that split them.
struct Clash {
    groups: Vec<Vec<PointId>>,
    splitters: Vec<usize>,
}

pub(super) struct CellLearner<'a> {
    pub pool: Vec<Offer>,
    chosen: Vec<usize>,
    clashes: Vec<Clash>,
    /// The demands taken on.
    demands: Vec<usize>,
    quotient: CellClauses<'a>,
    next_review: usize,
}

impl<'a> CellLearner<'a> {
    pub fn new(sample: &Sample<'a>, pool: Vec<Offer>) -> CellLearner<'a> {
        CellLearner {
            pool,
            chosen: Vec::new(),
            clashes: Vec::new(),
            demands: Vec::new(),
            quotient: CellClauses::new(sample, vec![Vec::new(); sample.predicates.len()]),
            next_review: FIRST_REVIEW * sample.predicates.len(),
        }
    }

    pub fn widen(&mut self, sample: &Sample, offers: Vec<Offer>, budget: &Budget) -> Result<(), Exhausted> {
        let first = self.pool.len();
        self.pool.extend(offers);
        for clash in &mut self.clashes {
            clash.splitters.extend(splitters(sample, &self.pool, first, &clash.groups, budget)?);
        }
        Ok(())
    }

    pub fn step(&mut self, sample: &Sample<'a>, budget: &Budget) -> Result<Progress, Exhausted> {
        if self.quotient.has_labels(budget)? {
            let labelling = self.quotient.labelling(budget)?;
            let unmet = labelling.unmet(sample, BATCH, budget)?;
            self.quotient.add(sample, &unmet, budget)?;
            self.demands.extend(&unmet);
            return Ok(if unmet.is_empty() { Progress::Labelled(labelling) } else { Progress::Busy });
        }
        let core = self.quotient.core(budget)?;
        let groups = self.quotient.groups(sample, &core);
        let splitters = splitters(sample, &self.pool, 0, &groups, budget)?;
        if splitters.is_empty() {
            return Ok(Progress::PoolUsedUp);
        }
        self.clashes.push(Clash { groups, splitters });
        let best = self.best_splitter(sample, &core, budget)?;
        self.chosen.push(best);
        if core.len() > DEMANDS_PER_SPLIT {
            self.split_further(sample, core.len() / DEMANDS_PER_SPLIT, budget)?;
        } else if self.chosen.len() > self.next_review {
            self.review(budget)?;
        }
        self.rebuild(sample, budget)?;
        Ok(Progress::Split(best))
    }

    /// The chosen features by predicate, the cheapest first, which the trees then prefer.
    fn features(&self, sample: &Sample, further: Option<usize>) -> Vec<Vec<Feature>> {
        let mut offers: Vec<&Offer> = self.chosen.iter().chain(&further).map(|&offer| &self.pool[offer]).collect();
        offers.sort_by_key(|offer| offer.cost);
        let mut features = vec![Vec::new(); sample.predicates.len()];
        offers.into_iter().for_each(|offer| features[offer.predicate].push(offer.feature.clone()));
        features
    }

    /// By offer, the clashes that it splits for its cost. A clash that few offers split counts for more.
    fn promise<'c>(&self, clashes: impl Iterator<Item = &'c Clash>, budget: &Budget) -> Result<Vec<f64>, Exhausted> {
        let mut promise = vec![0.0; self.pool.len()];
        for clash in clashes {
            budget.spend(1 + clash.splitters.len() as u64 / 256)?;
            let weight = (clash.splitters.len() as f64).recip();
            clash.splitters.iter().for_each(|&offer| promise[offer] += weight / f64::from(self.pool[offer].cost));
        }
        Ok(promise)
    }

    /// Among the splitters of the last clash.
    fn best_splitter(&self, sample: &Sample<'a>, core: &[usize], budget: &Budget) -> Result<usize, Exhausted> {
        let promise = self.promise(self.clashes.iter(), budget)?;
        let mut ranked = self.clashes[self.clashes.len() - 1].splitters.clone();
        ranked.sort_by(|&a, &b| promise[b].total_cmp(&promise[a]));
        for &offer in ranked.iter().take(SHORTLIST).filter(|_| ranked.len() > 1) {
            let mut trial = CellClauses::new(sample, self.features(sample, Some(offer)));
            trial.add(sample, core, budget)?;
            if trial.has_labels(budget)? {
                return Ok(offer);
            }
        }
        Ok(ranked[0])
    }

    /// Chooses the best splitter for each of some groups of the last clash that are still whole.
    fn split_further(&mut self, sample: &Sample, count: usize, budget: &Budget) -> Result<(), Exhausted> {
        let promise = self.promise(self.clashes.iter(), budget)?;
        let clash = &self.clashes[self.clashes.len() - 1];
        let end = self.chosen.len() + count;
        for group in &clash.groups {
            let own = splitters(sample, &self.pool, 0, std::slice::from_ref(group), budget)?;
            if self.chosen.len() < end && !own.iter().any(|offer| self.chosen.contains(offer)) {
                self.chosen.extend(own.into_iter().rev().max_by(|&a, &b| promise[a].total_cmp(&promise[b])));
            }
        }
        Ok(())
    }

    /// Chooses all comparisons of each predicate that has them in one direction only. They make few cells.
    pub fn choose_parallels(&mut self, sample: &Sample<'a>, budget: &Budget) -> Result<(), Exhausted> {
        for predicate in 0..sample.predicates.len() {
            let direction = |offer: usize| self.pool[offer].feature.direction();
            let mut own: Vec<usize> = (0..self.pool.len()).filter(|&i| self.pool[i].predicate == predicate).collect();
            own.retain(|&offer| direction(offer).is_some());
            if own.len() <= MAX_PARALLELS && own.windows(2).all(|pair| direction(pair[0]) == direction(pair[1])) {
                own.retain(|offer| !self.chosen.contains(offer));
                self.next_review += own.len();
                self.chosen.extend(own);
            }
        }
        self.rebuild(sample, budget)
    }

    fn rebuild(&mut self, sample: &Sample<'a>, budget: &Budget) -> Result<(), Exhausted> {
        self.quotient = CellClauses::new(sample, self.features(sample, None));
        self.quotient.add(sample, &self.demands, budget)
    }

    /// Early choices were made on little evidence. This chooses few features that split all clashes so far.
    fn review(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut open: Vec<&Clash> = self.clashes.iter().collect();
        let mut chosen = Vec::new();
        while !open.is_empty() {
            let promise = self.promise(open.iter().copied(), budget)?;
            let best = (0..promise.len()).rev().max_by(|&a, &b| promise[a].total_cmp(&promise[b]));
            open.retain(|clash| best.is_some_and(|best| clash.splitters.binary_search(&best).is_err()));
            chosen.extend(best);
        }
        self.next_review = 2 * chosen.len() + 1;
        self.chosen = chosen;
        Ok(())
    }
}

/// The positions, from the first on, of the offers that tell two points of a group apart.
fn splitters(
    sample: &Sample,
    pool: &[Offer],
    first: usize,
    groups: &[Vec<PointId>],
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    budget.spend(((pool.len() - first) * (1 + groups.len())) as u64 / 16)?;
    let splits = |offer: &Offer, group: &[PointId]| {
        let answer = |&id: &PointId| offer.feature.answer(&sample.point(id).values);
        sample.point(group[0]).predicate == offer.predicate && {
            let common = answer(&group[0]);
            group[1..].iter().any(|id| answer(id) != common)
        }
    };
    Ok((first..pool.len()).filter(|&offer| groups.iter().any(|group| splits(&pool[offer], group))).collect())
}

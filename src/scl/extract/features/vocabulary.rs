//! Endless sequences of finite pools of features. Each has its own idea of what a simple model is.

use rustc_hash::FxHashSet;

use super::feature::{Feature, Offer, forms_of_weight, numeric_positions};
use super::images::{Images, orders};
use super::periods::{Numerals, residues, stripes};
use super::sample::Sample;
use crate::arith::{Atom, Rational, Relation};
use crate::budget::{Budget, Exhausted};

/// `Everything` takes twice as many images at each height, up to this one.
const LAST_DOUBLING: i64 = 4;

/// What the vocabularies draw on.
pub(super) struct Sources {
    pub images: Images,
    pub numerals: Numerals,
}

pub(super) enum NextPool {
    /// Offers to add to the last pool.
    Wider(Vec<Offer>),
    /// The same, from a vocabulary that is sparing enough for all parallel ones to be chosen at once.
    Borders(Vec<Offer>),
    Other(Vec<Offer>),
}

pub(super) trait PoolSequence {
    /// `None` if there is nothing more to offer.
    fn next(&mut self, sample: &Sample, sources: &mut Sources, budget: &Budget) -> Result<Option<NextPool>, Exhausted>;
}

/// The clauses' atoms, and then ever more of their images.
#[derive(Default)]
pub(super) struct Borders {
    /// In place of the common ones.
    images: Option<Images>,
    taken: Option<usize>,
}

impl Borders {
    pub fn among(images: Images) -> Borders {
        Borders { images: Some(images), taken: None }
    }
}

impl PoolSequence for Borders {
    fn next(&mut self, sample: &Sample, sources: &mut Sources, budget: &Budget) -> Result<Option<NextPool>, Exhausted> {
        let images = self.images.as_mut().unwrap_or(&mut sources.images);
        let count = self.taken.map_or(images.own, |taken| taken + 4 + taken / 2);
        let offers = images.first(count, sample, budget)?;
        let before = self.taken.replace(offers.len());
        Ok((before != self.taken).then(|| NextPool::Borders(offers[before.unwrap_or(0)..].to_vec())))
    }
}

/// The stripes of one width and period at a time, beside some of the borders.
#[derive(Default)]
pub(super) struct Periods {
    /// The product of the three ranks, which the pools ascend by.
    size: usize,
    /// The ranks, from 1, of a unit, a modulus and a number of borders.
    pending: Vec<[usize; 3]>,
}

impl PoolSequence for Periods {
    fn next(&mut self, sample: &Sample, sources: &mut Sources, budget: &Budget) -> Result<Option<NextPool>, Exhausted> {
        let units = sources.numerals.units();
        while self.pending.is_empty() {
            self.size += 1;
            // Other widths and further borders are each half as likely as the next modulus.
            for unit in 1..=units.len() {
                for borders in 1..=self.size {
                    let rest = (2 * unit - 1) * (2 * borders - 1);
                    self.pending.extend(self.size.is_multiple_of(rest).then(|| [unit, self.size / rest, borders]));
                }
            }
            self.pending.reverse();
        }
        let Some([unit, modulus, borders]) = self.pending.pop() else { return Ok(None) };
        let unit = &units[unit - 1];
        let mut offers = stripes(sample, unit, sources.numerals.moduli(unit, modulus)[modulus - 1]);
        let count = sources.images.own + (sources.images.own + 4) * (borders - 1) * borders;
        offers.extend_from_slice(sources.images.first(count, sample, budget)?);
        if borders > 1 {
            offers.extend(orders(sample));
        }
        budget.spend(offers.len() as u64)?;
        Ok(Some(NextPool::Other(offers)))
    }
}

/// Every comparison and every congruence with rational coefficients, by height. This one makes the
/// search complete for their Boolean combinations.
#[derive(Default)]
pub(super) struct Everything {
    height: i64,
    offered: FxHashSet<(usize, Feature)>,
}

impl PoolSequence for Everything {
    fn next(&mut self, sample: &Sample, sources: &mut Sources, budget: &Budget) -> Result<Option<NextPool>, Exhausted> {
        let count = sources.images.own << self.height.min(LAST_DOUBLING);
        let mut offers = sources.images.first(count, sample, budget)?.to_vec();
        offers.extend(orders(sample));
        for (predicate, (_, sorts)) in sample.predicates.iter().enumerate() {
            let positions = numeric_positions(sorts);
            for weight in 1..=self.height + i64::from(self.height > 0) {
                for form in forms_of_weight(&positions, weight) {
                    let before = offers.len();
                    let mut offer = |feature, size: i64| {
                        offers.push(Offer { predicate, feature, cost: (2 + weight + size) as u32 })
                    };
                    for parts in 1..=(self.height + 1) / 2 {
                        for steps in -2 * self.height * parts..=2 * self.height * parts {
                            let mut lhs = form.clone();
                            lhs.constant = Rational::ratio(steps, parts);
                            let tests = [Relation::Le, Relation::Lt].map(|relation| Atom::new(lhs.clone(), relation));
                            let features = tests.iter().filter_map(|atom| Feature::test(atom, sorts));
                            features.for_each(|feature| offer(feature, parts + steps.abs() / (2 * parts)));
                        }
                        for modulus in 2..=self.height + 1 {
                            let features = residues(&form, sorts, &Rational::ratio(1, parts), modulus as u32);
                            features.for_each(|feature| offer(feature, parts + modulus));
                        }
                    }
                    budget.spend((offers.len() - before) as u64)?;
                }
            }
        }
        self.height += 1;
        offers.retain(|offer| self.offered.insert((offer.predicate, offer.feature.clone())));
        Ok(Some(NextPool::Wider(offers)))
    }
}

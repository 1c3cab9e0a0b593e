//! Labellings of all of space, as one decision tree per predicate.

use std::collections::BTreeMap;

use super::feature::Feature;
use super::sample::{PointId, Sample};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Definitions, Term, Terms};

#[derive(Clone, Debug)]
pub(super) enum Fork {
    Leaf(bool),
    /// Goes on at `yes` if the feature has this answer, and else at `no`. Both come later in the tree.
    Ask {
        feature: Feature,
        answer: u32,
        yes: usize,
        no: usize,
    },
}

/// The root comes first.
#[derive(Clone, Debug)]
pub(super) struct DecisionTree(pub Vec<Fork>);

/// The answers of some features in one cell, and the cell's label.
pub(super) type LabelledCell<'a> = (&'a [u32], bool);

impl DecisionTree {
    /// A small tree that gives these cells their labels. Cells with other labels differ in some answer.
    pub fn separating(
        features: &[&Feature],
        cells: Vec<LabelledCell>,
        budget: &Budget,
    ) -> Result<DecisionTree, Exhausted> {
        let mut forks = vec![Fork::Leaf(false)];
        let mut pending = vec![(0, cells)];
        while let Some((place, cells)) = pending.pop() {
            let label = cells.first().is_some_and(|cell| cell.1);
            if cells.iter().all(|cell| cell.1 == label) {
                forks[place] = Fork::Leaf(label);
                continue;
            }
            budget.spend((cells.len() * features.len()) as u64 / 32)?;
            let (feature, answer) = best_question(features.len(), &cells);
            let (yes, no) = (forks.len(), forks.len() + 1);
            forks[place] = Fork::Ask { feature: features[feature].clone(), answer, yes, no };
            forks.extend([Fork::Leaf(false), Fork::Leaf(false)]);
            let (agreeing, others) = cells.into_iter().partition(|cell| cell.0[feature] == answer);
            pending.extend([(yes, agreeing), (no, others)]);
        }
        Ok(DecisionTree(forks))
    }

    fn label(&self, point: &[Rational]) -> bool {
        let mut place = 0;
        loop {
            match &self.0[place] {
                Fork::Leaf(label) => return *label,
                Fork::Ask { feature, answer, yes, no } => {
                    place = if feature.answer(point) == *answer { *yes } else { *no }
                }
            }
        }
    }

    pub fn features(&self) -> impl Iterator<Item = &Feature> {
        self.0.iter().filter_map(|fork| if let Fork::Ask { feature, .. } = fork { Some(feature) } else { None })
    }

    fn formula(&self, terms: &Terms, formals: &[Term]) -> Term {
        let mut formulas = vec![Term::FALSE; self.0.len()];
        for (place, fork) in self.0.iter().enumerate().rev() {
            formulas[place] = match fork {
                Fork::Leaf(label) => Term::from_bool(*label),
                Fork::Ask { feature, answer, yes, no } => {
                    terms.ite(feature.formula(terms, formals, *answer), formulas[*yes], formulas[*no])
                }
            };
        }
        formulas[0]
    }

    /// For each leaf with this label, the formulas on the way to it.
    pub fn paths(&self, terms: &Terms, formals: &[Term], label: bool) -> Vec<Vec<Term>> {
        let mut paths = Vec::new();
        let mut pending: Vec<(usize, Vec<Bend>)> = vec![(0, Vec::new())];
        while let Some((place, path)) = pending.pop() {
            match &self.0[place] {
                Fork::Leaf(own) if *own == label => {
                    let formula =
                        |bend: &Bend| bend.feature.formula(terms, formals, bend.answer).negated_if(!bend.agrees);
                    paths.push(path.iter().map(formula).collect());
                }
                Fork::Leaf(_) => {}
                Fork::Ask { feature, answer, yes, no } => {
                    pending.push((*no, extended(&path, Bend { feature, answer: *answer, agrees: false })));
                    pending.push((*yes, extended(&path, Bend { feature, answer: *answer, agrees: true })));
                }
            }
        }
        paths
    }
}

/// One fork on a path, and the way taken.
#[derive(Clone, Copy)]
struct Bend<'a> {
    feature: &'a Feature,
    answer: u32,
    agrees: bool,
}

/// A path with one more bend. A remainder that is known is named, in place of those that are ruled out.
fn extended<'a>(path: &[Bend<'a>], bend: Bend<'a>) -> Vec<Bend<'a>> {
    let mut longer = [path, &[bend]].concat();
    if let Feature::Residue { modulus, .. } = bend.feature {
        let is_ruled_out =
            |answer: u32| longer.iter().any(|t| t.feature == bend.feature && t.answer == answer && !t.agrees);
        let left: Vec<u32> = (0..*modulus).filter(|&answer| !is_ruled_out(answer)).take(2).collect();
        let known = if bend.agrees { Some(bend.answer) } else { left.first().copied().filter(|_| left.len() == 1) };
        if let Some(answer) = known {
            longer.retain(|other| other.feature != bend.feature);
            longer.push(Bend { feature: bend.feature, answer, agrees: true });
        }
    }
    longer
}

/// The feature and answer after which the labels are least mixed, by Gini's measure; the earliest of equals.
fn best_question(features: usize, cells: &[LabelledCell]) -> (usize, u32) {
    let trues = cells.iter().filter(|cell| cell.1).count();
    let mixture = |size: usize, trues: usize| (trues * (size - trues)) as f64 / size as f64;
    let mut best = (f64::INFINITY, 0, 0);
    for feature in 0..features {
        let mut counts: BTreeMap<u32, (usize, usize)> = BTreeMap::new();
        for (answers, label) in cells {
            let (size, trues) = counts.entry(answers[feature]).or_default();
            *size += 1;
            *trues += usize::from(*label);
        }
        for (answer, (size, own)) in counts.into_iter().filter(|entry| entry.1.0 < cells.len()) {
            let mixed = mixture(size, own) + mixture(cells.len() - size, trues - own);
            if mixed < best.0 {
                best = (mixed, feature, answer);
            }
        }
    }
    (best.1, best.2)
}

/// A tree for each predicate of the system.
#[derive(Clone, Debug)]
pub(in crate::scl) struct Labelling(pub(super) Vec<DecisionTree>);

impl Labelling {
    pub fn label(&self, sample: &Sample, point: PointId) -> bool {
        let point = sample.point(point);
        self.0[point.predicate].label(&point.values)
    }

    pub(super) fn questions(&self) -> usize {
        self.0.iter().map(|tree| tree.features().count()).sum()
    }

    /// The positions of up to so many demands that it does not meet, the oldest first.
    pub(super) fn unmet(&self, sample: &Sample, limit: usize, budget: &Budget) -> Result<Vec<usize>, Exhausted> {
        let mut labels = vec![None; sample.points.len()];
        let mut unmet = Vec::new();
        for (position, demand) in sample.demands.iter().enumerate() {
            budget.spend(u64::from(position % 4 == 0))?;
            let mut label = |point: PointId| *labels[point.index()].get_or_insert_with(|| self.label(sample, point));
            if !demand.iter().any(|&(point, wanted)| label(point) == wanted) {
                unmet.push(position);
                if unmet.len() == limit {
                    break;
                }
            }
        }
        Ok(unmet)
    }

    pub fn definitions(&self, sample: &Sample) -> Definitions {
        let terms = &*sample.system.terms;
        let defined = sample.predicates.iter().zip(&self.0);
        defined.map(|(&(predicate, sorts), tree)| (predicate, tree.formula(terms, &terms.formals(sorts)))).collect()
    }
}

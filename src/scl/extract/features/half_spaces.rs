//! A learner that solves for half-spaces.
//!
//! Each predicate is a decision list: if the first test fires, the first label, and else on to the next.
//! A test is the sign of a linear form with unknown whole coefficients. The points are known, so that the
//! demands are met is a linear query. Coefficients start small, and lists short.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cells::Progress;
use super::feature::{Feature, numeric_positions};
use super::periods::Numerals;
use super::sample::{PointId, Sample};
use super::tree::{DecisionTree, Fork, Labelling};
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Sort, Term, Terms};
use crate::smt::Solver;

/// The bounds on coefficients that each shape is tried with. The first also keeps the constant small.
const COEFFICIENTS: [i64; 5] = [1, 1, 2, 4, 16];
const SMALL_CONSTANT: i64 = 1;
/// The unmet demands that are taken on at a time. Each one makes the query dearer.
const BATCH: usize = 3;
/// The steps for one bound and one shape, per test of the shape, and those for one turn.
const PATIENCE: u64 = 60_000;
const TURN: u64 = 20_000;

/// It fires where its form is positive, and if the solver so chooses where that is zero, or negative.
struct Test {
    coefficients: Vec<Term>,
    constant: Term,
    at_zero: Term,
    below_zero: Term,
    label: Term,
}

struct List {
    tests: Vec<Test>,
    otherwise: Term,
}

/// A predicate with values for its arguments of finite sorts. Each has a list of its own.
type Mode = (usize, Vec<u32>);

/// The query for one shape.
struct ShapeQuery<'a> {
    solver: Solver<'a>,
    lists: BTreeMap<Mode, List>,
    labels: FxHashMap<PointId, Term>,
    /// By predicate: assumed, it ties the labels of the points to the lists.
    ties: Vec<Term>,
    /// By rung of `COEFFICIENTS`: assumed, it bounds the unknowns.
    bounds: Vec<Term>,
}

pub(super) struct HalfSpaceLearner<'a> {
    terms: &'a Terms,
    grain: Rational,
    magnitude: Rational,
    /// By predicate, the length of its lists.
    shape: Vec<usize>,
    rung: usize,
    /// The steps spent on this rung of this shape.
    effort: u64,
    /// The demands taken on for this shape.
    demands: Vec<usize>,
    query: ShapeQuery<'a>,
}

fn flag(terms: &Terms) -> Term {
    terms.holds(terms.fresh_variable(Sort::Bool))
}

impl<'a> ShapeQuery<'a> {
    fn new(terms: &'a Terms, predicates: usize) -> ShapeQuery<'a> {
        ShapeQuery {
            solver: Solver::new(terms, None),
            lists: BTreeMap::new(),
            labels: FxHashMap::default(),
            ties: (0..predicates).map(|_| flag(terms)).collect(),
            bounds: COEFFICIENTS.iter().map(|_| flag(terms)).collect(),
        }
    }
}

impl<'a> HalfSpaceLearner<'a> {
    pub fn new(sample: &Sample<'a>, numerals: &Numerals) -> HalfSpaceLearner<'a> {
        let terms = &*sample.system.terms;
        HalfSpaceLearner {
            terms,
            grain: numerals.grain.clone(),
            magnitude: numerals.magnitude.clone(),
            shape: vec![0; sample.predicates.len()],
            rung: 0,
            effort: 0,
            demands: Vec::new(),
            query: ShapeQuery::new(terms, sample.predicates.len()),
        }
    }

    pub fn step(&mut self, sample: &Sample, budget: &Budget) -> Result<Progress, Exhausted> {
        let assumptions = [&self.query.ties[..], &[self.query.bounds[self.rung]]].concat();
        let start = budget.spent();
        let is_solved = budget.within(TURN, || self.query.solver.check(&assumptions, budget))?;
        self.effort += budget.spent() - start;
        if is_solved == Some(true) {
            let labelling = self.labelling(sample);
            let unmet = labelling.unmet(sample, BATCH, budget)?;
            if unmet.is_empty() {
                return Ok(Progress::Labelled(labelling));
            }
            unmet.iter().for_each(|&demand| self.encode(sample, demand));
            self.demands.extend(unmet);
        }
        let patience = PATIENCE * (1 + self.shape.iter().sum::<usize>() as u64);
        if is_solved == Some(false) {
            let core = self.query.solver.core().to_vec();
            self.relax(sample, &core);
        } else if self.effort > patience {
            self.relax(sample, &assumptions);
        }
        Ok(Progress::Busy)
    }

    /// Loosens one of the assumptions that stood in the way: the bounds, or else the shortest lists.
    fn relax(&mut self, sample: &Sample, culprits: &[Term]) {
        self.effort = 0;
        if culprits.contains(&self.query.bounds[self.rung]) && self.rung + 1 < COEFFICIENTS.len() {
            self.rung += 1;
            return;
        }
        let mut blamed: Vec<usize> =
            (0..self.shape.len()).filter(|&p| culprits.contains(&self.query.ties[p])).collect();
        blamed.retain(|&predicate| !numeric_positions(sample.predicates[predicate].1).is_empty());
        let shortest = blamed.iter().map(|&predicate| self.shape[predicate]).min();
        blamed.retain(|&predicate| Some(self.shape[predicate]) == shortest);
        blamed.into_iter().for_each(|predicate| self.shape[predicate] += 1);
        self.rung = 0;
        self.query = ShapeQuery::new(self.terms, self.shape.len());
        // The oldest demands are the simplest, and the others come back if they matter.
        self.demands.truncate(self.demands.len() / 2);
        self.demands.clone().into_iter().for_each(|demand| self.encode(sample, demand));
    }

    fn encode(&mut self, sample: &Sample, demand: usize) {
        let literals = sample.demands[demand].iter();
        let clause: Vec<Term> = literals.map(|&(id, label)| self.label(sample, id).negated_if(!label)).collect();
        self.query.solver.add_clause(&clause, None);
    }

    fn label(&mut self, sample: &Sample, id: PointId) -> Term {
        if let Some(&label) = self.query.labels.get(&id) {
            return label;
        }
        let (terms, point) = (self.terms, sample.point(id));
        let sorts = sample.predicates[point.predicate].1;
        let numbers: Vec<&Rational> = numeric_positions(sorts).iter().map(|&p| &point.values[p as usize]).collect();
        let mode = (point.predicate, elements(sorts).map(|feature| feature.answer(&point.values)).collect());
        if !self.query.lists.contains_key(&mode) {
            let tests = (0..self.shape[point.predicate]).map(|_| self.new_test(sorts)).collect();
            self.query.lists.insert(mode.clone(), List { tests, otherwise: flag(terms) });
        }
        let list = &self.query.lists[&mode];
        let listed = list.tests.iter().rev().fold(list.otherwise, |later, test| {
            let products = test.coefficients.iter().copied().zip(numbers.iter().copied().cloned());
            let form = terms.combine(products.chain([(test.constant, self.grain_for(sorts))]), Rational::ZERO);
            let is_positive = !terms.atom(form.clone(), Relation::Le);
            let is_negative = terms.atom(form, Relation::Lt);
            let fires = terms.or([is_positive, terms.ite(is_negative, test.below_zero, test.at_zero)]);
            terms.ite(fires, test.label, later)
        });
        let label = flag(terms);
        let tie = self.query.ties[point.predicate];
        self.query.solver.add_clause(&[!tie, !label, listed], None);
        self.query.solver.add_clause(&[!tie, label, !listed], None);
        self.query.labels.insert(id, label);
        label
    }

    /// The constant of a test is a whole multiple of this.
    fn grain_for(&self, sorts: &[Sort]) -> Rational {
        if sorts.contains(&Sort::Real) { self.grain.clone() } else { Rational::ONE }
    }

    fn new_test(&mut self, sorts: &[Sort]) -> Test {
        let terms = self.terms;
        let coefficients: Vec<Term> =
            numeric_positions(sorts).iter().map(|_| terms.fresh_variable(Sort::Int)).collect();
        let constant = terms.fresh_variable(Sort::Int);
        let far = (&self.magnitude / self.grain_for(sorts)).ceil() * Rational::from(2);
        for (rung, (&switch, largest)) in self.query.bounds.iter().zip(COEFFICIENTS).enumerate() {
            let largest = Rational::from(largest);
            let farthest = if rung == 0 { SMALL_CONSTANT.into() } else { &far * &largest };
            for (&unknown, bound) in coefficients.iter().map(|c| (c, &largest)).chain([(&constant, &farthest)]) {
                let at_most = terms.compare(unknown, Relation::Le, terms.number(bound.clone()));
                let at_least = terms.compare(terms.number(-bound), Relation::Le, unknown);
                self.query.solver.add_clause(&[!switch, at_most], None);
                self.query.solver.add_clause(&[!switch, at_least], None);
            }
        }
        let at_zero = if sorts.contains(&Sort::Real) { flag(terms) } else { Term::FALSE };
        Test { coefficients, constant, at_zero, below_zero: flag(terms), label: flag(terms) }
    }

    /// The lists of the solution, behind the questions for their modes.
    fn labelling(&self, sample: &Sample) -> Labelling {
        let tree = |(predicate, (_, sorts)): (usize, &(_, &[Sort]))| {
            let mut forks = Vec::new();
            let own: Vec<_> = self.query.lists.iter().filter(|entry| entry.0.0 == predicate).collect();
            for (number, (mode, list)) in own.iter().enumerate() {
                // The last mode stands for all that have not been met.
                let asked = if number + 1 < own.len() { mode.1.len() } else { 0 };
                let tail = self.list_forks(list, sorts, forks.len() + asked);
                let no = forks.len() + asked + tail.len();
                for (feature, &answer) in elements(sorts).zip(&mode.1).take(asked) {
                    forks.push(Fork::Ask { feature, answer, yes: forks.len() + 1, no });
                }
                forks.extend(tail);
            }
            DecisionTree(if forks.is_empty() { vec![Fork::Leaf(false)] } else { forks })
        };
        Labelling(sample.predicates.iter().enumerate().map(tree).collect())
    }

    /// The forks of one list, for a tree in which they start at this place.
    fn list_forks(&self, list: &List, sorts: &[Sort], start: usize) -> Vec<Fork> {
        let solver = &self.query.solver;
        let mut forks = Vec::new();
        let mut otherwise = list.otherwise;
        for test in &list.tests {
            let coefficients = test.coefficients.iter().map(|&unknown| solver.value(unknown));
            let constant = solver.value(test.constant) * self.grain_for(sorts);
            let form = Linear::new(numeric_positions(sorts).into_iter().zip(coefficients), constant);
            let passes = match (solver.holds(test.below_zero), solver.holds(test.at_zero)) {
                (false, false) => Some(Atom::new(form, Relation::Le)),
                (false, true) => Some(Atom::new(form, Relation::Lt)),
                (true, false) => Some(Atom::new(form, Relation::Eq)),
                (true, true) => None,
            };
            match passes {
                Some(atom) if !atom.lhs.is_constant() => {
                    let place = start + forks.len();
                    forks.push(Fork::Ask { feature: Feature::Test(atom), answer: 1, yes: place + 2, no: place + 1 });
                    forks.push(Fork::Leaf(solver.holds(test.label)));
                }
                Some(atom) if atom.relation.holds(&atom.lhs.constant) => {}
                _ => {
                    otherwise = test.label;
                    break;
                }
            }
        }
        forks.push(Fork::Leaf(solver.holds(otherwise)));
        forks
    }
}

fn elements(sorts: &[Sort]) -> impl Iterator<Item = Feature> {
    (0..).zip(sorts).filter(|(_, sort)| sort.size().is_some()).map(|(position, _)| Feature::Element(position))
}

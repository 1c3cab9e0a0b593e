//! What is worth bounding at a location, and where a bound should stop when it has to give way.

use std::collections::{BTreeMap, BTreeSet};

use super::super::graph::Location;
use crate::arith::{Delta, Linear, Rational, Relation};
use crate::logic::{Term, Terms};

const FEW_THRESHOLDS: usize = 5;
const MAX_THRESHOLDS: usize = 48;

/// The shapes of claims that an analysis looks for. Constants and equal arguments are always found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in super::super) struct ClaimShapes {
    /// All linear equations.
    pub affine: bool,
    /// Bounds on each argument, and the mined formulas that are no comparisons.
    pub intervals: bool,
    /// Bounds on the forms of all mined comparisons.
    pub mined: bool,
    /// Also mined disequalities, and more thresholds, each of which may cost a query.
    pub thorough: bool,
    /// Bounds on sums and differences of two arguments.
    pub octagons: bool,
    /// Congruences among integral arguments.
    pub congruences: bool,
    /// Congruences among real arguments too.
    pub grids: bool,
    /// The facets of convex hulls, widened after this many exact joins round a loop.
    pub polyhedra: Option<u32>,
}

impl ClaimShapes {
    /// Those that a wide location can afford. It gets the affine hull only where nothing else is asked for.
    fn for_wide_location(self) -> ClaimShapes {
        let affine = self.affine && !self.intervals;
        ClaimShapes { affine, intervals: self.intervals, mined: self.mined, ..ClaimShapes::default() }
    }
}

/// A form to be bounded from above.
pub(super) struct BoundedForm {
    /// It has whole, coprime coefficients and no constant.
    pub form: Linear<usize>,
    integral: bool,
    thresholds: BTreeSet<Delta>,
}

impl BoundedForm {
    /// The bound that says `form ≤ value`, or `form < value`.
    pub fn limit(&self, value: Rational, strict: bool) -> Delta {
        match (self.integral, strict) {
            (true, true) => Delta::new(value.ceil() - Rational::ONE, 0),
            (true, false) => Delta::new(value.floor(), 0),
            (false, _) => Delta::new(value, -i64::from(strict)),
        }
    }

    /// The limit for values up to a supremum that may or may not be reached. A real form gets the
    /// strict one, which a later point can still relax.
    pub fn limit_below(&self, supremum: Rational) -> Delta {
        self.limit(supremum, !self.integral)
    }

    /// The first threshold that is not below the limit.
    pub fn widened(&self, limit: &Delta) -> Option<Delta> {
        self.thresholds.range(limit..).next().cloned()
    }

    /// Keeps the least threshold and the greatest ones.
    fn thin_out(&mut self, most: usize) {
        let least = self.thresholds.pop_first();
        while self.thresholds.len() >= most {
            self.thresholds.pop_first();
        }
        self.thresholds.extend(least);
    }

    fn stop_at(&mut self, value: &Rational) {
        self.thresholds.extend([self.limit(value.clone(), true), self.limit(value.clone(), false)]);
    }
}

pub(in super::super) struct ClaimTemplate {
    pub shapes: ClaimShapes,
    pub(super) directions: Vec<BoundedForm>,
    /// Formulas that are kept as long as every point satisfies them.
    pub(super) formulas: Vec<Term>,
}

impl ClaimTemplate {
    pub fn new(terms: &Terms, location: &Location, shapes: ClaimShapes, mined: &[Term]) -> ClaimTemplate {
        let shapes = if location.is_wide(terms) { shapes.for_wide_location() } else { shapes };
        let mut forms: BTreeMap<Linear<usize>, Vec<Rational>> = BTreeMap::new();
        let mut formulas = Vec::new();
        let numeric = location.numeric(terms);
        if shapes.intervals {
            forms.extend(numeric.iter().map(|&i| (Linear::variable(i), Vec::new())));
            for &formula in mined {
                let atom = terms.as_atom(formula.positive());
                let linear = atom.and_then(|atom| Some((location.coordinates(terms, &atom.lhs)?, atom.relation)));
                let Some((lhs, relation)) = linear else {
                    formulas.extend([formula, !formula]);
                    continue;
                };
                if !shapes.mined && lhs.monomials().len() > 1 {
                    continue;
                }
                formulas.extend((shapes.thorough && relation == Relation::Eq).then_some(!formula.positive()));
                let mut form = if lhs.monomials()[0].1.is_negative() { lhs.negated() } else { lhs };
                let bound = -std::mem::take(&mut form.constant);
                forms.entry(form).or_default().push(bound);
            }
        }
        for (index, &i) in numeric.iter().enumerate().filter(|_| shapes.octagons) {
            for &j in &numeric[index + 1..] {
                forms.entry(Linear::difference(i, j)).or_default();
                forms.entry(Linear::new([(i, Rational::ONE), (j, Rational::ONE)], Rational::ZERO)).or_default();
            }
        }
        let mut directions = Vec::new();
        for (form, bounds) in forms {
            let integral = form.variables().all(|i| terms.is_integral(location.formals[i]));
            for sign in [Rational::ONE, -Rational::ONE] {
                let mut direction =
                    BoundedForm { form: form.clone().scaled(&sign), integral, thresholds: BTreeSet::new() };
                for bound in bounds.iter().chain([&Rational::ZERO]).map(|bound| bound * &sign) {
                    direction.stop_at(&bound);
                    // A counter overshoots the bound that its loop tests by one.
                    if shapes.thorough {
                        direction.stop_at(&(bound + Rational::ONE));
                    }
                }
                direction.thin_out(if shapes.thorough { MAX_THRESHOLDS } else { FEW_THRESHOLDS });
                directions.push(direction);
            }
        }
        directions.sort_by_key(|direction| direction.form.monomials().len());
        ClaimTemplate { shapes, directions, formulas }
    }
}

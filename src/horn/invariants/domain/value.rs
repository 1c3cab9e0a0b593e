//! Abstract values: conjunctions of claims about the points of a location.
//!
//! Invariant: a value only grows, and contains every point that was joined. Each part can change
//! finitely often, apart from exact joins, which the caller has to ration.

use std::collections::BTreeMap;

use super::affine::AffineHull;
use super::classes::EqualArguments;
use super::lattice::Lattice;
use super::polyhedron::Polyhedron;
use super::template::ClaimTemplate;
use crate::arith::{Atom, Delta, Linear, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::horn::invariants::graph::Location;
use crate::logic::{Term, Terms};

/// Facets with larger coefficients trace a curve or an accident of the first points.
const MAX_FACET_RATIO: i64 = 1 << 16;

/// Orders the inequalities `form + constant ⋈ 0` of one form: the constant, and whether it is strict.
type Tightness = (Rational, bool);

/// Derivable points of a location.
pub(in crate::horn::invariants) struct Derivable {
    pub point: Vec<Rational>,
    /// The closure of a convex set around the point.
    pub region: Option<Polyhedron>,
}

/// How far a join may go beyond the sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::horn::invariants) enum JoinMode {
    /// No further than the shapes require.
    Exact,
    /// A violated bound moves to a threshold, and a violated facet is dropped.
    Widening,
}

pub(in crate::horn::invariants) struct AbstractValue<'a> {
    terms: &'a Terms,
    location: &'a Location,
    template: &'a ClaimTemplate,
    classes: EqualArguments,
    hull: AffineHull,
    lattice: Lattice,
    /// For each direction of the template.
    limits: Vec<Option<Delta>>,
    /// Each is at most zero.
    facets: Vec<Linear<usize>>,
    formulas: Vec<Term>,
}

impl<'a> AbstractValue<'a> {
    pub fn new(
        terms: &'a Terms,
        location: &'a Location,
        template: &'a ClaimTemplate,
        sample: &Derivable,
        budget: &Budget,
    ) -> Result<AbstractValue<'a>, Exhausted> {
        let (shapes, point) = (template.shapes, &sample.point);
        let in_hull = if shapes.affine { location.numeric(terms) } else { Vec::new() };
        let in_classes = (0..point.len()).filter(|i| in_hull.binary_search(i).is_err()).collect();
        let columns = in_hull.iter().map(|&i| (i, terms.is_integral(location.formals[i])));
        let at_point = |form: &Linear<usize>| Some(Delta::new(form.evaluate(|i| point[i].clone()), 0));
        let mut value = AbstractValue {
            terms,
            location,
            template,
            classes: EqualArguments::new(terms, location, in_classes, point),
            hull: AffineHull::new(&in_hull, point),
            lattice: Lattice::new(columns.filter(|column| shapes.grids || shapes.congruences && column.1), point),
            limits: template.directions.iter().map(|direction| at_point(&direction.form)).collect(),
            facets: Vec::new(),
            formulas: template.formulas.clone(),
        };
        value.join(sample, JoinMode::Exact, budget)?;
        Ok(value)
    }

    /// Whether the point lies outside the affine hull.
    pub fn gains_dimension(&self, point: &[Rational]) -> bool {
        self.hull.equations().any(|equation| !equation.evaluate(|i| point[i].clone()).is_zero())
    }

    pub fn join(&mut self, sample: &Derivable, join: JoinMode, budget: &Budget) -> Result<(), Exhausted> {
        let point = &sample.point;
        let words = point.iter().map(Rational::words).max().unwrap_or(1);
        let work = self.limits.len() + self.formulas.len() + point.len() * (1 + self.hull.equations().count() / 8);
        budget.spend(words * words + work as u64 / 2)?;
        self.join_facets(sample, join, budget)?;
        self.join_limits(sample, join);
        self.classes.join(point);
        self.hull.join(point);
        self.lattice.join(point);
        self.formulas.retain(|&formula| self.location.holds(self.terms, formula, point));
        Ok(())
    }

    fn join_limits(&mut self, Derivable { point, region }: &Derivable, join: JoinMode) {
        for (direction, slot) in self.template.directions.iter().zip(&mut self.limits) {
            let Some(limit) = slot else { continue };
            let at_point = Delta::new(direction.form.evaluate(|i| point[i].clone()), 0);
            let needed = match region {
                Some(region) => region.maximum(&direction.form).map(|most| direction.limit_below(most).max(at_point)),
                None => Some(at_point),
            };
            *slot = match needed {
                Some(needed) if needed <= *limit => continue,
                Some(needed) if region.is_none() => direction.widened(&needed),
                Some(needed) if join == JoinMode::Widening && needed.real != limit.real => direction.widened(&needed),
                needed => needed,
            };
        }
    }

    fn join_facets(
        &mut self,
        Derivable { point, region }: &Derivable,
        join: JoinMode,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if let (Some(region), JoinMode::Exact) = (region, join) {
            let mut atoms = self.inequalities();
            atoms.extend(self.hull.equations().map(|equation| Atom::new(equation.clone(), Relation::Eq)));
            if let Some(own) = Polyhedron::from_atoms(point.len(), &atoms, budget)?
                && let Some(facets) = own.hull_facets(region, budget)?
            {
                self.facets = facets.into_iter().filter(is_modest).collect();
                return Ok(());
            }
        }
        self.facets.retain(|facet| match region {
            Some(region) => region.maximum(facet).is_some_and(|most| !most.is_positive()),
            None => !facet.evaluate(|i| point[i].clone()).is_positive(),
        });
        Ok(())
    }

    /// The bounds and facets. Of those that are parallel on the affine hull only the tightest is given.
    fn inequalities(&self) -> Vec<Atom<usize>> {
        let bounds = self.template.directions.iter().zip(&self.limits).filter_map(|(direction, limit)| {
            let (limit, mut lhs) = (limit.as_ref()?, direction.form.clone());
            lhs.constant = -&limit.real;
            Some(Atom::new(lhs, if limit.infinitesimal.is_zero() { Relation::Le } else { Relation::Lt }))
        });
        let facets = self.facets.iter().map(|facet| Atom::new(facet.clone(), Relation::Le));
        let mut tightest: BTreeMap<Linear<usize>, (Tightness, Atom<usize>)> = BTreeMap::new();
        for atom in bounds.chain(facets) {
            let reduced = self.hull.reduced(&atom.lhs);
            if reduced.variables().all(|i| self.classes.is_constant(i)) {
                continue;
            }
            let scale = reduced.content().recip();
            let mut form = reduced.scaled(&scale);
            let tightness = (std::mem::take(&mut form.constant), atom.relation == Relation::Lt);
            if tightest.get(&form).is_none_or(|known| known.0 < tightness) {
                tightest.insert(form, (tightness, atom));
            }
        }
        tightest.into_values().map(|entry| entry.1).collect()
    }

    /// The congruences, without those that plainly follow from an equation.
    fn congruences(&self) -> impl Iterator<Item = Linear<usize>> {
        let is_whole = |term: &Linear<usize>| self.lattice.fractional_part(term).is_constant();
        self.lattice.congruences().into_iter().filter(move |term| {
            let explains =
                |equation| is_whole(&term.minus(equation)) || is_whole(&term.plus_scaled(&Rational::ONE, equation));
            !is_whole(&self.hull.reduced(term)) && !self.hull.equations().any(explains)
        })
    }

    /// The value as formulas over the formals.
    pub fn claims(&self) -> Vec<Term> {
        let (terms, location) = (self.terms, self.location);
        let mut claims = self.classes.claims(terms, location);
        claims.extend(self.hull.equations().map(|equation| location.atom(terms, equation, Relation::Eq)));
        claims.extend(self.inequalities().iter().map(|atom| location.atom(terms, &atom.lhs, atom.relation)));
        claims.extend(self.congruences().map(|term| location.atom(terms, &term, Relation::Whole)));
        claims.extend(&self.formulas);
        claims
    }
}

fn is_modest(facet: &Linear<usize>) -> bool {
    let limit = facet.content() * Rational::from(MAX_FACET_RATIO);
    facet.monomials().iter().all(|monomial| monomial.1.abs() <= limit)
}

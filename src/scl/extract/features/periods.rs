//! Features that repeat: `floor(form / unit) mod modulus`, with units and moduli that the clauses suggest.

use std::collections::BTreeSet;

use super::feature::{Feature, Offer, forms_of_weight, numeric_positions};
use super::sample::Sample;
use crate::arith::{Linear, Rational};
use crate::logic::{Argument, ClauseSystem, Node, Sort};

/// The forms of one predicate that are offered under one modulus, the lightest first.
const MAX_FORMS: usize = 48;
const MAX_SUGGESTIONS: usize = 24;
const MAX_MODULUS: i64 = 4096;
/// The heaviest form that gets stripes, however long the period.
const MAX_WEIGHT: i64 = 5;

/// The numbers in a clause set.
pub(super) struct Numerals {
    /// The distances that clauses put between variables, ascending and positive.
    offsets: Vec<Rational>,
    /// The largest number of which every numeral and 1 are multiples.
    pub grain: Rational,
    /// The largest absolute value, and at least 1.
    pub magnitude: Rational,
    has_reals: bool,
}

impl Numerals {
    pub fn of(system: &ClauseSystem) -> Numerals {
        let terms = &*system.terms;
        let (mut offsets, mut all) = (BTreeSet::new(), BTreeSet::from([Rational::ONE]));
        for clause in &system.clauses {
            for term in terms.subterms(clause.constraint.iter().copied(), |term| terms.has_variable(term)) {
                let (form, distance) = match terms.node(term) {
                    Node::Compare { form, bound, .. } => (terms.linear(*form), bound.abs()),
                    Node::Floor(argument) => (terms.linear(*argument), Rational::ONE),
                    _ => continue,
                };
                let is_offset = form.monomials().len() > 1 || matches!(terms.node(term), Node::Floor(_));
                let Some(least) = form.monomials().iter().map(|monomial| monomial.1.abs()).min() else { continue };
                let distance = distance / least;
                offsets.extend((is_offset && !distance.is_zero()).then(|| distance.clone()));
                all.insert(distance);
            }
            let arguments = clause.literals.iter().flat_map(|literal| &literal.arguments);
            all.extend(arguments.filter_map(|a| if let Argument::Value(value) = a { Some(value.abs()) } else { None }));
        }
        Numerals {
            offsets: offsets.into_iter().take(MAX_SUGGESTIONS).collect(),
            grain: all.iter().fold(Rational::ONE, |grain, numeral| grain.gcd(numeral)),
            magnitude: all.last().cloned().unwrap_or(Rational::ONE),
            has_reals: system.predicates.values().flatten().any(|&sort| sort == Sort::Real),
        }
    }

    /// The widths of the stripes, the likeliest first.
    pub fn units(&self) -> Vec<Rational> {
        let common = self.offsets.iter().fold(Rational::ZERO, |common, offset| common.gcd(offset));
        let common = if common.is_zero() { Rational::ONE } else { common };
        let mut units = vec![common.clone(), self.grain.clone()];
        units.extend(self.offsets.iter().cloned());
        units.extend([2, 3].map(|parts| &common / Rational::from(parts)));
        units.retain(|unit| self.has_reals || unit.is_integer());
        distinct(units)
    }

    /// The moduli for stripes of one width: 2, 3, 4, … in turn with the offsets and their sums.
    pub fn moduli(&self, unit: &Rational, count: usize) -> Vec<u32> {
        let steps: Vec<i64> = self.offsets.iter().filter_map(|offset| (offset / unit).to_i64()).collect();
        let sums = steps.iter().flat_map(|a| steps.iter().chain(&[0, 1]).map(move |b| a.saturating_add(*b)));
        let suggested: BTreeSet<i64> = sums.filter(|sum| (2..=MAX_MODULUS).contains(sum)).collect();
        let mut suggested = suggested.into_iter();
        let in_turn = (2..).take(count).flat_map(|next| [Some(next), suggested.next()]).flatten();
        distinct(in_turn.map(|modulus| modulus as u32).collect())
    }
}

fn distinct<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The stripes of one width and period along light forms, and those of the shorter periods within it.
pub(super) fn stripes(sample: &Sample, unit: &Rational, period: u32) -> Vec<Offer> {
    let mut offers = Vec::new();
    for (predicate, (_, sorts)) in sample.predicates.iter().enumerate() {
        let positions = numeric_positions(sorts);
        // Heavier coefficients repeat lighter ones, and single arguments are never left out.
        let heaviest = if positions.len() > 1 { (1 + i64::from(period) / 2).min(MAX_WEIGHT) } else { 1 };
        let forms = (1..=heaviest).flat_map(|weight| forms_of_weight(&positions, weight).map(move |f| (f, weight)));
        for (form, weight) in forms.take(MAX_FORMS.max(positions.len())) {
            for modulus in (2..=period).filter(|modulus| period.is_multiple_of(*modulus)) {
                let cost = if weight <= 2 { 2 } else { 3 };
                offers.extend(residues(&form, sorts, unit, modulus).map(|feature| Offer { predicate, feature, cost }));
            }
        }
    }
    offers
}

/// Over Real a stripe may have either of its borders, so there are two features.
pub(super) fn residues(
    form: &Linear<u32>,
    sorts: &[Sort],
    unit: &Rational,
    modulus: u32,
) -> impl Iterator<Item = Feature> + use<> {
    let is_whole = form.variables().all(|position| sorts[position as usize].is_integral());
    let form = form.clone().scaled(&unit.recip());
    let mirrored = (!is_whole).then(|| form.clone().negated());
    let upright = (!is_whole || unit.is_integer()).then_some(form);
    upright.into_iter().chain(mirrored).map(move |form| Feature::Residue { form, modulus })
}

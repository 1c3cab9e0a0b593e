//! A question about the arguments of a predicate, with a few possible answers.

use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Sort, Term, Terms};

/// Its variables are argument positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Feature {
    /// 1 where the atom holds, and else 0.
    Test(Atom<u32>),
    /// `floor(form) mod modulus`.
    Residue { form: Linear<u32>, modulus: u32 },
    /// The value of an argument of a finite sort.
    Element(u32),
}

impl Feature {
    /// The same question for an atom, its multiples and its complement; `None` if it has no variable.
    pub fn test(atom: &Atom<u32>, sorts: &[Sort]) -> Option<Feature> {
        let leading = &atom.lhs.monomials().first()?.1;
        if atom.relation == Relation::Whole {
            return Some(Feature::divisibility(atom, sorts));
        }
        let scale = atom.lhs.content().recip();
        let mut lhs = atom.lhs.clone().scaled(&if leading.is_negative() { -scale } else { scale });
        let mut relation = match (atom.relation, leading.is_negative()) {
            (Relation::Le, true) => Relation::Lt,
            (Relation::Lt, true) => Relation::Le,
            (Relation::Ne, _) => Relation::Eq,
            (relation, _) => relation,
        };
        if lhs.variables().all(|position| sorts[position as usize].is_integral()) {
            lhs.constant = match relation {
                Relation::Lt => lhs.constant.floor() + Rational::ONE,
                Relation::Le => lhs.constant.ceil(),
                _ => Some(lhs.constant).filter(Rational::is_integer)?,
            };
            relation = if relation == Relation::Lt { Relation::Le } else { relation };
        }
        Some(Feature::Test(Atom::new(lhs, relation)))
    }

    /// Over Int, the remainder says more than that it is a certain one, and reads better.
    fn divisibility(atom: &Atom<u32>, sorts: &[Sort]) -> Feature {
        let is_integral = atom.lhs.variables().all(|position| sorts[position as usize].is_integral());
        let divisor = atom.lhs.content().denominator();
        match divisor.to_i64().and_then(|divisor| u32::try_from(divisor).ok()) {
            Some(modulus @ 2..) if is_integral => {
                let form = Linear::new(atom.lhs.monomials().iter().cloned(), Rational::ZERO).scaled(&divisor);
                Feature::Residue { form, modulus }
            }
            _ => Feature::Test(atom.clone()),
        }
    }

    /// The direction of a comparison. Those with the same one cut space into parallel slices.
    pub fn direction(&self) -> Option<&[(u32, Rational)]> {
        match self {
            Feature::Test(atom) if atom.relation != Relation::Whole => Some(atom.lhs.monomials()),
            _ => None,
        }
    }

    #[inline]
    pub fn answer(&self, point: &[Rational]) -> u32 {
        let value = |position: u32| point[position as usize].clone();
        let small = |number: &Rational| number.to_i64().unwrap_or(0) as u32;
        match self {
            Feature::Test(atom) => u32::from(atom.holds(value)),
            Feature::Element(position) => small(&point[*position as usize]),
            Feature::Residue { form, modulus } => {
                let (whole, modulus) = (form.evaluate(value).floor(), i64::from(*modulus));
                if let Some(whole) = whole.to_i64() {
                    return whole.rem_euclid(modulus) as u32;
                }
                let modulus = Rational::from(modulus);
                small(&(&whole - (&whole / &modulus).floor() * &modulus))
            }
        }
    }

    /// The formula that the answer is this one.
    pub fn formula(&self, terms: &Terms, formals: &[Term], answer: u32) -> Term {
        let number = terms.number(i64::from(answer).into());
        match self {
            Feature::Test(atom) => atom.formula(terms, formals).negated_if(answer == 0),
            Feature::Element(position) => terms.equal(formals[*position as usize], number),
            // With two answers, one atom serves for both.
            Feature::Residue { modulus: 2, .. } if answer == 1 => !self.formula(terms, formals, 0),
            Feature::Residue { form, modulus } => {
                let whole = terms.floor(terms.sum(form.renamed(|position| formals[position as usize])));
                terms.equal(terms.modulo(whole, &i64::from(*modulus).into()), number)
            }
        }
    }
}

/// A feature on offer for one predicate.
#[derive(Clone, Debug)]
pub(super) struct Offer {
    /// The position of the predicate among those of the system.
    pub predicate: usize,
    pub feature: Feature,
    /// Simpler features cost less, and are preferred. At least 1.
    pub cost: u32,
}

/// The positions of the arguments that are numbers.
pub(super) fn numeric_positions(sorts: &[Sort]) -> Vec<u32> {
    (0..).zip(sorts).filter(|(_, sort)| sort.size().is_none()).map(|(position, _)| position).collect()
}

/// The forms over these positions whose whole coefficients are coprime, start with a positive one, and
/// have this sum of absolute values.
pub(super) fn forms_of_weight(positions: &[u32], weight: i64) -> impl Iterator<Item = Linear<u32>> {
    // Each partial form with the first position that it may still use, and the weight that is left.
    let mut pending = vec![(Vec::<(u32, Rational)>::new(), 0, weight)];
    std::iter::from_fn(move || {
        loop {
            let (monomials, next, left) = pending.pop()?;
            if left == 0 {
                return Some(Linear::new(monomials, Rational::ZERO));
            }
            for index in (next..positions.len()).rev() {
                let least = if monomials.is_empty() { 1 } else { -left };
                for coefficient in (least..=left).filter(|&coefficient| coefficient != 0) {
                    let longer = [&monomials[..], &[(positions[index], coefficient.into())]].concat();
                    pending.push((longer, index + 1, left - coefficient.abs()));
                }
            }
        }
    })
    .filter(|form| form.content().is_one())
}

//! Linear terms and atoms.
//!
//! Invariant: monomials are sorted by variable and have no zero coefficient.

use smallvec::SmallVec;

use super::Rational;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear<V> {
    monomials: SmallVec<[(V, Rational); 3]>,
    pub constant: Rational,
}

impl<V: Copy + Ord> Linear<V> {
    pub fn constant(constant: Rational) -> Self {
        Linear { monomials: SmallVec::new(), constant }
    }

    pub fn variable(variable: V) -> Self {
        let mut monomials = SmallVec::new();
        monomials.push((variable, Rational::ONE));
        Linear { monomials, constant: Rational::ZERO }
    }

    /// The monomials may come in any order and repeat a variable.
    pub fn new(monomials: impl IntoIterator<Item = (V, Rational)>, constant: Rational) -> Self {
        let mut monomials: SmallVec<[(V, Rational); 3]> = monomials.into_iter().collect();
        monomials.sort_unstable_by_key(|monomial| monomial.0);
        monomials.dedup_by(|later, earlier| {
            let repeated = later.0 == earlier.0;
            if repeated {
                earlier.1 += &later.1;
            }
            repeated
        });
        monomials.retain(|monomial| !monomial.1.is_zero());
        Linear { monomials, constant }
    }

    /// `a − b`.
    pub fn difference(a: V, b: V) -> Self {
        Linear::new([(a, Rational::ONE), (b, -Rational::ONE)], Rational::ZERO)
    }

    #[inline]
    pub fn monomials(&self) -> &[(V, Rational)] {
        &self.monomials
    }

    pub fn variables(&self) -> impl Iterator<Item = V> + '_ {
        self.monomials.iter().map(|monomial| monomial.0)
    }

    pub fn is_constant(&self) -> bool {
        self.monomials.is_empty()
    }

    pub fn coefficient(&self, variable: V) -> Option<&Rational> {
        let position = self.monomials.binary_search_by_key(&variable, |monomial| monomial.0);
        position.ok().map(|position| &self.monomials[position].1)
    }

    /// Takes the variable out and returns its coefficient.
    pub fn remove(&mut self, variable: V) -> Option<Rational> {
        let position = self.monomials.binary_search_by_key(&variable, |monomial| monomial.0);
        position.ok().map(|position| self.monomials.remove(position).1)
    }

    pub fn scaled(mut self, factor: &Rational) -> Self {
        if factor.is_zero() {
            self.monomials.clear();
        }
        if !factor.is_one() {
            self.monomials.iter_mut().for_each(|monomial| monomial.1 *= factor);
            self.constant *= factor;
        }
        self
    }

    pub fn negated(self) -> Self {
        self.scaled(&-Rational::ONE)
    }

    /// `self + factor·other`.
    pub fn plus_scaled(&self, factor: &Rational, other: &Self) -> Self {
        let mut monomials = SmallVec::new();
        let mut mine = self.monomials.iter().peekable();
        for (variable, coefficient) in &other.monomials {
            while let Some(monomial) = mine.next_if(|monomial| monomial.0 < *variable) {
                monomials.push(monomial.clone());
            }
            let mut sum = coefficient * factor;
            if let Some(monomial) = mine.next_if(|monomial| monomial.0 == *variable) {
                sum += &monomial.1;
            }
            if !sum.is_zero() {
                monomials.push((*variable, sum));
            }
        }
        monomials.extend(mine.cloned());
        Linear { monomials, constant: &self.constant + &other.constant * factor }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_scaled(&-Rational::ONE, other)
    }

    pub fn substitute(&mut self, variable: V, value: &Self) {
        if let Some(coefficient) = self.remove(variable) {
            *self = self.plus_scaled(&coefficient, value);
        }
    }

    /// The value of `variable` that makes this term zero, if the variable occurs.
    pub fn solved_for(&self, variable: V) -> Option<Self> {
        let mut rest = self.clone();
        let coefficient = rest.remove(variable)?;
        Some(rest.scaled(&-coefficient.recip()))
    }

    pub fn renamed<W: Copy + Ord>(&self, mut rename: impl FnMut(V) -> W) -> Linear<W> {
        let monomials = self.monomials.iter().map(|(variable, c)| (rename(*variable), c.clone()));
        Linear::new(monomials, self.constant.clone())
    }

    pub fn evaluate(&self, mut value: impl FnMut(V) -> Rational) -> Rational {
        let mut sum = self.constant.clone();
        for (variable, coefficient) in &self.monomials {
            sum += coefficient * value(*variable);
        }
        sum
    }

    /// The positive number whose removal leaves whole, coprime coefficients; zero for a constant.
    pub fn content(&self) -> Rational {
        self.monomials.iter().fold(Rational::ZERO, |content, monomial| content.gcd(&monomial.1))
    }
}

/// How the left-hand side of an atom compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Relation {
    Le,
    Lt,
    Eq,
    Ne,
    /// The left-hand side is a whole number; this expresses divisibility.
    Whole,
}

impl Relation {
    pub fn holds(self, value: &Rational) -> bool {
        match self {
            Relation::Le => !value.is_positive(),
            Relation::Lt => value.is_negative(),
            Relation::Eq => value.is_zero(),
            Relation::Ne => !value.is_zero(),
            Relation::Whole => value.is_integer(),
        }
    }
}

/// `lhs ⋈ 0`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom<V> {
    pub lhs: Linear<V>,
    pub relation: Relation,
}

impl<V: Copy + Ord> Atom<V> {
    pub fn new(lhs: Linear<V>, relation: Relation) -> Self {
        Atom { lhs, relation }
    }

    pub fn holds(&self, value: impl FnMut(V) -> Rational) -> bool {
        self.relation.holds(&self.lhs.evaluate(value))
    }

    /// The complement; being a fraction is not an atom.
    pub fn negated(&self) -> Option<Self> {
        let lhs = self.lhs.clone();
        Some(match self.relation {
            Relation::Le => Atom::new(lhs.negated(), Relation::Lt),
            Relation::Lt => Atom::new(lhs.negated(), Relation::Le),
            Relation::Eq => Atom::new(lhs, Relation::Ne),
            Relation::Ne => Atom::new(lhs, Relation::Eq),
            Relation::Whole => return None,
        })
    }

    pub fn renamed<W: Copy + Ord>(&self, rename: impl FnMut(V) -> W) -> Atom<W> {
        Atom::new(self.lhs.renamed(rename), self.relation)
    }
}

//! The affine hull of points, as equations (Karr's domain).
//!
//! Invariant: each equation has a pivot with coefficient 1 that occurs in no other. A point outside
//! the hull costs exactly one equation, so a hull changes at most once for each coordinate.

use crate::arith::{Linear, Rational};

pub(super) struct AffineHull {
    /// Each term is zero on the hull.
    equations: Vec<(usize, Linear<usize>)>,
}

impl AffineHull {
    /// The hull of one point, in the given coordinates.
    pub fn new(coordinates: &[usize], point: &[Rational]) -> AffineHull {
        let equation = |&i: &usize| (i, Linear::new([(i, Rational::ONE)], -&point[i]));
        AffineHull { equations: coordinates.iter().map(equation).collect() }
    }

    /// Returns whether the hull grew.
    pub fn join(&mut self, point: &[Rational]) -> bool {
        let residue = |equation: &Linear<usize>| equation.evaluate(|i| point[i].clone());
        let Some(violated) = self.equations.iter().rposition(|equation| !residue(&equation.1).is_zero()) else {
            return false;
        };
        let (_, lost) = self.equations.remove(violated);
        let scale = -residue(&lost).recip();
        for (_, equation) in &mut self.equations[..violated] {
            *equation = equation.plus_scaled(&(residue(equation) * &scale), &lost);
        }
        true
    }

    pub fn equations(&self) -> impl Iterator<Item = &Linear<usize>> {
        self.equations.iter().map(|equation| &equation.1)
    }

    /// The term without pivots that agrees with `term` on the hull.
    pub fn reduced(&self, term: &Linear<usize>) -> Linear<usize> {
        let mut reduced = term.clone();
        for (variable, coefficient) in term.monomials() {
            if let Ok(index) = self.equations.binary_search_by_key(variable, |equation| equation.0) {
                reduced = reduced.plus_scaled(&-coefficient, &self.equations[index].1);
            }
        }
        reduced
    }
}

//! The least lattice through some points, as congruences (Granger's domain).
//!
//! Invariant: the points differ from the first by whole combinations of the basis, which is in
//! Hermite normal form. Whole coordinates admit no endless chain of lattices. A real coordinate
//! does, so it is given up when its denominators keep growing.

use crate::arith::{Linear, Rational};

/// How often a coordinate may need a finer grid.
const MAX_REFINEMENTS: u32 = 2;

struct Column {
    coordinate: usize,
    integral: bool,
    origin: Rational,
    denominator: Rational,
    refinements: u32,
}

pub(super) struct Lattice {
    columns: Vec<Column>,
    /// For each column, the basis vector that starts there, if any.
    basis: Vec<Option<Vec<Rational>>>,
}

impl Lattice {
    /// The lattice of one point in the given coordinates, each with whether its sort is integral.
    pub fn new(coordinates: impl Iterator<Item = (usize, bool)>, point: &[Rational]) -> Lattice {
        let column = |(coordinate, integral): (usize, bool)| {
            let origin = point[coordinate].clone();
            Column { coordinate, integral, denominator: origin.denominator(), origin, refinements: 0 }
        };
        let columns: Vec<Column> = coordinates.map(column).collect();
        Lattice { basis: vec![None; columns.len()], columns }
    }

    pub fn join(&mut self, point: &[Rational]) {
        for index in (0..self.columns.len()).rev() {
            let column = &mut self.columns[index];
            let denominator = column.denominator.lcm(&point[column.coordinate].denominator());
            column.refinements += u32::from(denominator != column.denominator);
            column.denominator = denominator;
            if column.refinements > MAX_REFINEMENTS {
                self.remove_column(index);
            }
        }
        self.insert(self.columns.iter().map(|column| &point[column.coordinate] - &column.origin).collect());
    }

    fn remove_column(&mut self, index: usize) {
        self.columns.remove(index);
        for mut vector in std::mem::replace(&mut self.basis, vec![None; self.columns.len()]).into_iter().flatten() {
            vector.remove(index);
            self.insert(vector);
        }
    }

    fn insert(&mut self, mut vector: Vec<Rational>) {
        for column in 0..self.columns.len() {
            if vector[column].is_zero() {
                continue;
            }
            let mut row = self.basis[column].take().unwrap_or_else(|| vec![Rational::ZERO; vector.len()]);
            while !vector[column].is_zero() {
                reduce(&mut row, &vector, column);
                std::mem::swap(&mut row, &mut vector);
            }
            if row[column].is_negative() {
                row.iter_mut().for_each(|entry| *entry = -&*entry);
            }
            self.basis[column] = Some(row);
        }
        for column in 0..self.columns.len() {
            if let (above, [Some(row), ..]) = self.basis.split_at_mut(column) {
                above.iter_mut().flatten().for_each(|other| reduce(other, row, column));
            }
        }
    }

    /// Terms that are whole on the lattice. With its affine hull they describe it exactly.
    pub fn congruences(&self) -> Vec<Linear<usize>> {
        // The multiple of each basis vector that a point needs, as a term over its coordinates.
        let mut multiples: Vec<(Linear<usize>, &[Rational])> = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let Some(row) = &self.basis[index] else { continue };
            let offset = Linear::new([(column.coordinate, Rational::ONE)], -&column.origin);
            let rest = multiples.iter().fold(offset, |rest, (multiple, row)| rest.plus_scaled(&-&row[index], multiple));
            multiples.push((rest.scaled(&row[index].recip()), row));
        }
        multiples.iter().map(|multiple| self.fractional_part(&multiple.0)).filter(|term| !term.is_constant()).collect()
    }

    /// The term without its whole multiples of integral coordinates.
    pub fn fractional_part(&self, term: &Linear<usize>) -> Linear<usize> {
        let nearest = |value: &Rational| value - (value - Rational::ratio(1, 2)).ceil();
        let integral =
            |coordinate| self.columns.iter().any(|column| column.coordinate == coordinate && column.integral);
        let monomials = term.monomials().iter().map(|(i, c)| (*i, if integral(*i) { nearest(c) } else { c.clone() }));
        Linear::new(monomials, nearest(&term.constant))
    }
}

/// One step of Euclid's algorithm on the entries in `column`.
fn reduce(vector: &mut [Rational], by: &[Rational], column: usize) {
    let quotient = (&vector[column] / &by[column]).floor();
    if !quotient.is_zero() {
        vector.iter_mut().zip(by).for_each(|(entry, other)| *entry -= &quotient * other);
    }
}

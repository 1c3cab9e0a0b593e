//! Integer equation solving: the moves that keep given forms constant and whole numbers whole.
//!
//! The lattice starts with one coordinate for each structural variable. Holding a form constant
//! removes a coordinate: a real one by Gauss, or else an integral one, after Euclid's algorithm has
//! made the form a multiple of it. Invariant: the integral coordinates, free and removed, are a
//! unimodular image of the integral variables, so the ones are all whole just if the others are.

use super::{Tableau, Variable};
use crate::arith::{Linear, Rational};
use crate::budget::{Budget, Exhausted};

/// A coordinate is named after the variable that it started as.
pub(super) struct IntegerBasis {
    /// How each structural variable changes with the free coordinates.
    moves: Vec<Linear<Variable>>,
    /// Each coordinate as a form over structural variables.
    coordinates: Vec<Linear<Variable>>,
    /// For each coordinate, at least the variables that change with it.
    followers: Vec<Vec<Variable>>,
    integral: Vec<bool>,
}

impl IntegerBasis {
    pub fn new(tableau: &Tableau) -> IntegerBasis {
        let variables = || (0..tableau.states.len() as u32).map(Variable);
        IntegerBasis {
            moves: variables().map(Linear::variable).collect(),
            coordinates: variables().map(Linear::variable).collect(),
            followers: vec![Vec::new(); tableau.states.len()],
            integral: variables().map(|variable| tableau.is_integral(variable)).collect(),
        }
    }

    pub fn coordinate(&self, coordinate: Variable) -> &Linear<Variable> {
        &self.coordinates[coordinate.index()]
    }

    /// How a form over structural variables changes with the free coordinates.
    pub fn movement(&self, form: &Linear<Variable>) -> Linear<Variable> {
        let parts = form.monomials().iter().flat_map(|(variable, factor)| {
            self.moves[variable.index()].monomials().iter().map(move |(coordinate, c)| (*coordinate, c * factor))
        });
        Linear::new(parts, Rational::ZERO)
    }

    /// Restricts the moves to those that keep the form constant. If that freezes an integral
    /// coordinate, it is returned: the held forms then determine its value.
    pub fn hold(&mut self, form: &Linear<Variable>, budget: &Budget) -> Result<Option<Variable>, Exhausted> {
        let mut movement = self.movement(form);
        budget.spend(1 + movement.monomials().len() as u64 / 4)?;
        if let Some(real) = movement.variables().find(|coordinate| !self.integral[coordinate.index()]) {
            self.substitute(real, &movement.solved_for(real).expect("it occurs"), budget)?;
            return Ok(None);
        }
        loop {
            let smallest = movement
                .monomials()
                .iter()
                .min_by_key(|(coordinate, coefficient)| (coefficient.abs(), self.followers[coordinate.index()].len()));
            let Some((pivot, divisor)) = smallest.cloned() else { return Ok(None) };
            if movement.monomials().len() == 1 {
                self.substitute(pivot, &Linear::constant(Rational::ZERO), budget)?;
                return Ok(Some(pivot));
            }
            // The new coordinate is `pivot + Σ quotient·other`, which leaves the remainders in the form.
            let mut old = vec![(pivot, Rational::ONE)];
            for (other, coefficient) in movement.monomials().iter().filter(|monomial| monomial.0 != pivot) {
                let quotient = (coefficient / &divisor + Rational::ratio(1, 2)).floor();
                let sum = self.coordinate(pivot).plus_scaled(&quotient, self.coordinate(*other));
                budget.spend(cost(&sum, &quotient))?;
                self.coordinates[pivot.index()] = sum;
                old.push((*other, -quotient));
            }
            let old = Linear::new(old, Rational::ZERO);
            movement.substitute(pivot, &old);
            self.substitute(pivot, &old, budget)?;
        }
    }

    fn substitute(&mut self, coordinate: Variable, image: &Linear<Variable>, budget: &Budget) -> Result<(), Exhausted> {
        let mut followers = std::mem::take(&mut self.followers[coordinate.index()]);
        followers.push(coordinate);
        followers.sort_unstable();
        followers.dedup();
        for follower in followers {
            let movement = &mut self.moves[follower.index()];
            let Some(coefficient) = movement.remove(coordinate) else { continue };
            for new in image.variables().filter(|new| movement.coefficient(*new).is_none()) {
                self.followers[new.index()].push(follower);
            }
            *movement = movement.plus_scaled(&coefficient, image);
            budget.spend(cost(movement, &coefficient))?;
        }
        Ok(())
    }
}

fn cost(result: &Linear<Variable>, factor: &Rational) -> u64 {
    1 + result.monomials().iter().map(|monomial| monomial.1.words() * factor.words()).sum::<u64>() / 16
}

//! Carries out a plan over the tables of a structure.

use std::cell::Cell;

use smallvec::SmallVec;

use super::code::{Column, JoinStep, Scan, Signed, Solving};
use super::point::{Element, Point};
use super::search::{Reading, Search};
use crate::logic::Sort;

/// Is told of each match, and says whether to go on.
pub(super) type OnMatch<'a, 'b> = dyn FnMut(&mut Search<'a>) -> bool + 'b;

impl<'a> Search<'a> {
    /// False if it was stopped.
    pub fn join(&mut self, steps: &[JoinStep], on_match: &mut OnMatch<'a, '_>) -> bool {
        match steps {
            [JoinStep::Check(literals), rest @ ..] => match self.are_false(literals) {
                true => self.join(rest, on_match),
                false => self.proceed(0),
            },
            [JoinStep::Scan(scan), rest @ ..] => self.scan(scan, rest, on_match),
            [JoinStep::Enumerate(slot, range), rest @ ..] => {
                let numbers = self.registers.numbers.len();
                for &point in self.structure.range(*range) {
                    if point.generation > self.latest {
                        break;
                    }
                    self.bind(*slot, point);
                    if !self.proceed(1) || !self.join(rest, on_match) {
                        return false;
                    }
                    self.registers.numbers.truncate(numbers);
                }
                true
            }
            [] => on_match(self),
        }
    }

    fn are_false(&mut self, literals: &[Cell<Signed>]) -> bool {
        let obstacle = literals.iter().position(|literal| match self.truth(literal.get()) {
            Some(value) => value,
            None => self.reading != Reading::Known || !self.proceed(0),
        });
        for position in (0..obstacle.unwrap_or(0)).rev() {
            literals[position].swap(&literals[position + 1]);
        }
        obstacle.is_none()
    }

    fn scan(&mut self, scan: &Scan, rest: &[JoinStep], on_match: &mut OnMatch<'a, '_>) -> bool {
        let (table, given) = (self.structure.table(scan.symbol), self.first_rows.take());
        let mut fixed = SmallVec::<[(u32, Element); 8]>::new();
        for (position, column) in (0..).zip(&scan.columns) {
            if let Column::Is(term) = column {
                let Some(element) = self.element(*term) else { return self.proceed(0) };
                fixed.push((position, element));
            }
        }
        let result = scan.expected.map(|application| self.registers.expected[&application]);
        let arguments_fixed = fixed.len();
        fixed.extend(result.map(|element| (scan.columns.len() as u32, element)));
        let failing = if scan.takes_failing { table.candidates(&table.failing, &fixed) } else { &[] };
        let numbers = self.registers.numbers.len();
        for &row in given.unwrap_or_else(|| table.candidates(&table.holding, &fixed)).iter().chain(failing) {
            if !self.proceed(1 + scan.columns.len() as u64 / 2) {
                return false;
            }
            let arguments = table.arguments(row);
            let agrees =
                fixed[..arguments_fixed].iter().all(|&(at, element)| arguments[at as usize].element == element)
                    && result.is_none_or(|element| table.entry(row).result == element);
            if agrees && self.take(&scan.columns, arguments) && !self.join(rest, on_match) {
                return false;
            }
            self.registers.numbers.truncate(numbers);
        }
        true
    }

    /// Binds the variables of a scan to a row; false if the row does not suit them.
    fn take(&mut self, columns: &[Column], arguments: &[Point]) -> bool {
        for (column, &argument) in columns.iter().zip(arguments) {
            match column {
                Column::Is(_) | Column::Any => {}
                Column::Repeats(slot) if self.value(*slot).element == argument.element => {}
                Column::Repeats(_) => return false,
                Column::Expects(application) => _ = self.registers.expected.insert(*application, argument.element),
                Column::Bind(_) | Column::Solves(_) if argument.generation > self.latest => return false,
                Column::Bind(slot) => self.bind(*slot, argument),
                Column::Solves(solving) => match self.solve(solving, argument) {
                    Some(point) => self.bind(solving.slot, point),
                    None => return false,
                },
            }
        }
        true
    }

    fn solve(&mut self, solving: &Solving, argument: Point) -> Option<Point> {
        let Solving { sort, factor, rest, .. } = solving;
        let (terms, scale) = (self.terms, factor.recip());
        let number = (self.number_of(argument.element)? - self.total(rest)?) * &scale;
        let numeral = terms.number(number.clone());
        if !self.proceed(32) || !terms.fits(numeral, *sort) {
            return None;
        }
        let others = rest.monomials().iter().map(|(leaf, own)| (self.code.term(*leaf), -(own * &scale)));
        let term = terms.sum(terms.combine(others.chain([(argument.term, scale.clone())]), -(&rest.constant * &scale)));
        let term = if matches!(sort, Sort::Int | Sort::Real) && terms.fits(term, *sort) { term } else { numeral };
        Some(Point { element: self.element_for(number), term, generation: argument.generation })
    }
}

//! The sparse rows and columns of the tableau, and the pivot on them.
//!
//! A row says `denominator·basic = Σ coefficient·variable` in whole numbers without a common
//! divisor, so that adding rows takes no fractions. Invariant: each entry of a row and its entry in
//! the column know each other's position.

use super::Variable;
use crate::arith::{Integer, Rational};

const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
struct RowEntry {
    variable: Variable,
    in_column: u32,
    coefficient: Integer,
}

#[derive(Clone)]
struct SparseRow {
    denominator: Integer,
    entries: Vec<RowEntry>,
}

#[derive(Clone, Copy)]
struct ColumnEntry {
    basic: Variable,
    in_row: u32,
}

/// The one row under study, which no column knows of.
#[derive(Clone)]
pub(super) struct WorkingRow {
    /// Positive.
    pub denominator: Integer,
    pub entries: Vec<(Variable, Integer)>,
}

impl Default for WorkingRow {
    fn default() -> WorkingRow {
        WorkingRow { denominator: Integer::ONE, entries: Vec::new() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Matrix {
    /// By basic variable; without entries for a variable that has no row.
    rows: Vec<SparseRow>,
    columns: Vec<Vec<ColumnEntry>>,
    pub working: WorkingRow,
    /// Where a variable is in the working row; `ABSENT` between operations.
    slots: Vec<u32>,
    /// For each entry of the working row, the last row in which it was met.
    met_in: Vec<u32>,
}

impl Matrix {
    pub fn add_variable(&mut self) {
        self.rows.push(SparseRow { denominator: Integer::ONE, entries: Vec::new() });
        self.columns.push(Vec::new());
        self.slots.push(ABSENT);
    }

    pub fn column_len(&self, variable: Variable) -> usize {
        self.columns[variable.index()].len()
    }

    /// The basic variables whose rows have the variable, with the rate at which they follow it.
    #[inline]
    pub fn column(&self, variable: Variable) -> impl Iterator<Item = (Variable, Rational)> + '_ {
        self.columns[variable.index()].iter().map(|occurrence| {
            let row = &self.rows[occurrence.basic.index()];
            let coefficient = &row.entries[occurrence.in_row as usize].coefficient;
            (occurrence.basic, Rational::quotient(coefficient, &row.denominator))
        })
    }

    /// Makes the working row a form with whole coefficients, its basic variables replaced by their rows.
    pub fn load(&mut self, form: &[(Variable, Rational)]) {
        let Matrix { rows, working, slots, .. } = self;
        working.entries.clear();
        working.denominator = Integer::ONE;
        for (variable, _) in form {
            let denominator = &rows[variable.index()].denominator;
            if !denominator.is_one() {
                let missing = denominator.over(&denominator.gcd(&working.denominator));
                working.denominator = working.denominator.times(&missing);
            }
        }
        for (variable, coefficient) in form {
            let row = &rows[variable.index()];
            let factor = coefficient.to_integer().times(&working.denominator.over(&row.denominator));
            let mut add = |variable: Variable, coefficient: &Integer| match slots[variable.index()] {
                ABSENT => {
                    slots[variable.index()] = working.entries.len() as u32;
                    working.entries.push((variable, coefficient.times(&factor)));
                }
                slot => {
                    let sum = &mut working.entries[slot as usize].1;
                    *sum = sum.combined(&Integer::ONE, coefficient, &factor);
                }
            };
            if row.entries.is_empty() {
                add(*variable, &Integer::ONE);
            }
            row.entries.iter().for_each(|entry| add(entry.variable, &entry.coefficient));
        }
        working.entries.retain(|(variable, coefficient)| {
            slots[variable.index()] = ABSENT;
            !coefficient.is_zero()
        });
        cancel(&mut working.denominator, &mut working.entries, |entry| &mut entry.1);
    }

    /// Solves the working row, which is that of `leaving`, for its entry at `position`, and
    /// substitutes the solution in all rows. Returns a measure of the work.
    pub fn pivot(&mut self, leaving: Variable, position: usize, keep_row: bool) -> u64 {
        self.remove_row(leaving);
        let mut working = std::mem::take(&mut self.working);
        let entering = std::mem::replace(&mut working.entries[position].0, leaving);
        working.denominator.negate();
        std::mem::swap(&mut working.denominator, &mut working.entries[position].1);
        if working.denominator.is_positive() {
            working.entries.iter_mut().for_each(|entry| entry.1.negate());
        } else {
            working.denominator.negate();
        }

        (0..).zip(&working.entries).for_each(|(slot, entry)| self.slots[entry.0.index()] = slot);
        self.met_in.clear();
        self.met_in.resize(working.entries.len(), ABSENT);
        let mut work = working.entries.len() as u64;
        while let Some(&ColumnEntry { basic, in_row }) = self.columns[entering.index()].last() {
            let coefficient = self.remove_entry(basic, in_row as usize);
            self.add_multiple(basic, &coefficient, &working);
            let row = &self.rows[basic.index()];
            work += (row.entries.len() + working.entries.len()) as u64 * row.denominator.words().pow(2);
        }
        working.entries.iter().for_each(|entry| self.slots[entry.0.index()] = ABSENT);

        if keep_row {
            self.rows[entering.index()].denominator = working.denominator.clone();
            working.entries.drain(..).for_each(|(variable, c)| self.push_entry(entering, variable, c));
        }
        self.working = working;
        work
    }

    /// Adds `coefficient` times the value of the working row to the right-hand side of a row.
    fn add_multiple(&mut self, basic: Variable, coefficient: &Integer, working: &WorkingRow) {
        let common = coefficient.gcd(&working.denominator);
        let (scale, factor) = (working.denominator.over(&common), coefficient.over(&common));
        let scaled = !scale.is_one();
        // From the back, so that a removal moves only an entry that is done.
        for position in (0..self.rows[basic.index()].entries.len()).rev() {
            let entry = &mut self.rows[basic.index()].entries[position];
            match self.slots[entry.variable.index()] {
                ABSENT if scaled => entry.coefficient = entry.coefficient.times(&scale),
                ABSENT => {}
                slot => {
                    self.met_in[slot as usize] = basic.0;
                    entry.coefficient = entry.coefficient.combined(&scale, &factor, &working.entries[slot as usize].1);
                    if entry.coefficient.is_zero() {
                        self.remove_entry(basic, position);
                    }
                }
            }
        }
        for (slot, (variable, coefficient)) in working.entries.iter().enumerate() {
            if self.met_in[slot] != basic.0 {
                self.push_entry(basic, *variable, coefficient.times(&factor));
            }
        }
        let row = &mut self.rows[basic.index()];
        cancel(&mut row.denominator, &mut row.entries, |entry| &mut entry.coefficient);
        // The scale is coprime to the row: to the factor, and to the content of the working row.
        row.denominator = row.denominator.times(&scale);
    }

    #[inline]
    fn push_entry(&mut self, basic: Variable, variable: Variable, coefficient: Integer) {
        let (entries, column) = (&mut self.rows[basic.index()].entries, &mut self.columns[variable.index()]);
        let occurrence = ColumnEntry { basic, in_row: entries.len() as u32 };
        entries.push(RowEntry { variable, in_column: column.len() as u32, coefficient });
        column.push(occurrence);
    }

    #[inline]
    fn remove_entry(&mut self, basic: Variable, position: usize) -> Integer {
        let entries = &mut self.rows[basic.index()].entries;
        let removed = entries.swap_remove(position);
        if let Some(moved) = entries.get(position) {
            self.columns[moved.variable.index()][moved.in_column as usize].in_row = position as u32;
        }
        let column = &mut self.columns[removed.variable.index()];
        column.swap_remove(removed.in_column as usize);
        if let Some(moved) = column.get(removed.in_column as usize) {
            self.rows[moved.basic.index()].entries[moved.in_row as usize].in_column = removed.in_column;
        }
        removed.coefficient
    }

    fn remove_row(&mut self, basic: Variable) {
        for position in (0..self.rows[basic.index()].entries.len()).rev() {
            self.remove_entry(basic, position);
        }
        self.rows[basic.index()].denominator = Integer::ONE;
    }
}

/// Divides a denominator and the coefficients over it by their greatest common divisor.
#[inline]
fn cancel<E>(denominator: &mut Integer, entries: &mut [E], coefficient: impl Fn(&mut E) -> &mut Integer) {
    let mut common = denominator.clone();
    for entry in entries.iter_mut() {
        if common.is_one() {
            return;
        }
        common = common.gcd(coefficient(entry));
    }
    *denominator = denominator.over(&common);
    entries.iter_mut().map(coefficient).for_each(|coefficient| *coefficient = coefficient.over(&common));
}

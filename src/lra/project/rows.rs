//! The working set of a projection: linear atoms, indexed by the variables to eliminate.
//!
//! Invariant: every row is true under the valuation, and is listed under each variable that it has.

use rustc_hash::FxHashMap;

use super::witness::WitnessRule;
use crate::arith::{Atom, Linear, Rational, Relation};
use crate::logic::{Node, Term, Terms};

pub(super) struct Rows<'a> {
    pub terms: &'a Terms,
    valuation: &'a mut dyn FnMut(Term) -> Rational,
    values: FxHashMap<Term, Rational>,
    /// Every variable in the order of declaration, eliminated or not.
    variables: Vec<Term>,
    /// For each variable that is left, the rows that have or once had it, perhaps repeatedly.
    occurrences: FxHashMap<Term, Vec<usize>>,
    rows: Vec<Option<Atom<Term>>>,
    choices: Vec<(Term, WitnessRule)>,
}

impl<'a> Rows<'a> {
    pub fn new(terms: &'a Terms, variables: &[Term], valuation: &'a mut dyn FnMut(Term) -> Rational) -> Self {
        Rows {
            terms,
            valuation,
            values: FxHashMap::default(),
            variables: variables.to_vec(),
            occurrences: variables.iter().map(|&variable| (variable, Vec::new())).collect(),
            rows: Vec::new(),
            choices: Vec::with_capacity(variables.len()),
        }
    }

    pub fn declare(&mut self, variable: Term) {
        self.variables.push(variable);
        self.occurrences.insert(variable, Vec::new());
    }

    /// Whether the leaf is still to be eliminated.
    pub fn is_variable(&self, leaf: Term) -> bool {
        self.occurrences.contains_key(&leaf)
    }

    /// Whether the leaf is still to be eliminated, and was named by the caller.
    pub fn is_input(&self, leaf: Term) -> bool {
        self.is_variable(leaf) && !matches!(self.terms.node(leaf), Node::Floor(_))
    }

    /// The variables that are left.
    pub fn variables(&self) -> Vec<Term> {
        self.variables.iter().copied().filter(|&variable| self.is_variable(variable)).collect()
    }

    /// An upper bound on the rows that have the variable; `None` for any other leaf.
    pub fn frequency(&self, leaf: Term) -> Option<usize> {
        self.occurrences.get(&leaf).map(Vec::len)
    }

    /// The largest size of a variable's coefficient.
    pub fn largest_coefficient(&self, variable: Term) -> Rational {
        let rows = self.occurrences.get(&variable).into_iter().flatten().filter_map(|&position| self.get(position));
        rows.filter_map(|row| row.lhs.coefficient(variable)).map(Rational::abs).max().unwrap_or_default()
    }

    pub fn value(&mut self, leaf: Term) -> Rational {
        self.values.entry(leaf).or_insert_with(|| (self.valuation)(leaf)).clone()
    }

    pub fn evaluate(&mut self, linear: &Linear<Term>) -> Rational {
        linear.evaluate(|leaf| self.value(leaf))
    }

    pub fn set_value(&mut self, leaf: Term, value: Rational) {
        self.values.insert(leaf, value);
    }

    /// One more than the last position of a row.
    pub fn end(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, position: usize) -> Option<&Atom<Term>> {
        self.rows[position].as_ref()
    }

    pub fn remove(&mut self, position: usize) -> Option<Atom<Term>> {
        self.rows[position].take()
    }

    pub fn add(&mut self, row: Atom<Term>) {
        if row.lhs.is_constant() {
            return;
        }
        for leaf in row.lhs.variables() {
            if let Some(positions) = self.occurrences.get_mut(&leaf) {
                positions.push(self.rows.len());
            }
        }
        self.rows.push(Some(row));
    }

    /// Removes and returns the rows that have the variable.
    pub fn take(&mut self, variable: Term) -> Vec<Atom<Term>> {
        let positions = self.occurrences.get_mut(&variable).map(std::mem::take).unwrap_or_default();
        let has_variable = |row: &mut Atom<Term>| row.lhs.coefficient(variable).is_some();
        positions.into_iter().filter_map(|position| self.rows[position].take_if(has_variable)).collect()
    }

    /// Notes how the variable gets its value, in terms of what stands for it from here on.
    pub fn record(&mut self, variable: Term, choice: WitnessRule) {
        self.choices.push((variable, choice));
    }

    /// Ends the life of a variable that no row has any more.
    pub fn retire(&mut self, variable: Term, choice: WitnessRule) {
        self.occurrences.remove(&variable);
        self.record(variable, choice);
    }

    /// Eliminates the variable by putting `image` in its place. The rows keep their positions.
    pub fn substitute(&mut self, variable: Term, image: Linear<Term>) {
        for position in self.occurrences.remove(&variable).unwrap_or_default() {
            let Some(row) = &mut self.rows[position] else { continue };
            let Some(factor) = row.lhs.remove(variable) else { continue };
            for leaf in image.variables().filter(|&leaf| row.lhs.coefficient(leaf).is_none()) {
                if let Some(positions) = self.occurrences.get_mut(&leaf) {
                    positions.push(position);
                }
            }
            row.lhs = row.lhs.plus_scaled(&factor, &image);
        }
        self.record(variable, WitnessRule::Exact(image));
    }

    /// Eliminates the variable by its value, which is returned.
    pub fn pin(&mut self, variable: Term) -> Rational {
        let value = self.value(variable);
        self.substitute(variable, Linear::constant(value.clone()));
        value
    }

    pub fn finish(self) -> (Vec<Atom<Term>>, Vec<(Term, WitnessRule)>) {
        let mut rows: Vec<_> = self.rows.into_iter().flatten().collect();
        // Whole multiples of whole leaves make no difference to being whole.
        for row in rows.iter_mut().filter(|row| row.relation == Relation::Whole) {
            let fraction = |value: &Rational| value - value.floor();
            let monomials = row.lhs.monomials().iter().map(|(leaf, c)| (*leaf, fraction(c)));
            row.lhs = Linear::new(monomials, fraction(&row.lhs.constant));
        }
        (rows, self.choices)
    }
}

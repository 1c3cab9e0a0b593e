//! B: the constants that clauses are instantiated with.
//!
//! A pinned constant is a number. An unknown has no value, and a sum is a linear term over unknowns.
//! Invariant: no two constants are the same term, so equal terms make equal literals.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::storage::{Stack, Storage, Table};
use crate::arith::{Linear, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConstId(u32);

impl ConstId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What stands for Real and Int variables. Values of finite sorts are always pinned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstantKind {
    Pinned,
    /// Unknowns in a strict chain `a < b < …`.
    Chain,
    /// Numbers, unknowns and sums, which only have to differ.
    Symbolic,
}

#[derive(Clone, Debug)]
enum Meaning {
    Pinned(Rational),
    /// The how-manieth unknown of B it is, and its place in the chain if there is one.
    Unknown {
        number: usize,
        rank: Option<usize>,
    },
    /// A constant of the input. Unlike other unknowns it cannot be replaced.
    Parameter(Arc<str>),
    Sum(Arc<Linear<ConstId>>),
}

#[derive(Clone, Default)]
pub(crate) struct Constants<S: Storage> {
    meanings: S::Stack<Meaning>,
    /// A symbolic constant can be named before Grow has made it a member of B.
    is_member: S::Stack<bool>,
    members: S::Stack<ConstId>,
    /// The pinned ones and the sums.
    table: S::Table,
    chain: Arc<Vec<ConstId>>,
    unknowns: usize,
}

impl<S: Storage> Constants<S> {
    /// The size of B.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The members of B from the so-manieth on, oldest first.
    pub fn ids_from(&self, first: usize) -> impl Iterator<Item = ConstId> + '_ {
        (first..self.len()).map(|position| self.members[position])
    }

    pub fn ids(&self) -> impl Iterator<Item = ConstId> + '_ {
        self.ids_from(0)
    }

    pub fn contains(&self, constant: ConstId) -> bool {
        constant.index() < self.is_member.len() && self.is_member[constant.index()]
    }

    /// Ascending.
    pub fn chain(&self) -> &[ConstId] {
        &self.chain
    }

    pub fn pinned(&self, value: &Rational) -> Option<ConstId> {
        let is_it = |number: u32| self.value(ConstId(number)) == Some(value);
        self.table.find(FxBuildHasher.hash_one(value), is_it).map(ConstId)
    }

    #[inline]
    pub fn value(&self, constant: ConstId) -> Option<&Rational> {
        if let Meaning::Pinned(value) = &self.meanings[constant.index()] { Some(value) } else { None }
    }

    /// The place of a constant in the chain.
    pub fn rank(&self, constant: ConstId) -> Option<usize> {
        if let Meaning::Unknown { rank, .. } = self.meanings[constant.index()] { rank } else { None }
    }

    /// The constant over unknowns and parameters.
    pub fn term(&self, constant: ConstId) -> Linear<ConstId> {
        match &self.meanings[constant.index()] {
            Meaning::Pinned(value) => Linear::constant(value.clone()),
            Meaning::Sum(sum) => Linear::clone(sum),
            _ => Linear::variable(constant),
        }
    }

    /// Whether it has an unknown that a derivation could have had another constant for.
    pub fn is_flexible(&self, constant: ConstId) -> bool {
        let is_unknown = |constant: ConstId| matches!(self.meanings[constant.index()], Meaning::Unknown { .. });
        match &self.meanings[constant.index()] {
            Meaning::Sum(sum) => sum.variables().any(is_unknown),
            _ => is_unknown(constant),
        }
    }

    /// The value, the sum, or for unknowns `a` to `w` and then `a1`, `b1`, ….
    pub fn name(&self, constant: ConstId) -> String {
        const LETTERS: usize = 23;
        match &self.meanings[constant.index()] {
            Meaning::Pinned(value) => value.to_string(),
            Meaning::Parameter(name) => name.to_string(),
            Meaning::Sum(sum) => self.show_sum(sum),
            Meaning::Unknown { number, .. } => {
                let letter = char::from(b'a' + (number % LETTERS) as u8);
                let name = if *number < LETTERS { letter.into() } else { format!("{letter}{}", number / LETTERS) };
                // The parameters come before all unknowns.
                let earlier = (0..constant.index()).map(|index| &self.meanings[index]);
                let mut earlier = earlier.take_while(|other| !matches!(other, Meaning::Unknown { .. }));
                let is_taken = earlier.any(|other| matches!(other, Meaning::Parameter(own) if **own == name));
                if is_taken { name + "′" } else { name }
            }
        }
    }

    fn show_sum(&self, sum: &Linear<ConstId>) -> String {
        let named = sum.monomials().iter().map(|(unknown, factor)| (self.name(*unknown), factor));
        let mut text = String::new();
        for (name, factor) in named.chain((!sum.constant.is_zero()).then(|| (String::new(), &sum.constant))) {
            text += match (text.is_empty(), factor.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match factor.abs() {
                size if name.is_empty() => size.to_string(),
                size if size.is_one() => name,
                size if size.is_integer() => format!("{size}{name}"),
                size => format!("{size}*{name}"),
            };
        }
        text
    }

    fn add(&mut self, meaning: Meaning) -> ConstId {
        self.meanings.push(meaning);
        self.is_member.push(false);
        ConstId(self.meanings.len() as u32 - 1)
    }

    /// The constant that is this term. It need not be in B yet.
    pub(in crate::scl) fn intern(&mut self, term: &Linear<ConstId>) -> ConstId {
        let (hash, known) = match term.monomials() {
            [] => (FxBuildHasher.hash_one(&term.constant), self.pinned(&term.constant)),
            [(unknown, factor)] if factor.is_one() && term.constant.is_zero() => return *unknown,
            _ => {
                let hash = FxBuildHasher.hash_one(term);
                let is_it =
                    |number: u32| matches!(&self.meanings[number as usize], Meaning::Sum(sum) if **sum == *term);
                (hash, self.table.find(hash, is_it).map(ConstId))
            }
        };
        known.unwrap_or_else(|| {
            let is_number = term.is_constant();
            let meaning =
                if is_number { Meaning::Pinned(term.constant.clone()) } else { Meaning::Sum(term.clone().into()) };
            let id = self.add(meaning);
            self.table.insert(hash, id.0);
            id
        })
    }

    /// An unknown that is not in B yet.
    pub(in crate::scl) fn new_unknown(&mut self) -> ConstId {
        self.add(Meaning::Unknown { number: 0, rank: None })
    }

    /// Makes a constant a member of B, and with a sum its unknowns.
    pub(in crate::scl) fn admit(&mut self, constant: ConstId) {
        if self.is_member[constant.index()] {
            return;
        }
        match &mut self.meanings[constant.index()] {
            Meaning::Sum(sum) => sum.clone().variables().for_each(|unknown| self.admit(unknown)),
            Meaning::Unknown { number, .. } => {
                *number = self.unknowns;
                self.unknowns += 1;
            }
            _ => {}
        }
        self.is_member[constant.index()] = true;
        self.members.push(constant);
    }

    pub(in crate::scl) fn pin(&mut self, value: &Rational) -> ConstId {
        let id = self.pinned(value).unwrap_or_else(|| self.intern(&Linear::constant(value.clone())));
        self.admit(id);
        id
    }

    pub(super) fn add_parameter(&mut self, name: &str) -> ConstId {
        let id = self.add(Meaning::Parameter(name.into()));
        self.admit(id);
        id
    }

    pub(in crate::scl) fn insert_into_chain(&mut self, place: usize) {
        let (id, place) = (self.new_unknown(), place.min(self.chain.len()));
        self.admit(id);
        Arc::make_mut(&mut self.chain).insert(place, id);
        for (new_rank, above) in self.chain.iter().enumerate().skip(place) {
            if let Meaning::Unknown { rank, .. } = &mut self.meanings[above.index()] {
                *rank = Some(new_rank);
            }
        }
    }
}

//! B: the constants that clauses are instantiated with.
//!
//! Invariant: no two pinned constants have one value, and the free ones form a strict chain. Free
//! constants serve Real and Int variables, and then pinned ones serve only the finite sorts.

use rustc_hash::FxHashMap;

use crate::arith::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ConstId(u32);

impl ConstId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
enum Constant {
    Pinned(Rational),
    /// Its place in the chain, and the how-manieth free constant it was.
    Free {
        rank: usize,
        number: usize,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    all: Vec<Constant>,
    by_value: FxHashMap<Rational, ConstId>,
    chain: Vec<ConstId>,
}

impl Constants {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ConstId> + use<> {
        (0..self.all.len() as u32).map(ConstId)
    }

    /// The free constants, ascending.
    pub fn chain(&self) -> &[ConstId] {
        &self.chain
    }

    pub fn pinned(&self, value: &Rational) -> Option<ConstId> {
        self.by_value.get(value).copied()
    }

    #[inline]
    pub fn value(&self, constant: ConstId) -> Option<&Rational> {
        match &self.all[constant.index()] {
            Constant::Pinned(value) => Some(value),
            Constant::Free { .. } => None,
        }
    }

    /// The place of a free constant in the chain.
    #[inline]
    pub fn rank(&self, constant: ConstId) -> Option<usize> {
        match self.all[constant.index()] {
            Constant::Free { rank, .. } => Some(rank),
            Constant::Pinned(_) => None,
        }
    }

    /// The value, or for free constants `a` to `w` and then `a1`, `b1`, ….
    pub fn name(&self, constant: ConstId) -> String {
        const LETTERS: usize = 23;
        match &self.all[constant.index()] {
            Constant::Pinned(value) => value.to_string(),
            Constant::Free { number, .. } => {
                let letter = char::from(b'a' + (number % LETTERS) as u8);
                if *number < LETTERS { letter.into() } else { format!("{letter}{}", number / LETTERS) }
            }
        }
    }

    pub(in crate::scl) fn pin(&mut self, value: &Rational) -> ConstId {
        *self.by_value.entry(value.clone()).or_insert_with(|| {
            self.all.push(Constant::Pinned(value.clone()));
            ConstId(self.all.len() as u32 - 1)
        })
    }

    pub(in crate::scl) fn insert_free(&mut self, place: usize) -> ConstId {
        let (id, place) = (ConstId(self.all.len() as u32), place.min(self.chain.len()));
        self.all.push(Constant::Free { rank: place, number: self.chain.len() });
        self.chain.insert(place, id);
        for above in &self.chain[place + 1..] {
            if let Constant::Free { rank, .. } = &mut self.all[above.index()] {
                *rank += 1;
            }
        }
        id
    }
}

//! Groups of literals of which only so many can be false.
//!
//! The clauses `¬a ∨ ¬b`, `¬a ∨ ¬c` and `¬b ∨ ¬c` make a group: at most one of `¬a`, `¬b` and `¬c` is false.
//! As an inequality that says more than the three clauses do, which all hold at one half.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use crate::arith::{Linear, Rational};
use crate::budget::{Budget, Exhausted};
use crate::sat::{Lit, Proposition};

/// A longer clause stays a group by itself: a larger one would need too many like it.
const WIDEST_CLAUSE: usize = 5;

type Subset = SmallVec<[Lit; WIDEST_CLAUSE]>;

/// Invariant: any `slack + 1` of the members are a clause, so at most `slack` of them are false.
pub(super) struct Group {
    /// Sorted.
    pub members: Vec<Lit>,
    pub slack: usize,
}

impl Group {
    /// By how many members it is larger than a clause.
    pub fn surplus(&self) -> usize {
        self.members.len() - self.slack - 1
    }

    pub fn clauses(&self) -> impl Iterator<Item = Subset> + '_ {
        subsets(&self.members, self.slack + 1)
    }
}

/// The number of false literals less the limit, where each proposition has a variable that is 1 or 0.
pub(super) fn excess<V: Copy + Ord>(literals: &[Lit], limit: usize, variable: impl Fn(Proposition) -> V) -> Linear<V> {
    let sign = |literal: &Lit| if literal.is_negated() { Rational::ONE } else { -Rational::ONE };
    let positives = literals.iter().filter(|literal| !literal.is_negated()).count();
    let monomials = literals.iter().map(|literal| (variable(literal.proposition()), sign(literal)));
    Linear::new(monomials, (positives as i64 - limit as i64).into())
}

/// Groups that have all the clauses between them, each as large as a greedy choice makes it. The clauses
/// are sorted, and have no proposition twice.
pub(super) fn cover(clauses: &[&[Lit]], budget: &Budget) -> Result<Vec<Group>, Exhausted> {
    // For a clause without one of its literals, the literals that make it a clause again.
    let mut completions: BTreeMap<Subset, Vec<Lit>> = BTreeMap::default();
    for clause in clauses.iter().filter(|clause| clause.len() <= WIDEST_CLAUSE) {
        budget.spend(1)?;
        for position in 0..clause.len() {
            let mut rest = Subset::from_slice(clause);
            let literal = rest.remove(position);
            completions.entry(rest).or_default().push(literal);
        }
    }
    completions.values_mut().for_each(|literals| literals.sort_unstable());
    let (mut groups, mut covered) = (Vec::new(), BTreeSet::<Subset>::default());
    for &clause in clauses {
        if covered.contains(clause) {
            continue;
        }
        let mut group = Group { members: clause.to_vec(), slack: clause.len() - 1 };
        for &candidate in completions.get(&clause[1..]).into_iter().flatten() {
            let Err(position) = group.members.binary_search(&candidate) else { continue };
            let completes =
                |rest: &Subset| completions.get(rest).is_some_and(|all| all.binary_search(&candidate).is_ok());
            let mut tested = 0;
            if subsets(&group.members, group.slack).inspect(|_| tested += 1).all(|rest| completes(&rest)) {
                group.members.insert(position, candidate);
            }
            budget.spend(1 + tested / 8)?;
        }
        covered.extend(group.clauses());
        groups.push(group);
    }
    Ok(groups)
}

/// Each keeps the order of the literals.
pub(super) fn subsets(literals: &[Lit], size: usize) -> impl Iterator<Item = Subset> + '_ {
    let first = (size <= literals.len()).then(|| SmallVec::<[usize; WIDEST_CLAUSE]>::from_iter(0..size));
    let positions = std::iter::successors(first, move |chosen| {
        let moved = (0..size).rfind(|&place| chosen[place] + size - place < literals.len())?;
        Some(chosen[..moved].iter().copied().chain(chosen[moved] + 1..).take(size).collect())
    });
    positions.map(|chosen| chosen.iter().map(|&position| literals[position]).collect())
}

//! Whether groups ask for more than they allow, even with truth values between 0 and 1.

use super::groups::{Group, excess};
use crate::arith::{Atom, Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::lra::Simplex;
use crate::sat::{Lit, Proposition};

/// An inequality on a number of false literals.
#[derive(Clone, Copy)]
pub(super) enum Cardinality<'a> {
    /// At most its slack.
    Group(&'a Group),
    /// At most one.
    Single(Lit),
}

/// Inequalities, with positive factors under which their sum is false.
pub(super) type Overload<'a> = Vec<(Cardinality<'a>, Rational)>;

pub(super) fn overload<'a>(
    groups: &'a [Group],
    propositions: usize,
    budget: &Budget,
) -> Result<Option<Overload<'a>>, Exhausted> {
    let mut simplex = Simplex::default();
    let variables: Vec<u32> = (0..propositions).map(|_| simplex.add_variable(false)).collect();
    let literals = (0..propositions).flat_map(|index| [true, false].map(|sign| Proposition::new(index).literal(sign)));
    let counts: Vec<Cardinality> =
        literals.map(Cardinality::Single).chain(groups.iter().map(Cardinality::Group)).collect();
    for (tag, count) in (0..).zip(&counts) {
        let (literals, limit) = match count {
            Cardinality::Group(group) => (&group.members[..], group.slack),
            Cardinality::Single(literal) => (std::slice::from_ref(literal), 1),
        };
        budget.spend(literals.len() as u64)?;
        let excess = excess(literals, limit, |proposition| variables[proposition.index()]);
        simplex.assert(&Atom::new(excess, Relation::Le), tag);
    }
    if simplex.check(budget)? {
        return Ok(None);
    }
    Ok(Some(simplex.explanation().iter().map(|(tag, factor)| (counts[*tag as usize], factor.abs())).collect()))
}

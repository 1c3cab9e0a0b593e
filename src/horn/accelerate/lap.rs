//! A resolvent from a predicate to itself, read as a relation between two tuples.

use crate::horn::consequences::{Applied, Consequences};
use crate::logic::{Argument, Sort, Term};

/// The lap at terms for its variables, and the literals under which it then leads from one tuple to the other.
pub(super) fn lap_between(clauses: &Consequences, lap: usize, from: &[Term], to: &[Term]) -> (Applied, Vec<Term>) {
    let (terms, clause) = (clauses.terms(), clauses.get(lap));
    let places = || clause.literals.iter().flat_map(|literal| &literal.arguments).zip(from.iter().chain(to).copied());
    let image = |(variable, &sort): (u32, &Sort)| {
        let place = places().find(|place| *place.0 == Argument::Variable(variable));
        let (_, term) = place.expect("each variable of a resolvent occurs in a literal");
        if sort == Sort::Int { terms.floor(term) } else { term }
    };
    let images: Vec<Term> = (0..).zip(&clause.sorts).map(image).collect();
    let mut conditions = clause.terms_at(terms, &clause.constraint, &images);
    conditions.extend(places().map(|(argument, term)| match argument {
        Argument::Variable(variable) => terms.equal(images[*variable as usize], term),
        Argument::Value(value) => terms.equal(terms.number(value.clone()), term),
    }));
    conditions.retain(|&condition| condition != Term::TRUE);
    ((lap, images), conditions)
}

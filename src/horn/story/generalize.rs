//! From the values of a ground derivation to terms over the parameters.
//!
//! A search may give every parameter the value 0. What the derivation needs of them follows from the
//! constraints of its instances, with each body atom equal to the head that it is resolved with.

use rustc_hash::FxHashMap;

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::Consequences;
use crate::horn::system::equations;
use crate::logic::{Assignment, Evaluator, GroundInstance, Literal, Sort, Symbol, Term};
use crate::lra::{implicant, project};

/// Projection is quadratic. A derivation with more variables keeps its values.
const MAX_VARIABLES: usize = 2000;

/// A condition on the parameters that holds at their values, and under it a term for each variable of
/// each instance.
pub(super) fn generalize(
    clauses: &Consequences,
    parameters: &Assignment,
    instances: &[GroundInstance],
    budget: &Budget,
) -> Result<(Vec<Term>, Vec<Vec<Term>>), Exhausted> {
    let terms = clauses.terms();
    let count: usize = instances.iter().map(|instance| instance.values.len()).sum();
    budget.spend(count as u64 / 4)?;
    let mentioned = clauses.system.parameters_of(instances.iter().map(|instance| clauses.get(instance.clause)));
    if mentioned.is_empty() || count > MAX_VARIABLES {
        let pinned =
            mentioned.iter().map(|parameter| terms.equal(*parameter, terms.number(parameters[parameter].clone())));
        return Ok((pinned.collect(), instances.iter().map(|instance| terms.numbers(&instance.values)).collect()));
    }
    let mut values = parameters.clone();
    let mut formulas = Vec::new();
    let mut copies = Vec::new();
    let mut atoms = Occurrences::default();
    for instance in instances {
        let clause = clauses.get(instance.clause);
        // An element of a finite sort has a name already.
        let copy = |(sort, value): (&Sort, &Rational)| match sort.size() {
            Some(_) => terms.number(value.clone()),
            None => terms.fresh_variable(*sort),
        };
        let own: Vec<Term> = clause.sorts.iter().zip(&instance.values).map(copy).collect();
        values.extend(own.iter().copied().zip(instance.values.iter().cloned()));
        formulas.extend(clause.terms_at(terms, &clause.constraint, &own));
        let positive = clause.literals.iter().filter(|literal| literal.positive);
        for literal in clause.body().collect::<Vec<_>>().into_iter().rev().chain(positive) {
            let arguments: Vec<Term> = literal.arguments.iter().map(|a| clause.argument_term(terms, a)).collect();
            let arguments = clause.terms_at(terms, &arguments, &own);
            let partner = atoms.partner(literal, &instance.values, &arguments, clause.is_horn());
            formulas.extend(partner.map(|partner| equations(terms, &partner, &arguments)));
        }
        copies.push(own);
    }
    budget.spend((count * count / 64) as u64)?;
    let mut variables = copies.concat();
    variables.retain(|&copy| terms.has_variable(copy));
    let mut evaluator = Evaluator::new(terms, |leaf, _| values[&leaf].clone());
    let mut value = |term| evaluator.value(term);
    let projection = project(terms, &implicant(terms, &formulas, &mut value), &variables, &mut value);
    let witnesses: FxHashMap<Term, Term> = projection.witnesses(terms).into_iter().collect();
    copies.iter_mut().flatten().for_each(|copy| *copy = *witnesses.get(copy).unwrap_or(copy));
    Ok((projection.literals, copies))
}

/// By ground atom, the arguments with which it has occurred. The last is the one to be met next.
#[derive(Default)]
struct Occurrences(FxHashMap<(Symbol, Vec<Rational>), Vec<Vec<Term>>>);

impl Occurrences {
    /// The earlier occurrence that a literal has to equal. In a derivation from Horn clauses an atom may
    /// be derived twice, and a premise then takes the latest head that no other has taken.
    fn partner(
        &mut self,
        literal: &Literal,
        values: &[Rational],
        arguments: &[Term],
        is_horn: bool,
    ) -> Option<Vec<Term>> {
        let earlier = self.0.entry((literal.predicate, literal.tuple(values))).or_default();
        if earlier.is_empty() || (is_horn && literal.positive) {
            earlier.push(arguments.to_vec());
            return None;
        }
        if earlier.len() > 1 { earlier.pop() } else { earlier.last().cloned() }
    }
}

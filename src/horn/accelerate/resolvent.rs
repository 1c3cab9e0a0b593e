//! Resolution along a ground path.
//!
//! Invariant: a resolvent follows from its premises, its constraint is a conjunction of literals that is
//! true on the path, and each of its variables occurs in a literal. Its head is its last literal.

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::horn::consequences::{Applied, Basis, Consequence, Consequences};
use crate::horn::saturate::{Join, Saturation};
use crate::logic::{Argument, Assignment, Clause, Evaluator, GroundInstance, Literal, Sort, Term, Unifier};
use crate::lra::eliminate_variables;

/// One step of a path: a join whose first parent is the region before it, at values for its rule.
pub(super) struct PathStep {
    pub join: Join,
    pub values: Vec<Rational>,
}

/// The clause for a path, if there is one so far, and a further step. Side premises are resolved against
/// their regions, so it has one premise. `None` if the length of the step is not linear.
pub(super) fn extended(
    saturation: &mut Saturation,
    path: Option<GroundInstance>,
    step: &PathStep,
    parameters: &Assignment,
    budget: &Budget,
) -> Result<Option<GroundInstance>, Exhausted> {
    let last = saturation.instance(&step.join, step.values.clone());
    if saturation.clauses.length(last.clause).is_none() {
        return Ok(None);
    }
    let mut premises = Vec::new();
    for &(position, region) in &step.join.parents[1..] {
        let unit = saturation.unit(region, budget)?;
        let tuple = body_literal(saturation.clauses.get(last.clause), position).tuple(&last.values);
        premises.push((position, saturation.clauses.at_tuples(unit, &[tuple])));
    }
    premises.splice(0..0, path.map(|path| (step.join.parents[0].0, path)));
    resolve(&mut saturation.clauses, &premises, &last, parameters, budget).map(Some)
}

fn body_literal(clause: &Clause, position: u32) -> &Literal {
    clause.body().nth(position as usize).expect("a position in the body")
}

/// Clauses side by side, with their variables numbered apart.
#[derive(Default)]
struct Juxtaposed {
    sorts: Vec<Sort>,
    values: Vec<Rational>,
    /// Each clause with the number of its first variable.
    offsets: Vec<(usize, u32)>,
}

impl Juxtaposed {
    /// Adds a clause, and returns how its literals read here.
    fn add(&mut self, clause: &Clause, instance: &GroundInstance) -> impl Fn(&Literal) -> Literal + use<> {
        let offset = self.sorts.len() as u32;
        self.sorts.extend(&clause.sorts);
        self.values.extend(instance.values.iter().cloned());
        self.offsets.push((instance.clause, offset));
        move |literal| literal.renamed(|variable| Argument::Variable(variable + offset))
    }
}

/// Resolves the head of each premise with the literal at its position in the body of the last clause.
fn resolve(
    clauses: &mut Consequences,
    premises: &[(u32, GroundInstance)],
    last: &GroundInstance,
    parameters: &Assignment,
    budget: &Budget,
) -> Result<GroundInstance, Exhausted> {
    let mut all = Juxtaposed::default();
    let mut literals = Vec::new();
    let mut heads = Vec::new();
    for (position, premise) in premises {
        let clause = clauses.get(premise.clause);
        let shifted = all.add(clause, premise);
        literals.extend(clause.body().map(&shifted));
        heads.extend(clause.head().map(|head| (*position, shifted(head))));
    }
    let clause = clauses.get(last.clause);
    let shifted = all.add(clause, last);
    let mut unifier = Unifier::new(all.sorts.len());
    for (position, literal) in (0..).zip(clause.body().map(&shifted)) {
        match heads.iter().find(|head| head.0 == position) {
            Some((_, head)) => {
                head.arguments.iter().zip(&literal.arguments).for_each(|(a, b)| unifier.unify(a, b, &all.sorts))
            }
            None => literals.push(literal),
        }
    }
    literals.extend(clause.head().map(shifted));
    budget.spend(20 + 4 * all.sorts.len() as u64)?;
    simplified(clauses, &all, &unifier, &literals, parameters, budget)
}

/// Learns the clause with these literals, without the variables that are only in the constraints.
fn simplified(
    clauses: &mut Consequences,
    all: &Juxtaposed,
    unifier: &Unifier,
    literals: &[Literal],
    parameters: &Assignment,
    budget: &Budget,
) -> Result<GroundInstance, Exhausted> {
    let terms = clauses.terms();
    // The variables are numbered anew, those that stay first.
    let mut order: Vec<u32> = Vec::new();
    let arguments = literals.iter().flat_map(|literal| &literal.arguments);
    for variable in arguments.filter_map(|argument| unifier.walk(argument.clone()).as_variable()) {
        order.extend((!order.contains(&variable)).then_some(variable));
    }
    let kept = order.len();
    let is_local = |&variable: &u32| !unifier.is_bound(variable as usize) && !order.contains(&variable);
    let locals: Vec<u32> = (0..all.sorts.len() as u32).filter(is_local).collect();
    order.extend(locals);
    let image = |variable: u32| match unifier.walk(Argument::Variable(variable)) {
        Argument::Variable(root) => Argument::Variable(order.iter().take_while(|&&other| other != root).count() as u32),
        value => value,
    };
    let sorts = order.iter().map(|&variable| all.sorts[variable as usize]).collect();
    let mut values: Vec<Rational> = order.iter().map(|&variable| all.values[variable as usize].clone()).collect();
    let literals = literals.iter().map(|literal| literal.renamed(image)).collect();
    let mut clause = Clause { sorts, constraint: Vec::new(), literals };

    let mut parts: Vec<Applied> = Vec::new();
    for &(number, offset) in &all.offsets {
        let part = clauses.get(number);
        let images: Vec<Term> =
            (0..part.sorts.len() as u32).map(|v| clause.argument_term(terms, &image(v + offset))).collect();
        clause.constraint.extend(part.terms_at(terms, &part.constraint, &images));
        parts.push((number, images));
    }
    let mut evaluator = Evaluator::new(terms, |leaf, _| clauses.evaluate_leaf(leaf, &values, parameters));
    let locals = &terms.formals(&clause.sorts)[kept..];
    let eliminated = eliminate_variables(terms, &clause.constraint, locals, &mut |term| evaluator.value(term), budget)?;
    clause.sorts.truncate(kept);
    clause.constraint = eliminated.conjuncts;
    values.truncate(kept);

    let mut lengths = Vec::new();
    for (number, images) in &mut parts {
        *images = terms.substitute_all(images, &eliminated.witnesses).expect("there is no quantifier");
        lengths.extend(clauses.get(*number).terms_at(terms, clauses.length(*number).as_slice(), images));
    }
    let length = terms.sum(terms.combine(lengths.into_iter().map(|length| (length, Rational::ONE)), Rational::ZERO));
    let step = clauses.justify(&clause, &parts);
    let number = clauses.add(Consequence { clause, step, basis: Basis::Resolvent(parts), length: Some(length) });
    Ok(GroundInstance { clause: number, values })
}

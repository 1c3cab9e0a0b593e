//! Checks a completed structure where the finite search cannot: over all numbers. A counterexample
//! becomes an instance, at terms that have its values.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::complete::Numbering;
use super::needs::Needs;
use super::pool::{Pool, SchemaId, Values};
use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::certificate::Interpretation;
use crate::clausify::Schema;
use crate::logic::{Evaluator, Node, Problem, Sort, Term, Terms};
use crate::lra::{implicant, project};
use crate::quantifiers;

pub(super) struct Candidate<'a> {
    pub terms: &'a Terms,
    pub numbering: &'a Numbering<'a>,
    pub model: Interpretation,
}

pub(super) enum CandidateCheck {
    Holds,
    /// With an instance that is false and new, if one was found.
    Fails(Option<(SchemaId, Values)>),
}

impl Candidate<'_> {
    pub fn check(&self, pool: &Pool, clauses: &[SchemaId], budget: &Budget) -> Result<CandidateCheck, Exhausted> {
        let mut verdict = CandidateCheck::Holds;
        for &id in clauses {
            if let Some(values) = self.counterexample(&pool.clause(id).schema, budget)? {
                if !pool.has_instance(id, &values) {
                    return Ok(CandidateCheck::Fails(Some((id, values))));
                }
                verdict = CandidateCheck::Fails(None);
            }
        }
        Ok(verdict)
    }

    /// Whether the ground formulas are true, given the needed quantifiers. The search has seen to that, and
    /// this is a second look. A quantifier that is not needed gets the value that helps least.
    pub fn meets(&self, problem: &Problem, pool: &Pool, needs: &Needs, budget: &Budget) -> Result<bool, Exhausted> {
        let (terms, steps) = (self.terms, Cell::new(0));
        let mut evaluator = Evaluator::new(terms, |leaf, point: &[Rational]| match terms.node(leaf) {
            Node::Forall(..) if needs.literals.contains(&leaf) => Rational::ONE,
            Node::Forall(..) if needs.literals.contains(&!leaf) => Rational::ZERO,
            Node::Forall(..) => i64::from(pool.solver.assigned(leaf) == Some(false)).into(),
            _ => self.value(leaf, point, &steps),
        });
        let assertions = problem.assertions.iter().map(|assertion| assertion.formula);
        for formula in assertions.chain(needs.demands.iter().map(|demand| demand.formula)) {
            let holds = evaluator.holds(formula);
            budget.spend(steps.take())?;
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A definition is as long as its table, so it is read only between the entries. That adds to `steps`.
    fn value(&self, leaf: Term, point: &[Rational], steps: &Cell<u64>) -> Rational {
        let Node::Apply(symbol, _) = *self.terms.node(leaf) else { return self.numbering.leaf(leaf) };
        self.numbering.entry(self.terms, symbol, point).unwrap_or_else(|| {
            steps.update(|steps| steps + self.numbering.structure.table(symbol).len() as u64);
            self.model.value(self.terms, symbol, point)
        })
    }

    fn counterexample(&self, schema: &Schema, budget: &Budget) -> Result<Option<Values>, Exhausted> {
        let terms = self.terms;
        let violation = !terms.or(schema.literals.iter().copied());
        let mut images = FxHashMap::default();
        for term in terms.subterms([violation], |_| true) {
            budget.spend(4)?;
            let image = |part: Term| -> Term { Term::negated_if(images[&part.positive()], part.is_negated()) };
            let result = match terms.node(term) {
                Node::Variable(index, sort) => terms.variable(*index, self.model.closed(*sort)),
                Node::Witness { .. } => terms.number(self.numbering.leaf(term)),
                Node::Apply(symbol, arguments) => {
                    budget.spend(self.numbering.structure.table(*symbol).len() as u64)?;
                    self.model.applied(terms, *symbol, &arguments.iter().copied().map(image).collect::<Vec<_>>())
                }
                _ => terms.rebuild(term, image),
            };
            images.insert(term, result);
        }
        let formula = images[&violation.positive()].negated_if(violation.is_negated());
        let unknowns: Vec<Term> = schema.variables.iter().map(|variable| images[variable]).collect();
        let solution = quantifiers::solution(terms, formula, &unknowns, budget)?;
        solution.map(|numbers| self.terms_for(schema, &numbers, budget)).transpose()
    }

    /// A term of the structure where one has the value. Other numbers are put in terms of those by the bounds
    /// that they meet, which covers a whole region at once, unless a symbol is applied to them.
    fn terms_for(&self, schema: &Schema, numbers: &[Rational], budget: &Budget) -> Result<Values, Exhausted> {
        let (terms, structure, steps) = (self.terms, self.numbering.structure, Cell::new(0));
        let existing = |(&variable, number): (&Term, &Rational)| {
            let sort = terms.sort(variable)?;
            let point = structure.domain(sort).iter().find(|point| self.numbering.value(point.element) == *number);
            Some((variable, point?.term))
        };
        let mut substitution: Vec<(Term, Term)> = schema.variables.iter().zip(numbers).filter_map(existing).collect();
        let is_open = |variable: &Term| substitution.iter().all(|pair| pair.0 != *variable);
        let open: Vec<Term> = schema.variables.iter().copied().filter(is_open).collect();
        debug_assert!(open.iter().all(|&variable| matches!(terms.sort(variable), Some(Sort::Int | Sort::Real))));
        if !open.is_empty() {
            let plain = schema.literals.iter().filter(|&&literal| !terms.has_quantifier(literal));
            let conditions: Vec<Term> = plain.map(|&literal| terms.substitute(!literal, &substitution)).collect();
            let mut evaluator = Evaluator::new(terms, |leaf, point: &[Rational]| {
                let position = schema.variables.iter().position(|&variable| variable == leaf);
                position.map_or_else(|| self.value(leaf, point, &steps), |position| numbers[position].clone())
            });
            let mut value = |term| evaluator.value(term);
            let mut literals = implicant(terms, &conditions, &mut value);
            // Under a quantifier any change of a value can matter.
            let inner = terms.and(schema.literals.iter().copied().filter(|&literal| terms.has_quantifier(literal)));
            let pinned = terms.free_variables(inner).into_iter().filter(|variable| open.contains(variable));
            literals.extend(pinned.map(|variable| terms.equal(variable, terms.number(value(variable)))));
            substitution.extend(project(terms, &literals, &open, &mut value).witnesses(terms));
        }
        budget.spend(steps.get())?;
        Ok(schema.variables.iter().map(|&variable| terms.substitute(variable, &substitution)).collect())
    }
}

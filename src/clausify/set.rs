//! The result of clausification, and how its clauses read in a proof.
//!
//! In the system an uninterpreted sort is finite and its constants are its values. Such a variable
//! never occurs in a constraint. Proof steps keep the opaque sort and the constants.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::functions::Applications;
use super::universe::Universes;
use crate::arith::Rational;
use crate::certificate::{Instance, StepId};
use crate::logic::{Argument, Clause, ClauseSystem, Literal, Problem, Sort, Term};

#[derive(Clone)]
pub(crate) struct ClauseSet {
    pub system: ClauseSystem,
    /// One for each clause of the system.
    pub sources: Vec<Provenance>,
    pub(super) universes: Arc<Universes>,
    pub(super) applications: Arc<Applications>,
    /// The parameter that stands for each flag and each application of a function.
    pub(super) stand_ins: Arc<BTreeMap<Term, Term>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// Derives the literals of `ClauseSet::proof_clause`, in some order.
    pub step: StepId,
    /// The position of the assertion; `None` for an axiom of equality or of a selector.
    pub assertion: Option<usize>,
    /// The assertions whose definitions were unfolded into the clause.
    pub unfolded: Vec<usize>,
    /// The user's name of each variable, where it has one.
    pub names: Vec<Option<String>>,
}

impl ClauseSet {
    pub(super) fn new(problem: &Problem, universes: Universes, applications: Applications) -> ClauseSet {
        let terms = problem.terms.clone();
        let system = ClauseSystem { terms, clauses: Vec::new(), predicates: BTreeMap::new(), parameters: Vec::new() };
        let (universes, applications) = (Arc::new(universes), Arc::new(applications));
        ClauseSet { system, sources: Vec::new(), universes, applications, stand_ins: Arc::default() }
    }

    /// Other clauses over some of the same predicates and parameters.
    pub fn with_clauses(&self, entries: impl IntoIterator<Item = (Clause, Provenance)>) -> ClauseSet {
        let (clauses, sources) = entries.into_iter().unzip();
        ClauseSet {
            system: self.system.with_clauses(clauses),
            sources,
            universes: self.universes.clone(),
            applications: self.applications.clone(),
            stand_ins: self.stand_ins.clone(),
        }
    }

    pub fn retaining(mut self, keep: impl Fn(&Clause) -> bool) -> ClauseSet {
        let entries = std::mem::take(&mut self.system.clauses).into_iter().zip(std::mem::take(&mut self.sources));
        self.with_clauses(entries.filter(|(clause, _)| keep(clause)))
    }

    /// The set with all its predicates and no clause, which is enough to read a model back.
    pub fn signature(&self) -> ClauseSet {
        let mut signature = self.with_clauses([]);
        signature.system.predicates = self.system.predicates.clone();
        signature
    }

    /// A sort of the problem as it is in the system.
    pub(super) fn system_sort(&self, sort: Sort) -> Sort {
        let Sort::Opaque(id) = sort else { return sort };
        Sort::Finite { id, size: self.universes.get(&id).map_or(1, |universe| universe.elements.len() as u32) }
    }

    /// A variable of a clause, with its sort in the system, as it is written in proofs.
    pub fn proof_variable(&self, index: u32, sort: Sort) -> Term {
        match sort {
            Sort::Finite { id, .. } if self.universes.contains_key(&id) => {
                self.system.terms.variable(index, Sort::Opaque(id))
            }
            _ => self.system.terms.variable(index, sort),
        }
    }

    /// A value of a sort of the system, as it is written in proofs.
    pub fn proof_value(&self, value: &Rational, sort: Sort) -> Term {
        let element = || {
            let Sort::Finite { id, .. } = sort else { return None };
            self.universes.get(&id)?.elements.get(usize::try_from(value.to_i64()?).ok()?).copied()
        };
        element().unwrap_or_else(|| self.system.terms.number(value.clone()))
    }

    /// A clause's step with terms for its variables. The variables and values of an uninterpreted sort
    /// take the form that they have in the proof.
    pub fn instance(&self, premise: StepId, sorts: &[Sort], images: &[Term]) -> Instance {
        let terms = &*self.system.terms;
        let pair = |((index, &sort), &image): ((u32, &Sort), &Term)| {
            let image = match (terms.as_number(image), terms.as_variable(image).zip(terms.sort(image))) {
                (Some(value), _) => self.proof_value(value, sort),
                (_, Some((index, sort))) => self.proof_variable(index, sort),
                _ => image,
            };
            let image = if sort == Sort::Int { terms.floor(image) } else { image };
            (self.proof_variable(index, sort), image)
        };
        Instance { premise, substitution: (0..).zip(sorts).zip(images).map(pair).collect() }
    }

    /// The negated conjuncts of Λ, then the literals.
    pub fn proof_clause(&self, clause: &Clause) -> Vec<Term> {
        let literal = |literal: &Literal| {
            let sorts = &self.system.predicates[&literal.predicate];
            let arguments = literal.arguments.iter().zip(sorts).map(|(argument, &sort)| match argument {
                Argument::Variable(index) => self.proof_variable(*index, clause.sorts[*index as usize]),
                Argument::Value(value) => self.proof_value(value, sort),
            });
            self.system.terms.apply(literal.predicate, arguments).negated_if(!literal.positive)
        };
        clause.constraint.iter().map(|&conjunct| !conjunct).chain(clause.literals.iter().map(literal)).collect()
    }
}

//! The rules as clauses again, for the joins of regions, and what those find as a `Finding`.

use rustc_hash::FxHashMap;

use super::horn::{DerivedTuple, Finding, Horn};
use super::rule::{Application, HornRule, PredicateId};
use super::substitution::{Substitution, pairs};
use crate::budget::{Budget, Exhausted};
use crate::logic::{Clause, ClauseSystem, Definitions, GroundInstance, Literal, Sort, Symbol, Term};

impl Horn {
    /// A clause for each rule. A predicate keeps its symbol, with the arguments that are left.
    pub fn to_clauses(&self, budget: &Budget) -> Result<ClauseSystem, Exhausted> {
        let symbols: FxHashMap<PredicateId, Symbol> =
            self.views.iter().map(|(&symbol, view)| (view.predicate, symbol)).collect();
        let predicates = symbols.iter().map(|(&id, &symbol)| (symbol, self.sorts(self.formals(id)))).collect();
        let clauses = self.rules.iter().map(|rule| self.clause(rule, &symbols, budget)).collect::<Result<_, _>>()?;
        Ok(ClauseSystem { clauses, predicates, ..self.system.with_clauses(Vec::new()) })
    }

    fn sorts(&self, variables: &[Term]) -> Vec<Sort> {
        variables.iter().filter_map(|&variable| self.terms().sort(variable)).collect()
    }

    fn clause(
        &self,
        rule: &HornRule,
        symbols: &FxHashMap<PredicateId, Symbol>,
        budget: &Budget,
    ) -> Result<Clause, Exhausted> {
        let terms = self.terms();
        let variables: Vec<Term> = rule.inputs().chain(rule.locals(terms)).collect();
        let sorts = self.sorts(&variables);
        let mut numbering = Substitution::new(terms, pairs(&variables, &terms.formals(&sorts)));
        let constraint = terms.conjuncts(numbering.apply(rule.constraint));
        let mut clause = Clause { sorts, constraint, literals: Vec::new() };
        let atoms = rule.body.iter().map(|atom| (atom, false)).chain([(&rule.head, true)]);
        for (Application { predicate, arguments }, positive) in
            atoms.filter(|atom| atom.0.predicate != PredicateId::GOAL)
        {
            let places = numbering.apply_all(arguments).into_iter().zip(self.sorts(self.formals(*predicate)));
            let arguments = places.map(|(term, sort)| clause.abstracted(terms, term, sort)).collect();
            clause.literals.push(Literal { positive, predicate: symbols[predicate], arguments });
        }
        budget.spend(numbering.cost())?;
        Ok(clause)
    }

    /// From a model of `to_clauses`.
    pub fn model_from(&self, clauses: &ClauseSystem, definitions: &Definitions) -> Finding {
        let mut formulas = vec![Term::FALSE; self.formals.len()];
        for (&symbol, &definition) in definitions {
            let predicate = self.views[&symbol].predicate;
            let mut renaming =
                Substitution::new(self.terms(), pairs(&clauses.formals(symbol), self.formals(predicate)));
            formulas[predicate.index()] = renaming.apply(definition);
        }
        Finding::Model(formulas)
    }

    /// From a derivation with the clauses of `to_clauses`.
    pub fn derivation_from(&self, clauses: &ClauseSystem, instances: &[GroundInstance]) -> Finding {
        let mut positions = FxHashMap::default();
        let mut tuples = Vec::new();
        for instance in instances {
            let clause = &clauses.clauses[instance.clause];
            let atom = |literal: &Literal| (literal.predicate, literal.tuple(&instance.values));
            let premises = clause.body().map(|literal| positions[&atom(literal)]).collect();
            positions.extend(clause.head().map(|head| (atom(head), tuples.len())));
            let values = clause.head().map_or_else(Vec::new, |head| head.tuple(&instance.values));
            tuples.push(DerivedTuple { predicate: self.rules[instance.clause].head.predicate, values, premises });
        }
        Finding::Derivation(tuples)
    }
}

//! The passage between the simplified system and the one given: invariants in, answers out.

use rustc_hash::FxHashMap;

use super::composite::{Call, Composite};
use super::horn::{DerivedTuple, Finding, Horn};
use super::inline::Inlined;
use super::rule::PredicateId;
use super::substitution::{Substitution, equations, pairs};
use crate::budget::{Budget, Exhausted};
use crate::horn::proposal::Proposal;
use crate::logic::{Definitions, GroundInstance, Symbol, Term};
use crate::lra;
use crate::smt::Solver;

impl Horn {
    /// What an invariant of a given predicate says about the arguments that are left.
    pub fn import(&self, symbol: Symbol, invariant: Term) -> Vec<(PredicateId, Term)> {
        let terms = &*self.system.terms;
        let Some(view) = self.views.get(&symbol) else { return Vec::new() };
        let formals = self.formals(view.predicate);
        let (numbers, kept): (Vec<_>, Vec<_>) =
            pairs(&view.slots, formals).partition(|(slot, _)| terms.as_number(*slot).is_some());
        let here = terms.and(numbers.into_iter().map(|(number, formal)| terms.equal(number, formal)));
        let mut renaming = Substitution::new(terms, kept.into_iter().chain(view.fixed.iter().copied()));
        let mut conjuncts = terms.conjuncts(renaming.apply(invariant));
        conjuncts.retain(|&conjunct| terms.free_variables(conjunct).iter().all(|variable| formals.contains(variable)));
        conjuncts.into_iter().map(|conjunct| (view.predicate, terms.implies(here, conjunct))).collect()
    }

    /// What an invariant of a predicate here says about the given ones. The system is not folded.
    pub fn export(&self, lemmas: impl IntoIterator<Item = (PredicateId, Term)>) -> Vec<(Symbol, Term)> {
        let symbols: FxHashMap<_, _> = self.views.iter().map(|(&symbol, view)| (view.predicate, symbol)).collect();
        let exported = |(predicate, lemma): (PredicateId, Term)| {
            let symbol = *symbols.get(&predicate)?;
            let slots = pairs(self.formals(predicate), &self.views[&symbol].slots);
            Some((symbol, Substitution::new(self.terms(), slots).apply(lemma)))
        };
        lemmas.into_iter().filter_map(exported).collect()
    }

    /// A model may lean on the `invariants`, which are inductive together.
    pub fn restore(
        &self,
        answer: &Finding,
        invariants: &[(Symbol, Term)],
        budget: &Budget,
    ) -> Result<Option<Proposal>, Exhausted> {
        Ok(match answer {
            Finding::Model(formulas) => self.restore_model(formulas, invariants, budget)?.map(Proposal::Model),
            Finding::Derivation(tuples) => self.restore_derivation(tuples, budget)?.map(Proposal::Derivation),
        })
    }

    fn restore_model(
        &self,
        formulas: &[Term],
        invariants: &[(Symbol, Term)],
        budget: &Budget,
    ) -> Result<Option<Definitions>, Exhausted> {
        let terms = &*self.system.terms;
        let mut definitions = Definitions::new();
        for (&symbol, view) in &self.views {
            let mut renaming = Substitution::new(terms, pairs(self.formals(view.predicate), &view.slots));
            let found = renaming.apply(formulas[view.predicate.index()]);
            let fixed = view.fixed.iter().map(|&(formal, number)| terms.equal(formal, number));
            let known = invariants.iter().filter(|invariant| invariant.0 == symbol).map(|invariant| invariant.1);
            definitions.insert(symbol, terms.and(fixed.chain(known).chain([found])));
            budget.spend(renaming.cost() + invariants.len() as u64 / 64)?;
        }
        for inlined in self.inlined.iter().rev() {
            let Some(formula) = self.define(inlined, &definitions, budget)? else { return Ok(None) };
            definitions.insert(inlined.symbol, formula);
        }
        Ok(Some(definitions))
    }

    /// An interpolant between what an inlined predicate's clauses derive and what its uses forbid.
    fn define(&self, inlined: &Inlined, known: &Definitions, budget: &Budget) -> Result<Option<Term>, Exhausted> {
        let (terms, formals) = (&*self.system.terms, self.system.formals(inlined.symbol));
        let meaning = |call: &Call| match known.get(&call.symbol) {
            _ if call.symbol == inlined.symbol => equations(terms, &formals, &call.arguments),
            Some(&formula) => {
                Substitution::new(terms, pairs(&self.system.formals(call.symbol), &call.arguments)).apply(formula)
            }
            None => Term::FALSE,
        };
        let applies = |rule: &Composite| terms.and(rule.body.iter().map(meaning).chain([rule.constraint]));
        let head = |rule: &Composite| rule.head.as_ref().map_or(Term::FALSE, meaning);
        let mut derived = Solver::new(terms, None);
        derived.assert(terms.or(inlined.definitions.iter().map(|rule| terms.and([applies(rule), head(rule)]))));
        let mut lemmas = Vec::new();
        for rule in &inlined.uses {
            let violation = terms.and([applies(rule), !head(rule)]);
            let mut locals = terms.free_variables(violation);
            locals.retain(|variable| !formals.contains(variable));
            let mut forbidden = Solver::new(terms, None);
            forbidden.assert(violation);
            while forbidden.check(&[], budget)? {
                let mut value = |term| forbidden.value(term);
                let literals = lra::implicant(terms, &[violation], &mut value);
                let cube = lra::project(terms, &literals, &locals, &mut value).literals;
                budget.spend(literals.len() as u64)?;
                if derived.check(&cube, budget)? {
                    return Ok(None);
                }
                let lemma = !terms.and(derived.core().iter().copied());
                forbidden.assert(lemma);
                lemmas.push(lemma);
            }
        }
        Ok(Some(terms.and(lemmas)))
    }

    /// Replays the derivation from its facts, which fills in the arguments that were sliced away.
    fn restore_derivation(
        &self,
        tuples: &[DerivedTuple],
        budget: &Budget,
    ) -> Result<Option<Vec<GroundInstance>>, Exhausted> {
        let (mut heads, mut instances): (Vec<Option<Call>>, _) = (Vec::new(), Vec::new());
        'tuples: for tuple in tuples {
            let premises: Vec<&Call> = tuple.premises.iter().filter_map(|&premise| heads[premise].as_ref()).collect();
            for composite in &self.composites {
                budget.spend(1)?;
                let Some(fit) = self.fit(composite, tuple, &premises) else { continue };
                let mut solver = Solver::new(self.terms(), None);
                solver.assert(fit);
                solver.assert(composite.constraint);
                if solver.check(&[], budget)? {
                    let values =
                        |variables: &[Term]| variables.iter().map(|&term| solver.value(term)).collect::<Vec<_>>();
                    let clauses = composite.clauses.iter();
                    instances
                        .extend(clauses.map(|(clause, own)| GroundInstance { clause: *clause, values: values(own) }));
                    let ground =
                        |call: &Call| Call { arguments: self.terms().numbers(&values(&call.arguments)), ..*call };
                    heads.push(composite.head.as_ref().map(ground));
                    continue 'tuples;
                }
            }
            return Ok(None);
        }
        Ok(Some(instances))
    }

    /// The condition under which the composite leads from the premises to the tuple, if it may.
    fn fit(&self, composite: &Composite, tuple: &DerivedTuple, premises: &[&Call]) -> Option<Term> {
        let terms = &*self.system.terms;
        if !composite.body.iter().map(|call| call.symbol).eq(premises.iter().map(|call| call.symbol)) {
            return None;
        }
        let head = match &composite.head {
            None => (tuple.predicate == PredicateId::GOAL).then_some(Term::TRUE)?,
            Some(call) => {
                let view = self.views.get(&call.symbol).filter(|view| view.predicate == tuple.predicate)?;
                let mut actuals = Substitution::new(terms, pairs(&self.system.formals(call.symbol), &call.arguments));
                equations(terms, &actuals.apply_all(&view.slots), &terms.numbers(&tuple.values))
            }
        };
        let body =
            composite.body.iter().zip(premises).map(|(call, fact)| equations(terms, &call.arguments, &fact.arguments));
        Some(terms.and(body.chain([head]))).filter(|&fit| fit != Term::FALSE)
    }
}

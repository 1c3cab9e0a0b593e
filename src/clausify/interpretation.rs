//! From a model of the clauses back to a model of the assertions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::set::ClauseSet;
use super::universe::Universe;
use crate::arith::Rational;
use crate::certificate::Interpretation;
use crate::logic::{Assignment, Definitions, Evaluator, Node, Problem, Sort, SortId, Symbol, Term};

/// The elements of a universe, grouped by the equality of one model.
struct Quotient {
    /// The class of each element.
    classes: Vec<i64>,
    /// The first element of each class, so in increasing order.
    representatives: Vec<i64>,
}

struct Lifter<'a> {
    set: &'a ClauseSet,
    definitions: &'a Definitions,
    assignment: &'a Assignment,
    quotients: BTreeMap<SortId, Quotient>,
}

impl ClauseSet {
    /// Defines every declared symbol, given a model of the system. The assertions are true in the result.
    pub fn interpretation(
        &self,
        problem: &Problem,
        definitions: &Definitions,
        assignment: &Assignment,
    ) -> Interpretation {
        let mut lifter = Lifter { set: self, definitions, assignment, quotients: BTreeMap::new() };
        lifter.quotients = self.universes.iter().map(|(id, universe)| (*id, lifter.quotient(universe))).collect();
        let sizes = lifter.quotients.iter().map(|(id, quotient)| (*id, quotient.representatives.len() as u32));
        let mut interpretation = Interpretation { universes: sizes.collect(), definitions: BTreeMap::new() };
        let terms = &*self.system.terms;
        for &symbol in &problem.symbols {
            let (info, formals) = (terms.symbol(symbol), interpretation.formals(terms, symbol));
            let body = match info.result {
                // No assertion has an array, so any value will do.
                _ if info.has_array() => interpretation.definition(terms, symbol),
                None if self.system.predicates.contains_key(&symbol) => lifter.predicate(symbol, &formals),
                None => Term::from_bool(formals.is_empty() && lifter.value(terms.apply(symbol, [])).is_one()),
                Some(_) if formals.is_empty() => terms.number(lifter.value(terms.apply(symbol, []))),
                Some(_) => lifter.function(symbol, &formals),
            };
            interpretation.definitions.insert(symbol, body);
        }
        interpretation
    }
}

impl Lifter<'_> {
    fn parameter(&self, parameter: Term) -> Rational {
        self.assignment.get(&parameter).cloned().unwrap_or_default()
    }

    /// The value of a constant, a flag, a witness or a closed application; 0 if no clause cares.
    fn value(&self, leaf: Term) -> Rational {
        let Some(Sort::Opaque(id)) = self.set.system.terms.sort(leaf) else {
            return self.parameter(*self.set.stand_ins.get(&leaf).unwrap_or(&leaf));
        };
        let universe = &self.set.universes[&id];
        match (universe.selectors.get(&leaf), universe.elements.binary_search(&leaf)) {
            (Some(selector), _) => self.parameter(*selector),
            (None, element) => element.map_or(0, |element| self.quotients[&id].classes[element]).into(),
        }
    }

    /// A predicate's formula in the system, with the parameters at their values.
    fn definition(&self, predicate: Symbol) -> Term {
        let terms = &*self.set.system.terms;
        let body = self.definitions.get(&predicate).copied().unwrap_or(Term::FALSE);
        terms.rewrite(body, &mut FxHashMap::default(), |term| match terms.node(term) {
            _ if !terms.has_constant(term) => Some(term),
            Node::Apply(..) | Node::Witness { .. } => Some(terms.number(self.parameter(term))),
            _ => None,
        })
    }

    fn quotient(&self, universe: &Universe) -> Quotient {
        let terms = &*self.set.system.terms;
        let elements = 0..universe.elements.len() as i64;
        let Some(equality) = universe.equality.map(|symbol| self.definition(symbol)) else {
            return Quotient { classes: elements.clone().collect(), representatives: elements.collect() };
        };
        let equal = |a: i64, b: i64| {
            let formal = |leaf, _: &[Rational]| if terms.as_variable(leaf) == Some(0) { a } else { b }.into();
            Evaluator::new(terms, formal).holds(equality)
        };
        let mut quotient = Quotient { classes: Vec::new(), representatives: Vec::new() };
        for element in elements {
            let known = quotient.representatives.iter().position(|&other| equal(element, other));
            quotient.classes.push(known.unwrap_or(quotient.representatives.len()) as i64);
            quotient.representatives.extend(known.is_none().then_some(element));
        }
        quotient
    }

    /// A predicate holds of classes if it holds of their representatives.
    fn predicate(&self, predicate: Symbol, formals: &[Term]) -> Term {
        let terms = &*self.set.system.terms;
        let number = |value: i64| terms.number(value.into());
        let mut merged = FxHashMap::default();
        for (old, &new) in self.set.system.formals(predicate).into_iter().zip(formals).filter(|(old, new)| old != *new)
        {
            if let Some(Sort::Finite { id, .. }) = terms.sort(new) {
                merged.insert(old, (new, &self.quotients[&id].representatives));
            }
        }
        let body = self.definition(predicate);
        if merged.is_empty() {
            return body;
        }
        terms.rewrite(body, &mut FxHashMap::default(), |term| {
            let Node::Compare { form, .. } = terms.node(term) else {
                let (new, representatives) = merged.get(&term)?;
                let table = (0..).zip(representatives.iter()).skip(1);
                return Some(table.fold(number(0), |rest, (class, &element)| {
                    terms.ite(terms.equal(*new, number(class)), number(element), rest)
                }));
            };
            if let Some((new, representatives)) = merged.get(form) {
                let holds = |element| terms.substitute(term, &[(*form, number(element))]) == Term::TRUE;
                let classes = (0..).zip(representatives.iter()).filter(|&(_, &element)| holds(element));
                return Some(terms.or(classes.map(|(class, _)| terms.equal(*new, number(class)))));
            }
            // Classes are ordered like their representatives.
            let lhs = terms.as_atom(term)?.lhs;
            let [(a, p), (b, q)] = lhs.monomials() else { return None };
            let renaming = [(*a, merged.get(a)?.0), (*b, merged.get(b)?.0)];
            let compares_peers = (p + q).is_zero() && lhs.constant.is_zero() && terms.sort(*a) == terms.sort(*b);
            compares_peers.then(|| terms.substitute(term, &renaming))
        })
    }

    /// The table of a function's applications, and 0 elsewhere.
    fn function(&self, function: Symbol, formals: &[Term]) -> Term {
        let terms = &*self.set.system.terms;
        let mut evaluator = Evaluator::new(terms, |leaf, _: &[Rational]| self.value(leaf));
        let applications = self.set.applications.get(&function).into_iter().flatten();
        applications.fold(terms.number(Rational::ZERO), |rest, &application| {
            let Node::Apply(_, arguments) = terms.node(application) else { return rest };
            let places = formals.iter().zip(arguments);
            let here = terms
                .and(places.map(|(&formal, &argument)| terms.equal(formal, terms.number(evaluator.value(argument)))));
            terms.ite(here, terms.number(self.value(application)), rest)
        })
    }
}

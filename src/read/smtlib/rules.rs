//! The conditions under which z3's rules are plain implications.
//!
//! Rules mean their least model. A query is reachable there exactly if the rules and its negation are
//! unsatisfiable, provided that each rule is definite, no query negates a relation, nothing else is
//! asserted, and the relations are the only symbols: any other would have a least model for each of
//! its values. An uninterpreted sort counts as infinite.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::context::Context;
use crate::budget::Budget;
use crate::logic::{Assertion, Node, Sort, Symbol, Term, Terms};
use crate::read::error::{Fault, Result, shown};

const NOT_HORN: &str = "a rule or query that is not Horn, as with a negated relation";

/// Checks that a rule has one atom for its head, and that its body negates no relation.
pub(super) fn check_rule(terms: &Terms, mut formula: Term, at: usize, budget: &Budget) -> Result<()> {
    while formula != Term::TRUE {
        let mut heads = Vec::new();
        for disjunct in terms.disjuncts(formula) {
            heads.extend(has_positive_atom(terms, disjunct, budget)?.then_some(disjunct));
        }
        let head = match heads[..] {
            [head] => Some(terms.node(head)).filter(|_| !head.is_negated()),
            [] => None,
            _ => return Err(Fault::unsupported(at, NOT_HORN)),
        };
        match head {
            Some(Node::Forall(_, body)) => formula = *body,
            Some(Node::Apply(_, arguments)) if !arguments.iter().any(|&term| terms.has_predicate(term)) => break,
            _ => return Err(Fault::unsupported(at, "a rule whose head is not a relation")),
        }
    }
    Ok(())
}

/// Checks the negation of a query.
pub(super) fn check_denial(terms: &Terms, denial: Term, at: usize, budget: &Budget) -> Result<()> {
    if has_positive_atom(terms, denial, budget)? { Err(Fault::unsupported(at, NOT_HORN)) } else { Ok(()) }
}

/// Checks that the goal of the query at `at` and the rules in scope are all that the answer depends on.
pub(super) fn check_closed(context: &Context, goal: &Assertion, at: usize, budget: &Budget) -> Result<()> {
    let terms = &*context.problem.terms;
    let assertions = &context.problem.assertions;
    if let Some(position) = (0..assertions.len()).find(|position| context.rules.binary_search(position).is_err()) {
        let construct = format!("a query with an assertion beside its rules (line {})", assertions[position].line);
        return Err(Fault::unsupported(at, construct).with_hint("state it with `rule`, or ask with `check-sat`"));
    }
    for assertion in assertions.iter().chain([goal]) {
        let subterms = terms.subterms([assertion.formula], |_| true);
        budget.spend(subterms.len() as u64 / 4)?;
        for term in subterms {
            let Node::Apply(symbol, _) = terms.node(term) else { continue };
            if !context.relations.contains(symbol) {
                let name = shown(&terms.symbol(*symbol).name);
                let construct = format!("a query over the uninterpreted symbol {name} (line {})", assertion.line);
                let hint = "declare relations with `declare-rel` and variables with `declare-var`";
                return Err(Fault::unsupported(at, construct).with_hint(hint));
            }
        }
    }
    Ok(())
}

/// Assertions that give each uninterpreted sort as many elements as one statement has variables of it.
/// No statement can tell that many from infinitely many, and one without equations cannot count at all.
pub(super) fn enough_elements(context: &Context, goal: &Assertion, budget: &Budget) -> Result<Vec<Assertion>> {
    let terms = &*context.problem.terms;
    let opaque = |term: Term| terms.sort(term).filter(|sort| matches!(sort, Sort::Opaque(_)));
    let mut sizes: BTreeMap<Sort, u32> = BTreeMap::new();
    let mut compared = FxHashSet::default();
    for assertion in context.problem.assertions.iter().chain([goal]) {
        let mut counts: BTreeMap<Sort, u32> = BTreeMap::new();
        for term in terms.subterms([assertion.formula], |term| terms.has_variable(term)) {
            match (terms.node(term), opaque(term)) {
                (Node::Variable(..), Some(sort)) => *counts.entry(sort).or_default() += 1,
                (Node::Compare { form, .. }, _) => compared.extend(terms.linear(*form).variables().filter_map(opaque)),
                _ => {}
            }
        }
        for (sort, count) in counts {
            let size = sizes.entry(sort).or_default();
            *size = count.max(*size);
        }
    }
    let mut assertions = Vec::new();
    for (sort, size) in sizes.into_iter().filter(|(sort, _)| compared.contains(sort)) {
        budget.spend(u64::from(size).pow(2))?;
        let elements = terms.formals(&vec![sort; size as usize]);
        let pairs = (0..elements.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let some_are_equal = terms.or(pairs.map(|(earlier, later)| terms.equal(elements[earlier], elements[later])));
        assertions.push(Assertion {
            formula: !terms.forall(&elements, some_are_equal),
            variable_names: (1..=size).map(|number| format!("e{number}")).collect(),
            text: format!("the sort {} has {size} different elements", terms.sort_name(sort)),
            ..*goal
        });
    }
    Ok(assertions)
}

fn has_positive_atom(terms: &Terms, formula: Term, budget: &Budget) -> Result<bool> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![formula];
    while let Some(formula) = pending.pop() {
        budget.spend(1)?;
        if !terms.has_predicate(formula) || !seen.insert(formula) {
            continue;
        }
        let signed = |child: &Term| child.negated_if(formula.is_negated());
        match terms.node(formula) {
            Node::And(children) => pending.extend(children.iter().map(signed)),
            Node::Forall(_, body) => pending.push(signed(body)),
            Node::Branch(condition, a, b) => pending.extend([*condition, !*condition, signed(a), signed(b)]),
            Node::Apply(..) if terms.is_formula(formula) && !formula.is_negated() => return Ok(true),
            node => node.for_each_child(|child| pending.extend([child, !child])),
        }
    }
    Ok(false)
}

/// Names for the arguments of a relation: those of the first atom in a rule that has a variable of its own in
/// each place, or else `x0`, `x1`, ….
pub(super) fn argument_names(context: &Context, relation: Symbol) -> Vec<String> {
    let terms = &context.problem.terms;
    let in_rule = |&position: &usize| {
        let rule = &context.problem.assertions[position];
        let name = |&argument: &Term| rule.variable_names.get(terms.as_variable(argument)? as usize).cloned();
        let are_distinct = |names: &Vec<String>| (0..names.len()).all(|i| !names[..i].contains(&names[i]));
        terms.subterms([rule.formula], |term| terms.has_predicate(term)).into_iter().find_map(|term| {
            match terms.node(term) {
                Node::Apply(symbol, arguments) if *symbol == relation => {
                    arguments.iter().map(name).collect::<Option<Vec<String>>>().filter(are_distinct)
                }
                _ => None,
            }
        })
    };
    let numbered = || (0..terms.symbol(relation).arguments.len()).map(|index| format!("x{index}")).collect();
    context.rules.iter().find_map(in_rule).unwrap_or_else(numbered)
}

//! The last stage: numbers the variables of each flat clause from 0, moves compound arguments into
//! the constraint, and puts parameters in the place of flags and of applications of functions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::definition::{constant_for, unfolding};
use super::draft::Draft;
use super::set::{ClauseSet, Provenance};
use super::split::Splitter;
use crate::budget::Exhausted;
use crate::certificate::StepId;
use crate::logic::{Argument, Clause, Literal, Node, Sort, Symbol, Term, Terms};

pub(super) fn fill(set: &mut ClauseSet, splitter: &Splitter, drafts: Vec<Draft>) -> Result<(), Exhausted> {
    let terms = &*splitter.problem.terms;
    let mut abstraction = Abstraction { terms, splitter, stand_ins: BTreeMap::new() };
    set.system.clauses.reserve(drafts.len());
    set.sources.reserve(drafts.len());
    for mut draft in drafts {
        splitter.budget.spend(draft.literals.len() as u64)?;
        let (mut sorts, mut names) = abstraction.renumber(&mut draft);
        abstraction.abstract_arguments(&mut draft, &mut sorts);
        abstraction.introduce_parameters(&mut draft);
        if !draft.literals.contains(&Term::TRUE) {
            names.resize(sorts.len(), None);
            let clause = abstraction.clause(set, &draft, sorts);
            set.system.clauses.push(clause);
            let step = draft.step(splitter.proof);
            set.sources.push(Provenance { step, assertion: draft.assertion, unfolded: Vec::new(), names });
        }
    }
    set.system.parameters = set.system.parameters_of(&set.system.clauses);
    let stand_ins = abstraction.stand_ins.into_iter().map(|(term, (parameter, _))| (term, parameter));
    set.stand_ins = std::sync::Arc::new(stand_ins.collect());
    Ok(())
}

struct Abstraction<'a> {
    terms: &'a Terms,
    splitter: &'a Splitter<'a>,
    /// Each parameter with the steps that define it.
    stand_ins: BTreeMap<Term, (Term, Vec<StepId>)>,
}

impl<'a> Abstraction<'a> {
    /// The predicate and the arguments of a literal of C.
    fn as_literal(&self, literal: Term) -> Option<(Symbol, &'a [Term])> {
        match self.terms.node(literal) {
            Node::Apply(symbol, arguments) if !self.splitter.shapes.is_flag(literal) => Some((*symbol, arguments)),
            _ => None,
        }
    }

    /// Returns the sort and the name of each variable.
    fn renumber(&self, draft: &mut Draft) -> (Vec<Sort>, Vec<Option<String>>) {
        let terms = self.terms;
        let (mut variables, mut compound) = (Vec::new(), Vec::new());
        let mut visit = |term: Term| match terms.node(term) {
            Node::Variable(index, sort) => variables.push((*index, *sort, term)),
            _ => compound.extend(terms.has_variable(term).then_some(term)),
        };
        for &literal in &draft.literals {
            terms.node(literal).for_each_child(&mut visit);
        }
        for term in terms.subterms(compound, |term| terms.has_variable(term)) {
            if let Node::Variable(index, sort) = terms.node(term) {
                variables.push((*index, *sort, term));
            }
        }
        variables.sort_unstable();
        variables.dedup();
        let moved = (0..).zip(&variables).filter(|(new, (old, ..))| new != old);
        let renaming: Vec<_> = moved.map(|(new, &(_, sort, variable))| (variable, terms.variable(new, sort))).collect();
        if !renaming.is_empty() {
            draft.instantiate(terms, self.splitter.proof, &renaming).expect("a flat clause has no quantifier");
        }
        let name = |variable: Term| {
            let index = terms.as_variable(*self.splitter.originals.get(&variable).unwrap_or(&variable))?;
            self.splitter.problem.assertions[draft.assertion?].variable_names.get(index as usize).cloned()
        };
        variables.iter().map(|&(_, sort, variable)| (sort, name(variable))).unzip()
    }

    /// Turns `P(t)` into `y ≠ t ∨ P(y)`, unless `t` is a value or a variable that may fill the place.
    fn abstract_arguments(&self, draft: &mut Draft, sorts: &mut Vec<Sort>) {
        let terms = self.terms;
        let stays = |argument: Term, sort: Sort| match terms.node(argument) {
            Node::Variable(_, own) => *own == sort || (*own, sort) == (Sort::Int, Sort::Real),
            node => matches!(node, Node::Number(_)) || matches!(sort, Sort::Opaque(_)),
        };
        let mut variables = FxHashMap::default();
        let (mut changes, mut ties) = (Vec::new(), Vec::new());
        for (position, &literal) in draft.literals.iter().enumerate() {
            let Some((predicate, arguments)) = self.as_literal(literal) else { continue };
            let places = || arguments.iter().copied().zip(terms.symbol(predicate).arguments.iter().copied());
            if places().all(|(argument, sort)| stays(argument, sort)) {
                continue;
            }
            let abstracted = places().map(|(argument, sort)| match stays(argument, sort) {
                true => argument,
                false => *variables.entry((argument, sort)).or_insert_with(|| {
                    let variable = terms.variable(sorts.len() as u32, sort);
                    sorts.push(sort);
                    ties.push(!terms.equal(variable, argument));
                    variable
                }),
            });
            changes.push((position, terms.apply(predicate, abstracted).negated_if(literal.is_negated())));
        }
        if !changes.is_empty() {
            let mut literals = [&draft.literals[..], &ties].concat();
            changes.into_iter().for_each(|(position, literal)| literals[position] = literal);
            draft.conclude(self.splitter.proof, literals, []);
        }
    }

    fn introduce_parameters(&mut self, draft: &mut Draft) {
        let (terms, proof) = (self.terms, self.splitter.proof);
        let has_symbol = |term: Term| terms.has_predicate(term) || terms.has_function(term);
        let is_affected = |this: &Self, literal: Term| has_symbol(literal) && this.as_literal(literal).is_none();
        if !draft.literals.iter().any(|&literal| is_affected(self, literal)) {
            return;
        }
        let mut images = FxHashMap::default();
        let mut lemmas = Vec::new();
        let mut literals = draft.literals.clone();
        for literal in &mut literals {
            if !is_affected(self, *literal) {
                continue;
            }
            *literal = terms.rewrite(*literal, &mut images, |term| match terms.node(term) {
                _ if !has_symbol(term) => Some(term),
                Node::Apply(symbol, _) => {
                    let (parameter, steps) = self.stand_ins.entry(term).or_insert_with(|| {
                        let info = terms.symbol(*symbol);
                        let value = if info.result.is_none() { terms.truth(term) } else { term };
                        let name = format!("value_{}", info.name);
                        let parameter = constant_for(terms, name, info.result.unwrap_or(Sort::Bool), value);
                        (parameter, unfolding(terms, proof, parameter))
                    });
                    lemmas.extend_from_slice(steps);
                    Some(if terms.is_formula(term) { terms.holds(*parameter) } else { *parameter })
                }
                _ => None,
            });
        }
        draft.conclude(proof, literals, lemmas);
    }

    fn clause(&self, set: &mut ClauseSet, draft: &Draft, mut sorts: Vec<Sort>) -> Clause {
        let terms = self.terms;
        sorts.iter_mut().for_each(|sort| *sort = set.system_sort(*sort));
        let mut clause = Clause { sorts, constraint: Vec::new(), literals: Vec::new() };
        for &literal in &draft.literals {
            let Some((predicate, arguments)) = self.as_literal(literal) else {
                clause.constraint.push(!literal);
                continue;
            };
            if !set.system.predicates.contains_key(&predicate) {
                let sorts = terms.symbol(predicate).arguments.iter().map(|&sort| set.system_sort(sort)).collect();
                set.system.predicates.insert(predicate, sorts);
            }
            let argument = |&argument: &Term| match (terms.node(argument), terms.sort(argument)) {
                (Node::Variable(index, _), _) => Argument::Variable(*index),
                (Node::Number(value), _) => Argument::Value(value.clone()),
                (_, Some(Sort::Opaque(id))) => {
                    let position = set.universes[&id].elements.binary_search(&argument);
                    Argument::Value((position.expect("every constant is an element") as i64).into())
                }
                _ => unreachable!("compound arguments have been abstracted"),
            };
            let arguments = arguments.iter().map(argument).collect();
            clause.literals.push(Literal { positive: !literal.is_negated(), predicate, arguments });
        }
        clause
    }
}

//! Removes the arguments that always have one value, and those that no goal depends on.

use rustc_hash::FxHashSet;

use super::horn::Horn;
use super::rule::{Application, HornRule};
use super::substitution::Substitution;
use super::unconstrained::relax;
use crate::budget::{Budget, Exhausted};
use crate::logic::{Term, Terms};

/// For each argument its number, if it has had only one.
type FixedArguments = Vec<Option<Term>>;

impl Horn {
    /// Also drops the rules that use a predicate which nothing derives.
    pub(super) fn propagate_constants(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let terms = &*self.system.terms;
        let mut known: Vec<Option<FixedArguments>> = vec![None; self.formals.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for rule in &self.rules {
                let Some(rule) = specialised(terms, rule, &known, budget)? else { continue };
                let number = |&argument: &Term| terms.as_number(argument).map(|_| argument);
                let mut values: FixedArguments = rule.head.arguments.iter().map(number).collect();
                let entry = &mut known[rule.head.predicate.index()];
                for (value, earlier) in values.iter_mut().zip(entry.iter().flatten()) {
                    *value = value.filter(|_| value == earlier);
                }
                changed |= entry.as_ref() != Some(&values);
                *entry = Some(values);
            }
        }
        for rule in std::mem::take(&mut self.rules) {
            self.rules.extend(specialised(terms, &rule, &known, budget)?);
        }
        self.views.retain(|_, view| known[view.predicate.index()].is_some());
        for view in self.views.values_mut() {
            let values = known[view.predicate.index()].iter().flatten();
            view.fixed.extend(view.slots.iter().zip(values).filter_map(|(slot, value)| Some((*slot, (*value)?))));
        }
        let varying = |values: &Option<FixedArguments>| values.iter().flatten().map(Option::is_none).collect();
        self.keep_arguments(&known.iter().map(varying).collect::<Vec<_>>());
        Ok(())
    }

    /// Starts from no argument, and takes in those that the rules still read, until none is new.
    pub(super) fn slice(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let terms = &*self.system.terms;
        let mut needed: Vec<Vec<bool>> = self.formals.iter().map(|formals| vec![false; formals.len()]).collect();
        let mut constraints = vec![Term::TRUE; self.rules.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (rule, constraint) in self.rules.iter().zip(&mut constraints) {
                let mut outputs = rule.head.arguments.clone();
                keep(&mut outputs, &needed[rule.head.predicate.index()]);
                let mut read: FxHashSet<Term> = terms.subterms(outputs, |_| true).into_iter().collect();
                let visible = read.iter().copied().chain(rule.inputs()).collect();
                *constraint = relax(terms, rule.constraint, &visible, budget)?;
                read.extend(terms.subterms([*constraint], |_| true));
                budget.spend(1 + read.len() as u64 / 4)?;
                for atom in &rule.body {
                    for (argument, needed) in atom.arguments.iter().zip(&mut needed[atom.predicate.index()]) {
                        changed |= read.contains(argument) && !std::mem::replace(needed, true);
                    }
                }
            }
        }
        self.rules.iter_mut().zip(constraints).for_each(|(rule, constraint)| rule.constraint = constraint);
        self.keep_arguments(&needed);
        Ok(())
    }

    fn keep_arguments(&mut self, kept: &[Vec<bool>]) {
        self.formals.iter_mut().zip(kept).for_each(|(formals, kept)| keep(formals, kept));
        self.views.values_mut().for_each(|view| keep(&mut view.slots, &kept[view.predicate.index()]));
        for atom in self.rules.iter_mut().flat_map(|rule| rule.body.iter_mut().chain([&mut rule.head])) {
            keep(&mut atom.arguments, &kept[atom.predicate.index()]);
        }
    }
}

fn keep(items: &mut Vec<Term>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

/// The rule at the constants of its body; `None` if it cannot apply.
fn specialised(
    terms: &Terms,
    rule: &HornRule,
    known: &[Option<FixedArguments>],
    budget: &Budget,
) -> Result<Option<HornRule>, Exhausted> {
    let mut images = Vec::new();
    budget.spend(1)?;
    for Application { predicate, arguments } in &rule.body {
        let Some(values) = &known[predicate.index()] else { return Ok(None) };
        images.extend(arguments.iter().zip(values).filter_map(|(argument, value)| Some((*argument, (*value)?))));
    }
    let mut rule = rule.clone();
    if !images.is_empty() {
        let mut substitution = Substitution::new(terms, images);
        rule.substitute(&mut substitution);
        budget.spend(substitution.cost())?;
    }
    Ok((rule.constraint != Term::FALSE).then_some(rule))
}

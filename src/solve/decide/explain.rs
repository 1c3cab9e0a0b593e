//! A refutation in the user's terms. This comes after the verdict, which stands if the budget runs out here.

use std::collections::BTreeSet;

use super::types::{Path, Refuted, Remark, Use};
use super::wording::InputNames;
use crate::budget::{Budget, Exhausted};
use crate::clausify::ClauseSet;
use crate::horn::story::{Count, Passage, Repeat, Round, Story};
use crate::logic::{Assignment, Evaluator, Problem, Term};
use crate::scl::{EmptyClause, Shared};

pub(super) fn refuted(problem: &Problem, shared: &Shared, refutation: EmptyClause, budget: &Budget) -> Refuted {
    let mut refuted = Refuted {
        proof: shared.proof.clone().zip(refutation.step),
        path: refutation.path.map(|(length, goal)| Path { length, goal }),
        ..Refuted::default()
    };
    if shared.explain {
        let story = refutation.story.unwrap_or_else(|| {
            let round = Round { parameters: Assignment::new(), condition: Vec::new(), instances: refutation.uses };
            Story::of_rounds(&shared.set.system, &[round], budget)
        });
        let mut narrator = Narrator {
            problem,
            set: &shared.set,
            wording: InputNames::new(problem, &shared.set),
            budget,
            uses: Vec::new(),
            remarks: Vec::new(),
            unfolded: BTreeSet::new(),
        };
        refuted.is_cut_short = narrator.story(&story).is_err() || story.is_cut_short;
        refuted.uses = narrator.unfolded.into_iter().map(Use::whole).chain(narrator.uses).collect();
    }
    refuted
}

struct Narrator<'a> {
    problem: &'a Problem,
    set: &'a ClauseSet,
    wording: InputNames<'a>,
    budget: &'a Budget,
    uses: Vec<Use>,
    /// They come before the next use.
    remarks: Vec<Remark>,
    /// The assertions that were unfolded into the clauses so far.
    unfolded: BTreeSet<usize>,
}

impl Narrator<'_> {
    fn story(&mut self, story: &Story) -> Result<(), Exhausted> {
        story.statements.iter().for_each(|&clause| self.add(clause, 0, |_| {}));
        let has_cases = story.cases.len() + usize::from(!story.rest.is_empty()) > 1;
        for case in &story.cases {
            if has_cases {
                let condition = self.wording.formula(self.problem.terms.and(case.condition.iter().copied()), &[]);
                self.remarks.push(Remark::new(0, format!("if {condition}:")));
            }
            self.passages(&case.passages, &case.parameters, usize::from(has_cases), false)?;
        }
        if has_cases && !story.rest.is_empty() {
            self.remarks.push(Remark::new(0, "the other cases use:".into()));
        }
        story.rest.iter().for_each(|&clause| self.add(clause, usize::from(has_cases), |_| {}));
        Ok(())
    }

    fn passages(
        &mut self,
        passages: &[Passage],
        parameters: &Assignment,
        depth: usize,
        is_repeated: bool,
    ) -> Result<(), Exhausted> {
        for passage in passages {
            match passage {
                Passage::Statement(clause) => {
                    let schema = self.wording.schema(*clause);
                    self.add(*clause, depth, |used| used.instance = schema);
                }
                Passage::Instance(clause, values) => self.instance(*clause, values, parameters, depth)?,
                Passage::Repeat(repeat) => {
                    self.remarks.push(self.heading(repeat, depth, is_repeated));
                    self.passages(&repeat.body, parameters, depth + 1, true)?;
                }
            }
        }
        Ok(())
    }

    fn heading(&self, Repeat { count, from, to, .. }: &Repeat, depth: usize, is_repeated: bool) -> Remark {
        let (Count::Laps(term) | Count::Steps(term)) = *count;
        let number = self.wording.formula(term, &[]);
        let (from, to) = (self.wording.atom(from, &[]), self.wording.atom(to, &[]));
        let times = if number == "1" { "once".to_owned() } else { format!("{number} times") };
        let text = match count {
            Count::Steps(_) => format!("{number} steps, from {from} to {to}, each by one of:"),
            Count::Laps(_) if is_repeated => format!("a loop, in the first lap {times}:"),
            Count::Laps(_) => format!("{times}, from {from} to {to}:"),
        };
        Remark { depth, text, laps: matches!(count, Count::Laps(_)).then_some(number) }
    }

    fn instance(
        &mut self,
        position: usize,
        values: &[Term],
        parameters: &Assignment,
        depth: usize,
    ) -> Result<(), Exhausted> {
        let (terms, source) = (&*self.problem.terms, &self.set.sources[position]);
        let clause = &self.set.system.clauses[position];
        self.budget.spend(1 + values.len() as u64)?;
        let bound = source.assertion.map_or(&[][..], |assertion| &self.problem.assertions[assertion].variable_names);
        let text = (!clause.literals.is_empty()).then(|| self.wording.instance(clause, values, bound));
        if source.assertion.is_none() {
            self.remarks.extend(text.map(|text| Remark::new(depth, format!("by equality: {text}"))));
            return Ok(());
        }
        let named = |image: &mut dyn FnMut(Term) -> Term| -> Vec<(String, String)> {
            let places = source.names.iter().zip(values.iter().zip(&clause.sorts));
            places
                .filter_map(|(name, (&term, &sort))| Some((name.clone()?, self.wording.value(image(term), sort, &[]))))
                .collect()
        };
        let symbolic = named(&mut |term| term);
        let mut evaluator = Evaluator::new(terms, |leaf, _| parameters[&leaf].clone());
        let example = (!parameters.is_empty()).then(|| named(&mut |term| terms.number(evaluator.value(term))));
        self.add(position, depth, |used| {
            used.values = symbolic;
            used.example = example;
            used.instance = text;
        });
        Ok(())
    }

    /// Adds a use of the assertion of a clause, unless it is an axiom that no assertion states.
    fn add(&mut self, clause: usize, depth: usize, fill: impl FnOnce(&mut Use)) {
        let source = &self.set.sources[clause];
        self.unfolded.extend(&source.unfolded);
        if let Some(assertion) = source.assertion {
            let mut used = Use { depth, remarks: std::mem::take(&mut self.remarks), ..Use::whole(assertion) };
            fill(&mut used);
            self.uses.push(used);
        }
    }
}

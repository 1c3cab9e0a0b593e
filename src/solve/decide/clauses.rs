//! Function-free clause sets: simplify, race the methods of every part, and map the answer back.

use std::sync::Arc;

use super::explain::refuted;
use super::instantiation::{Instantiation, Named};
use super::method::Exchange;
use super::portfolio::{Entrant, guarded, race};
use super::profile::Profile;
use super::schedule::{self, Plan};
use super::types::{Answer, Obstacle, Settings};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Proof;
use crate::clausify::ClauseSet;
use crate::horn::Board;
use crate::logic::{Assignment, Definitions, Problem};
use crate::scl::{Conclusion, Halt, Job, Shared};
use crate::simplify::{WayBack, flipped_to_horn, simplify};

/// Simplification makes true whatever no goal depends on, but the reader of a small set expects a minimal
/// model. So on at most so many clauses the first choice has so many steps to answer for the set as it is.
const READABLE_CLAUSES: usize = 32;
const READABLE_STEPS: u64 = 2000;

/// One form of one independent part, with its methods. Any answer for the form settles the part.
struct Form {
    part: usize,
    shared: Arc<Shared>,
    way_back: WayBack,
    plans: Vec<Plan>,
    exchange: Exchange,
}

/// What a method of a race has found.
enum Found {
    Part(Conclusion),
    Whole(Box<Named>),
}

impl From<Named> for Found {
    fn from(named: Named) -> Found {
        Found::Whole(Box::new(named))
    }
}

pub(super) struct Attempt<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub proof: &'a Arc<Proof>,
    /// It runs beside the methods for clauses.
    pub instantiation: Option<&'a Instantiation<'a>>,
    pub budget: &'a Budget,
}

impl Attempt<'_> {
    pub fn answer(&self, set: ClauseSet, profile: &Profile) -> Result<Named, Obstacle> {
        // A chosen strategy and the least model are about the clauses as they were given.
        if !self.settings.grow.is_auto() || (self.settings.least && profile.is_horn) {
            let whole = self.form(0, set, profile, schedule::plans(profile, self.settings));
            return self.race(&whole.shared.set, &WayBack::default(), std::slice::from_ref(&whole), None);
        }
        let is_readable = set.system.clauses.len() <= READABLE_CLAUSES;
        let signature = set.signature();
        let original = is_readable.then(|| set.clone());
        let (parts, way_back) = simplify(set, self.proof, self.budget)?;
        if let Some(original) = original.filter(|_| !way_back.is_empty()) {
            let first = schedule::plans(profile, self.settings).into_iter().min_by_key(|plan| plan.share.delay);
            let whole = self.form(0, original, profile, first.into_iter().collect());
            let as_it_is = || match self.race(&signature, &WayBack::default(), std::slice::from_ref(&whole), None) {
                Err(Obstacle::Exhausted(exhausted)) => Err(exhausted),
                other => Ok(other.ok()),
            };
            if let Some(answer) = self.budget.within(READABLE_STEPS, as_it_is)?.flatten() {
                return Ok(answer);
            }
        }
        let is_unchanged = way_back.is_empty() && parts.len() == 1;
        let mut forms = Vec::new();
        for (part, set) in parts.into_iter().enumerate() {
            let own = (!is_unchanged).then(|| Profile::of(&set.system));
            forms.extend(self.forms_of(part, set, own.as_ref().unwrap_or(profile))?);
        }
        self.race(&signature, &way_back, &forms, self.instantiation)
    }

    fn forms_of(&self, part: usize, set: ClauseSet, profile: &Profile) -> Result<Vec<Form>, Exhausted> {
        let flipped = if profile.is_horn { None } else { flipped_to_horn(&set, self.proof, self.budget)? };
        let mut forms = vec![self.form(part, set, profile, schedule::plans(profile, self.settings))];
        if let Some((set, way_back)) = flipped {
            let profile = Profile::of(&set.system);
            forms.push(Form { way_back, ..self.form(part, set, &profile, schedule::flipped_plans(&profile)) });
        }
        Ok(forms)
    }

    fn form(&self, part: usize, set: ClauseSet, profile: &Profile, plans: Vec<Plan>) -> Form {
        let shared = Shared::new(
            set,
            self.proof.clone(),
            self.settings.proof,
            self.settings.monitor.clone(),
            self.settings.explain,
        );
        let exchange =
            Exchange { acyclic: profile.acyclic.clone(), classes: profile.classes.clone(), board: Board::default() };
        Form { part, shared, way_back: WayBack::default(), plans, exchange }
    }

    /// A refutation of one part, or else a model of each, put together over the signature of the whole set.
    fn race(
        &self,
        whole: &ClauseSet,
        way_back: &WayBack,
        forms: &[Form],
        instantiation: Option<&Instantiation>,
    ) -> Result<Named, Obstacle> {
        let parts = forms.last().map_or(0, |form| form.part + 1);
        let seats: Vec<(&Form, &Plan)> =
            forms.iter().flat_map(|form| form.plans.iter().map(move |plan| (form, plan))).collect();
        let mut entrants: Vec<_> =
            seats.iter().map(|&(form, plan)| entrant(form, plan, parts, self.settings.seed)).collect();
        let first_choice = seats.iter().map(|seat| seat.1.share).min_by_key(|share| share.delay);
        if let Some((instantiation, rival)) = instantiation.zip(first_choice) {
            let is_horn = forms.iter().all(|form| form.shared.set.system.clauses.iter().all(|clause| clause.is_horn()));
            entrants.extend(instantiation.beside(rival, is_horn));
        }
        let is_refutation = |found: &Found| matches!(found, Found::Part(Conclusion::Refuted(_)));
        let mut results = Vec::new();
        for result in race(entrants, is_refutation, self.settings.threads, self.budget) {
            results.push(match result {
                Some(Ok(Found::Whole(named))) => return Ok(*named),
                Some(Ok(Found::Part(conclusion))) => Some(Ok(conclusion)),
                Some(Err(reason)) => Some(Err(reason)),
                None => None,
            });
        }

        let terms = &*whole.system.terms;
        let (mut definitions, mut values) = (Definitions::new(), Assignment::new());
        let mut winners: Vec<Option<&str>> = vec![None; parts];
        let mut failures = Vec::new();
        for ((form, plan), result) in seats.into_iter().zip(results) {
            match result {
                Some(Ok(Conclusion::Refuted(refutation))) => {
                    return Ok((
                        Answer::Unsat(refuted(self.problem, &form.shared, refutation, self.budget)),
                        plan.name.clone(),
                    ));
                }
                Some(Ok(Conclusion::Model(mut own, own_values))) => {
                    form.way_back.restore(terms, &mut own);
                    definitions.extend(own);
                    values.extend(own_values);
                    winners[form.part] = Some(&plan.name);
                }
                Some(Ok(Conclusion::GaveUp(reason))) => failures.push((form.part, Obstacle::GaveUp(reason))),
                Some(Err(reason)) => failures.push((form.part, reason)),
                None => {}
            }
        }
        let Some(mut names) = winners.iter().copied().collect::<Option<Vec<&str>>>() else {
            // A limit explains more than a method that gave up before it; else the first choice speaks.
            let reasons = failures.into_iter().filter(|(part, _)| winners[*part].is_none()).map(|failure| failure.1);
            let reason = reasons.min_by_key(|reason| !matches!(reason, Obstacle::Exhausted(_)));
            return Err(reason.unwrap_or(Exhausted::Cancelled.into()));
        };
        names.sort_unstable();
        names.dedup();
        way_back.restore(terms, &mut definitions);
        Ok((Answer::Sat(whole.interpretation(self.problem, &definitions, &values)), names.join(", ")))
    }
}

fn entrant<'a>(form: &'a Form, plan: &'a Plan, parts: usize, seed: u64) -> Entrant<'a, Found, Obstacle> {
    let work = move |budget: &Budget, on_focus: &dyn Fn()| {
        let name = if parts == 1 { plan.name.clone() } else { format!("{}, part {}", plan.name, form.part + 1) };
        let job = Job { shared: &form.shared, name: &name, seed, budget, on_focus };
        guarded(&plan.name, || match plan.method.run(&job, &form.exchange) {
            Ok(Conclusion::GaveUp(reason)) => Err(Obstacle::GaveUp(reason)),
            Ok(conclusion) => Ok(Found::Part(conclusion)),
            Err(Halt::Exhausted(exhausted)) => Err(exhausted.into()),
            Err(bug) => Err(Obstacle::GaveUp(bug.to_string())),
        })
    };
    Entrant { team: Some(form.part), share: plan.share, work: Box::new(work) }
}

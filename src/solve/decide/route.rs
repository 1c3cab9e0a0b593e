//! Problems for SCL(T): as function-free clauses where they have that form, and by instantiation.

use std::sync::Arc;

use super::clauses::Attempt;
use super::instantiation::{Instantiation, Named};
use super::portfolio::{Entrant, Share, race};
use super::profile::Profile;
use super::types::{Answer, Decided, Obstacle, Settings};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Proof;
use crate::clausify::{ClauseSet, ClausifyError, clausify};
use crate::logic::Problem;

/// With functions, clausification mostly fails, and can take long to find that out.
const INSTANCES: Share = Share { weight: 8, delay: 0 };
const CLAUSIFICATION: Share = Share { weight: 2, delay: 0 };

/// What comes of trying to clausify.
enum Start {
    Clauses(Box<ClauseSet>),
    Answered(Box<Named>),
}

impl From<Named> for Start {
    fn from(named: Named) -> Start {
        Start::Answered(Box::new(named))
    }
}

struct Route<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    proof: &'a Arc<Proof>,
    budget: &'a Budget,
    fragment: Option<String>,
}

pub(super) fn decide(problem: &Problem, settings: &Settings, budget: &Budget) -> Decided {
    let mut route = Route { problem, settings, proof: &Arc::default(), budget, fragment: None };
    let (answer, method) = match route.answer() {
        Ok((answer, method)) => (answer, Some(method)),
        Err(reason) => (Answer::Unknown(reason), None),
    };
    Decided { answer, engine: "scl", method, fragment: route.fragment }
}

impl<'a> Route<'a> {
    fn answer(&mut self) -> Result<Named, Obstacle> {
        let Route { problem, settings, proof, budget, .. } = *self;
        let applies = Instantiation::applies(problem, settings);
        let prepare = || Instantiation::new(problem, settings, proof, budget);
        let instantiation = (applies && Instantiation::suits(problem)).then(prepare).transpose()?;
        let start = match &instantiation {
            Some(instantiation) if instantiation.strata.has_functions => self.instantiate(instantiation, true)?,
            _ => match clausified(problem, proof, budget) {
                Err(Obstacle::Unsupported(_)) if applies => self.instantiate(&prepare()?, false)?,
                other => other?,
            },
        };
        match start {
            Start::Answered(named) => Ok(*named),
            Start::Clauses(set) => {
                settings.monitor.set_cycle(None);
                let profile = Profile::of(&set.system);
                self.fragment = Some(profile.to_string());
                Attempt { problem, settings, proof, instantiation: instantiation.as_ref(), budget }
                    .answer(*set, &profile)
            }
        }
    }

    /// Instantiates until there is an answer, or a clause form if one is still `worth_trying`.
    fn instantiate(&mut self, instantiation: &Instantiation, worth_trying: bool) -> Result<Start, Obstacle> {
        let (problem, proof) = (self.problem, self.proof);
        self.fragment = Some(instantiation.strata.to_string());
        let cycle = instantiation.strata.obstacle(problem);
        self.settings.monitor.set_cycle(cycle.clone());
        let mut entrants = instantiation.entrants(INSTANCES);
        if worth_trying {
            let work = Box::new(|budget: &Budget, _: &dyn Fn()| clausified(problem, proof, budget));
            entrants.push(Entrant { team: None, share: CLAUSIFICATION, work });
        }
        let results = race(entrants, |_| true, self.settings.threads, self.budget).into_iter().flatten();
        // A limit explains more than a method that gave up before it; else the first tactic speaks.
        let best = results.min_by_key(|result| (result.is_err(), !matches!(result, Err(Obstacle::Exhausted(_)))));
        best.unwrap_or(Err(Exhausted::Cancelled.into())).map_err(|reason| reason.with_cycle(cycle))
    }
}

fn clausified(problem: &Problem, proof: &Proof, budget: &Budget) -> Result<Start, Obstacle> {
    match clausify(problem, proof, budget) {
        Ok(set) => Ok(Start::Clauses(Box::new(set))),
        Err(ClausifyError::Exhausted(exhausted)) => Err(exhausted.into()),
        Err(outside) => Err(Obstacle::Unsupported(outside.to_string())),
    }
}

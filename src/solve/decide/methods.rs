//! The methods for a clause set, and their shares of the time.

use super::Settings;
use super::parameters::for_all_values;
use crate::budget::{Budget, Exhausted};
use crate::horn::{self, Lemmas, Proposal, frames, invariants};
use crate::logic::{ClauseSystem, Node};
use crate::scl::{self, Fragment, Grow, Halt, Job, Outcome};
use crate::verify::violations;

/// How long the first choice runs alone, for a weight of 1, in microseconds: when it may not end, and
/// when it is sure to.
const AT_ONCE: u64 = 100;
const SOON: u64 = 30_000;
/// An explanation reads better step by step, so short cuts then wait for long.
const LATE: u64 = 500_000;

type Search = fn(&ClauseSystem, &Lemmas, &Budget) -> Result<Option<Proposal>, Exhausted>;

pub(super) enum Kind {
    Growing(Grow),
    Regions,
    PrunedRegions,
    Shortcuts,
    Proposer(Search),
}

pub(super) struct Plan {
    pub name: String,
    pub kind: Kind,
    pub weight: u64,
    pub delay: u64,
}

fn plan(name: &str, kind: Kind, weight: u64, delay: u64) -> Plan {
    Plan { name: name.into(), kind, weight, delay }
}

fn growing(grow: Grow, weight: u64, delay: u64) -> Plan {
    plan(&format!("grow {grow}"), Kind::Growing(grow), weight, delay)
}

/// The first is the first choice.
pub(super) fn plans(system: &ClauseSystem, fragment: Fragment, settings: &Settings) -> Vec<Plan> {
    let is_horn = system.is_horn();
    if is_horn && (settings.least || settings.grow.is_auto()) {
        return horn_plans(system, fragment, settings);
    }
    match fragment {
        _ if !settings.grow.is_auto() => vec![growing(settings.grow.clone(), 1, 0)],
        Fragment::Finite => vec![growing(Grow::default(), 1, 0)],
        Fragment::SimpleLinear | Fragment::BoundedDifference => {
            vec![growing(Grow::test_points(), 8, 0), growing(Grow::default(), 1, SOON)]
        }
        _ => vec![
            growing(Grow::default(), 4, 0),
            growing(Grow::test_points(), 2, AT_ONCE),
            growing(Grow::linear(1), 1, AT_ONCE),
        ],
    }
}

fn horn_plans(system: &ClauseSystem, fragment: Fragment, settings: &Settings) -> Vec<Plan> {
    let is_recursive = system.acyclic_predicates().len() < system.predicates.len();
    // Regions are listed case by case, which does not pay where a constraint has very many.
    let has_few_cases = system.clauses.iter().all(|clause| {
        let formulas = system.terms.subterms(clause.constraint.iter().copied(), |term| system.terms.is_formula(term));
        formulas
            .into_iter()
            .filter(|&term| !matches!(system.terms.node(term), Node::Compare { .. } | Node::Holds(_)))
            .count()
            <= 16
    });
    let mut plans = vec![plan("regions", Kind::Regions, if has_few_cases { 12 } else { 1 }, 0)];
    if settings.least {
        return plans;
    }
    let delay = if has_few_cases && (!is_recursive || fragment == Fragment::Finite) { SOON } else { AT_ONCE };
    // Large constraints make every query dear, and the frames decide the most of such systems.
    let [guessing, blocking, unrolling, induction] = if has_few_cases { [6, 6, 2, 2] } else { [2, 20, 1, 2] };
    plans.extend([
        plan("candidates", Kind::Proposer(invariants::propose), guessing, delay),
        plan("frames", Kind::Proposer(frames::property_directed), blocking, delay + AT_ONCE),
        plan("unrolling", Kind::Proposer(frames::unroll), unrolling, delay + AT_ONCE),
        plan("k-induction", Kind::Proposer(frames::k_induction), induction, delay + 10 * AT_ONCE),
    ]);
    if has_few_cases {
        plans.push(plan("pruned regions", Kind::PrunedRegions, 4, delay));
        plans.push(plan("short cuts", Kind::Shortcuts, 4, if settings.explain { LATE } else { delay + 5 * AT_ONCE }));
    }
    plans
}

impl Kind {
    /// The lemmas are shared only if there are no parameters, since they hold for one choice of values.
    pub fn run(&self, job: &Job, lemmas: &Lemmas) -> Result<Outcome, Halt> {
        let gave_up = || Outcome::GaveUp(format!("the method {} has no answer", job.name));
        match self {
            Kind::Growing(grow) => for_all_values(job, |values, system| scl::by_growing(job, values, system, grow)),
            Kind::Regions => scl::by_regions(job),
            Kind::PrunedRegions => horn::pruned(&job.shared.set.system)
                .map_or(Ok(gave_up()), |larger| scl::by_larger_regions(job, &larger)),
            Kind::Shortcuts => for_all_values(job, |values, _| {
                Ok(scl::by_shortcuts(job, values)?.map_or_else(gave_up, Outcome::Refuted))
            }),
            Kind::Proposer(search) => for_all_values(job, |values, system| {
                let own = Lemmas::default();
                let Some(proposal) = search(system, if values.is_empty() { lemmas } else { &own }, job.budget)? else {
                    return Ok(gave_up());
                };
                if values.is_empty() || matches!(proposal, Proposal::Model(_)) {
                    job.focus();
                }
                Ok(match proposal {
                    Proposal::Derivation(instances) => Outcome::Refuted(scl::replay(job, values, &instances)?),
                    Proposal::Model(definitions) if violations(system, &definitions, 1, job.budget)?.is_empty() => {
                        Outcome::Model(definitions, values.clone())
                    }
                    Proposal::Model(_) => gave_up(),
                })
            }),
        }
    }
}

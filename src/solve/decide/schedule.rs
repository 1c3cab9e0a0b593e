//! Which methods a clause set gets, and their shares of the time. A new method is one row here.

use super::method::Method;
use super::methods::{Counting, Growing, HornPart, Proposer, Regions};
use super::portfolio::Share;
use super::profile::Profile;
use super::types::Settings;
use crate::horn::{Learning, methods};
use crate::scl::{Fragment, Grow};

/// How long a method waits for those before it, in microseconds of a method of weight 1: when they may
/// not end, and when they are sure to.
const AT_ONCE: u64 = 100;
const SOON: u64 = 30_000;

struct Row {
    name: &'static str,
    method: fn() -> Box<dyn Method>,
    applies: fn(&Profile) -> bool,
    weight: fn(&Profile) -> u64,
    delay: fn(&Profile) -> u64,
}

/// The row with the least delay is the first choice. Large constraints make every query dear and have too
/// many cases to list, and the frames decide the most of such systems.
const HORN: &[Row] = &[
    Row {
        name: "regions",
        method: || Box::new(Regions(Learning::Nothing)),
        applies: |_| true,
        weight: |set| if set.has_few_cases { 15 } else { 2 },
        delay: |_| 0,
    },
    Row {
        name: "acceleration",
        method: || Box::new(Regions(Learning::Closures)),
        applies: |set| set.is_recursive,
        weight: |set| if set.has_few_cases { 5 } else { 1 },
        delay: after_regions,
    },
    Row {
        name: "candidates",
        method: || Box::new(Proposer(methods::candidates)),
        applies: |_| true,
        weight: |set| if set.has_few_cases { 8 } else { 4 },
        delay: after_regions,
    },
    Row {
        name: "frames",
        method: || Box::new(Proposer(methods::frames)),
        applies: |_| true,
        weight: |set| if set.has_few_cases { 7 } else { 42 },
        delay: |set| after_regions(set) + AT_ONCE,
    },
    Row {
        name: "symmetric frames",
        method: || Box::new(Proposer(methods::symmetric_frames)),
        applies: |set| set.is_recursive,
        weight: |set| if set.has_few_cases { 40 } else { 20 },
        delay: |set| after_regions(set) + 5 * AT_ONCE,
    },
    Row {
        name: "unrolling",
        method: || Box::new(Proposer(methods::unrolling)),
        applies: |_| true,
        weight: |_| 2,
        delay: |set| after_regions(set) + AT_ONCE,
    },
    Row {
        name: "k-induction",
        method: || Box::new(Proposer(methods::k_induction)),
        applies: |_| true,
        weight: |set| if set.has_few_cases { 2 } else { 4 },
        delay: |set| after_regions(set) + 10 * AT_ONCE,
    },
    Row {
        name: "pruned regions",
        method: || Box::new(Proposer(methods::pruned_regions)),
        applies: |_| true,
        weight: |set| if set.has_few_cases { 2 } else { 1 },
        delay: after_first_tries,
    },
    Row {
        name: "short cuts",
        method: || Box::new(Regions(Learning::ShortCuts)),
        applies: |set| set.is_recursive,
        weight: |set| if set.has_few_cases { 6 } else { 1 },
        delay: after_first_tries,
    },
    Row {
        name: "grow symbolic",
        method: || Box::new(Growing(Grow::symbolic())),
        applies: |set| set.has_free_constants,
        weight: |set| if set.has_few_cases { 4 } else { 1 },
        delay: after_first_tries,
    },
];

const NOT_HORN: &[Row] = &[
    Row {
        name: "grow test-points",
        method: || Box::new(Growing(Grow::test_points())),
        applies: |set| set.fragment != Fragment::Finite,
        weight: |set| if set.is_decidable() { 8 } else { 2 },
        delay: |set| if set.is_decidable() { 0 } else { AT_ONCE },
    },
    Row {
        name: "grow auto",
        method: || Box::new(Growing(Grow::default())),
        applies: |_| true,
        weight: |set| match set.fragment {
            Fragment::Finite => 8,
            _ if set.is_decidable() => 1,
            _ => 4,
        },
        delay: |set| if set.is_decidable() && set.fragment != Fragment::Finite { SOON } else { 0 },
    },
    Row {
        name: "grow features",
        method: || Box::new(Growing(Grow::features())),
        applies: |set| set.fragment != Fragment::Finite,
        weight: |set| if set.is_decidable() { 1 } else { 8 },
        delay: |set| if set.is_decidable() { SOON } else { AT_ONCE },
    },
    Row {
        name: "grow symbolic",
        method: || Box::new(Growing(Grow::symbolic())),
        applies: |set| set.has_free_constants || !set.is_decidable(),
        weight: |set| if set.has_free_constants { 4 } else { 1 },
        delay: |set| if set.is_decidable() { SOON } else { 10 * AT_ONCE },
    },
    Row {
        name: "counting",
        method: || Box::new(Counting),
        applies: |set| !set.has_parameters,
        weight: |set| if set.fragment == Fragment::Finite { 1 } else { 2 },
        delay: |set| if set.fragment == Fragment::Finite { AT_ONCE } else { 50 * AT_ONCE },
    },
    Row {
        name: "Horn part",
        method: || Box::new(HornPart),
        applies: |set| set.is_mostly_horn && set.fragment != Fragment::Finite,
        weight: |set| if set.is_decidable() { 1 } else { 2 },
        delay: |set| if set.is_decidable() { SOON } else { 50 * AT_ONCE },
    },
];

fn after_regions(set: &Profile) -> u64 {
    let is_sure_to_end = set.has_few_cases && (!set.is_recursive || set.fragment == Fragment::Finite);
    if is_sure_to_end { SOON } else { AT_ONCE }
}

fn after_first_tries(set: &Profile) -> u64 {
    after_regions(set) + if set.has_few_cases { 5 * AT_ONCE } else { SOON }
}

/// A method with its share.
pub(super) struct Plan {
    pub name: String,
    pub method: Box<dyn Method>,
    pub share: Share,
}

impl Row {
    fn plan(&self, set: &Profile) -> Plan {
        let share = Share { weight: (self.weight)(set), delay: (self.delay)(set) };
        Plan { name: self.name.into(), method: (self.method)(), share }
    }
}

pub(super) fn plans(set: &Profile, settings: &Settings) -> Vec<Plan> {
    // Without predicates every method would ask the ground solver the same question.
    if (set.is_horn && settings.least) || (!set.has_predicates && settings.grow.is_auto()) {
        return vec![Plan {
            name: "regions".into(),
            method: Box::new(Regions(Learning::Nothing)),
            share: Share::ALONE,
        }];
    }
    if !settings.grow.is_auto() {
        let method = Box::new(Growing(settings.grow.clone()));
        return vec![Plan { name: format!("grow {}", settings.grow), method, share: Share::ALONE }];
    }
    let rows = if set.is_horn { HORN } else { NOT_HORN };
    rows.iter().filter(|row| (row.applies)(set)).map(|row| row.plan(set)).collect()
}

/// The plans for the Horn form of a set that runs beside the set itself. Together they weigh about as much
/// as the other methods, and they leave a decision procedure its head start.
pub(super) fn flipped_plans(set: &Profile) -> Vec<Plan> {
    let mut plans: Vec<Plan> = HORN.iter().filter(|row| (row.applies)(set)).map(|row| row.plan(set)).collect();
    for plan in &mut plans {
        plan.name += " of the complement";
        plan.share.weight = plan.share.weight.div_ceil(3);
        plan.share.delay += if set.is_decidable() { SOON } else { AT_ONCE };
    }
    plans
}

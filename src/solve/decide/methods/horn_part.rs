//! The invariants of the Horn clauses in a set that has others too.
//!
//! The other clauses are left out at first, and then each keeps just one positive literal: its first, its
//! second, and so on. A model of such a Horn set may well be one of the whole. If not, its atoms and the
//! invariants found on the way go to the search for features.

use crate::horn::{Board, Proposal, methods};
use crate::logic::{Clause, ClauseSystem};
use crate::scl::{Conclusion, Halt, Job};
use crate::solve::decide::method::{Exchange, Method, no_answer};
use crate::solve::decide::parameters::for_all_values;
use crate::verify::violations;

/// The steps for one Horn set, and the formulas that it may suggest.
const STEPS: u64 = 500_000;
const MAX_HINTS: usize = 48;

pub(in crate::solve::decide) struct HornPart;

impl Method for HornPart {
    fn run(&self, job: &Job, _: &Exchange) -> Result<Conclusion, Halt> {
        for_all_values(job, |values, system| {
            let heads = |clause: &Clause| clause.literals.iter().filter(|literal| literal.positive).count();
            let choices = system.clauses.iter().map(heads).max().unwrap_or(0);
            for choice in [None].into_iter().chain((0..choices).map(Some)) {
                let (horn, board) = (with_one_head(system, choice), Board::default());
                let proposal = job.budget.within(STEPS, || methods::candidates(&horn, &board, job.budget))?.flatten();
                if let Some(Proposal::Model(definitions)) = proposal {
                    if violations(system, &definitions, 1, job.budget)?.is_empty() {
                        return Ok(Conclusion::Model(definitions, values.clone()));
                    }
                    job.shared.hint(definitions.into_iter().take(MAX_HINTS));
                }
                job.shared.hint(board.lemmas.since(&mut 0).into_iter().take(MAX_HINTS));
            }
            Ok(no_answer(job))
        })
    }
}

fn with_one_head(system: &ClauseSystem, choice: Option<usize>) -> ClauseSystem {
    let strengthened = |clause: &Clause| {
        if clause.is_horn() {
            return Some(clause.clone());
        }
        let heads: Vec<_> = clause.literals.iter().filter(|literal| literal.positive).collect();
        let literals = clause.body().chain([heads[choice? % heads.len()]]).cloned().collect();
        Some(Clause { literals, ..clause.clone() })
    };
    system.with_clauses(system.clauses.iter().filter_map(strengthened).collect())
}

//! Benchmark campaigns: every solver on every file, each run a process of its own.
//!
//! A run is either recorded whole in `results.csv` or not at all, so a campaign that is started
//! again does exactly the runs that are missing.

mod error;
mod files;
mod process;
mod results;
mod row;
mod solver;
mod table;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

pub(crate) use error::CampaignError;
pub(crate) use files::{Shard, problem_files};
pub(crate) use process::RunLimits;
pub(crate) use results::Results;
pub(crate) use row::{RunRecord, RunVerdict};
pub(crate) use solver::Contestant;

pub(crate) struct Campaign {
    pub files: Vec<PathBuf>,
    pub solvers: Vec<Contestant>,
    pub limits: RunLimits,
    pub jobs: NonZeroUsize,
    pub shows_progress: bool,
}

impl Campaign {
    /// Does the runs that `results` lacks, until `stop` is set.
    pub fn run(&self, results: &Results, stop: &AtomicBool) -> Result<(), CampaignError> {
        let pending = self.pending(&results.repair()?)?;
        let runs = self.files.len() * self.solvers.len();
        let bar = if self.shows_progress { progress_bar(runs, pending.len()) } else { ProgressBar::hidden() };
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some((file, solver)) = pending.get(next.fetch_add(1, Relaxed)) {
                bar.set_message(format!("{} on {}", solver.name, file.display()));
                let Some(row) = solver.run(file, self.limits, stop)? else { break };
                results.append(&row)?;
                bar.inc(1);
            }
            Ok(())
        };
        let worker = || work().inspect_err(|_| stop.store(true, Relaxed));
        let outcome = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs.get().min(pending.len())).map(|_| scope.spawn(worker)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a worker does not panic"))
        });
        bar.finish_and_clear();
        outcome
    }

    fn pending(&self, recorded: &[RunRecord]) -> Result<Vec<(&Path, &Contestant)>, CampaignError> {
        let planned: Vec<RunRecord> = self.solvers.iter().map(|solver| solver.blank_row(self.limits)).collect();
        row::ensure_comparable(recorded.iter().chain(&planned))?;
        let done: BTreeSet<_> = recorded.iter().map(|row| (row.identity(), row.strategy.as_str())).collect();
        let mut pending = Vec::new();
        for file in &self.files {
            let identity = files::identity(file);
            let missing = self.solvers.iter().filter(|solver| !done.contains(&(identity.clone(), &solver.name)));
            pending.extend(missing.map(|solver| (file.as_path(), solver)));
        }
        Ok(pending)
    }
}

fn progress_bar(runs: usize, pending: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} runs, about {eta} left  {wide_msg}");
    let bar = ProgressBar::new(runs as u64).with_position((runs - pending) as u64);
    bar.set_style(style.expect("the template is valid"));
    bar.reset_eta();
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}

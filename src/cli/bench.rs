//! `sclt bench`: sets up a campaign, and sums it up.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering::Relaxed;

use super::arguments::BenchArguments;
use super::failure::{CommandError, Exit};
use super::{console, watchdog};
use crate::campaign::{Campaign, Contestant, Results, RunLimits, RunRecord, RunVerdict, problem_files};

pub(super) fn run(arguments: Box<BenchArguments>) -> Result<Exit, CommandError> {
    if arguments.merge {
        return conclude(&Results::create(&arguments.out)?, &arguments.paths);
    }
    let campaign = plan(&arguments)?;
    let results = Results::create(&arguments.out)?;
    let stop = watchdog::any_termination();
    campaign.run(&results, &stop)?;
    let exit = conclude(&results, &[])?;
    if stop.load(Relaxed) {
        console::remark("interrupted; repeat the command to resume\n");
        return Ok(Exit::Interrupted);
    }
    Ok(exit)
}

fn plan(arguments: &BenchArguments) -> Result<Campaign, CommandError> {
    if arguments.timeout.is_zero() {
        return Err(CommandError::Usage("--timeout must be more than 0".into()));
    }
    let program =
        std::env::current_exe().map_err(|error| CommandError::Other(format!("cannot find sclt itself: {error}")))?;
    let options = [
        arguments.engine.as_ref().map(|engine| format!("--engine={engine}")),
        arguments.threads.map(|threads| format!("--threads={threads}")),
        arguments.seed.map(|seed| format!("--seed={seed}")),
    ];
    let options: Vec<String> = options.into_iter().flatten().collect();
    let own = arguments.grow.iter().map(|grow| Contestant::own(&program, &grow.to_string(), &options));
    let solvers: Vec<Contestant> = own.chain(arguments.peer.iter().cloned()).collect();
    let mut names = BTreeSet::new();
    if let Some(repeated) = solvers.iter().find(|solver| !names.insert(&solver.name)) {
        return Err(CommandError::Usage(format!("two strategies or peers are called {}", repeated.name)));
    }
    let mut files = problem_files(&arguments.paths)?;
    if let Some(shard) = arguments.shard {
        files = shard.select(files);
    }
    let limits = RunLimits { time: arguments.timeout, megabytes: arguments.memory };
    Ok(Campaign { files, solvers, limits, jobs: arguments.jobs, shows_progress: console::can_redraw() })
}

fn conclude(results: &Results, others: &[std::path::PathBuf]) -> Result<Exit, CommandError> {
    let rows = results.finish(others)?;
    for runs in rows.chunk_by(|a, b| a.file == b.file).filter(|runs| runs[0].contradiction) {
        let names = |verdict| {
            let names: Vec<&str> = runs.iter().filter(|run| run.verdict == verdict).map(|run| &*run.strategy).collect();
            names.join(", ")
        };
        let file = &runs[0].file;
        let sat = names(RunVerdict::Sat);
        let unsat = names(RunVerdict::Unsat);
        console::remark(&format!("warning: contradiction on {file}: sat from {sat}; unsat from {unsat}\n"));
    }
    let table = results.table_path();
    let report = results.report_path();
    console::print(format!("{}wrote {} and {}\n", summary(&rows), table.display(), report.display()))?;
    Ok(Exit::Answered)
}

fn summary(rows: &[RunRecord]) -> String {
    let mut by_name: BTreeMap<&str, Vec<&RunRecord>> = BTreeMap::new();
    for row in rows {
        by_name.entry(&row.strategy).or_default().push(row);
    }
    let width = by_name.keys().map(|name| name.chars().count()).fold("strategy".len(), usize::max);
    let mut text = format!("{:width$}    runs  solved  errors      PAR-2\n", "strategy");
    for (name, runs) in by_name {
        let solved = runs.iter().filter(|run| run.is_solved()).count();
        let errors = runs.iter().filter(|run| run.verdict == RunVerdict::Error).count();
        let par2: f64 = runs.iter().map(|run| if run.is_solved() { run.seconds } else { 2.0 * run.timeout }).sum();
        text += &format!("{name:width$} {:7} {solved:7} {errors:7} {par2:10.2}\n", runs.len());
    }
    text
}

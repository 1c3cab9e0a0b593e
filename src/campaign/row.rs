//! One row of `results.csv`, and what must hold between the rows of one table.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::CampaignError;

/// The version of the table. Columns may be added within a version; none changes its meaning.
pub(super) const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RunVerdict {
    Sat,
    Unsat,
    #[default]
    Unknown,
    /// The solver refused the file, crashed, or printed no verdict.
    Error,
}

/// The statistics are `None` for a peer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub file: String,
    pub strategy: String,
    pub verdict: RunVerdict,
    pub seconds: f64,
    pub constants: Option<u64>,
    pub propagate: Option<u64>,
    pub decide: Option<u64>,
    pub conflict: Option<u64>,
    pub resolve: Option<u64>,
    pub factorize: Option<u64>,
    pub skip: Option<u64>,
    pub backtrack: Option<u64>,
    pub grow: Option<u64>,
    pub restart: Option<u64>,
    pub engine: String,
    pub reason: String,
    /// Whether the table has both `sat` and `unsat` for this file.
    pub contradiction: bool,
    pub timeout: f64,
    pub memory: Option<u64>,
    pub command: String,
    pub version: u32,
}

impl Row {
    pub fn is_solved(&self) -> bool {
        matches!(self.verdict, RunVerdict::Sat | RunVerdict::Unsat)
    }

    /// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    pub(super) fn guarded(mut self) -> Row {
        for cell in
            self.text_cells().into_iter().filter(|cell| cell.starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '\'']))
        {
            cell.insert(0, '\'');
        }
        self
    }

    pub(super) fn unguarded(mut self) -> Row {
        for cell in self.text_cells().into_iter().filter(|cell| cell.starts_with('\'')) {
            cell.remove(0);
        }
        self
    }

    fn text_cells(&mut self) -> [&mut String; 5] {
        [&mut self.file, &mut self.strategy, &mut self.engine, &mut self.reason, &mut self.command]
    }
}

/// Rows can be compared if they have the same limits, and each name stands for one command.
pub(super) fn ensure_comparable<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Result<(), CampaignError> {
    let limits = |row: &Row| match row.memory {
        Some(megabytes) => format!("--timeout {} --memory {megabytes}", row.timeout),
        None => format!("--timeout {}", row.timeout),
    };
    let mut first = None;
    let mut commands = BTreeMap::new();
    for row in rows {
        let first = *first.get_or_insert(row);
        if (first.timeout, first.memory) != (row.timeout, row.memory) {
            return Err(CampaignError::Mixed(format!(
                "runs with {} cannot join runs with {}",
                limits(row),
                limits(first)
            )));
        }
        let command = *commands.entry(&row.strategy).or_insert(&row.command);
        if *command != row.command {
            let name = &row.strategy;
            return Err(CampaignError::Mixed(format!(
                "{name} was run as `{command}` and cannot also be `{}`",
                row.command
            )));
        }
    }
    Ok(())
}

/// Sorts the rows, keeps the first of each run, and flags contradictions.
pub(super) fn tidy(rows: &mut Vec<Row>) {
    let files_with = |verdict| rows.iter().filter(move |row| row.verdict == verdict).map(|row| row.file.clone());
    let satisfiable: BTreeSet<String> = files_with(RunVerdict::Sat).collect();
    let disputed: BTreeSet<String> = files_with(RunVerdict::Unsat).filter(|file| satisfiable.contains(file)).collect();
    rows.sort_by(|a, b| (&a.file, &a.strategy).cmp(&(&b.file, &b.strategy)));
    for row in rows.iter_mut() {
        row.contradiction |= disputed.contains(&row.file);
    }
    rows.dedup_by(|a, b| (&a.file, &a.strategy) == (&b.file, &b.strategy));
}

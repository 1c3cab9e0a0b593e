//! One row of `results.csv`, and what must hold between the rows of one table.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::CampaignError;
use super::files::identity;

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

/// The title of a column, and how many earlier columns have it too.
pub(super) type AddedColumn = (String, usize);

/// The statistics are `None` for a peer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunRecord {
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
    /// Whether the table has both `sat` and `unsat` for this file. It is worked out anew from the rows.
    #[serde(skip_deserializing)]
    pub contradiction: bool,
    pub timeout: f64,
    pub memory: Option<u64>,
    pub command: String,
    /// The file's absolute path, by which it is found from another working directory.
    #[serde(default)]
    pub path: String,
    /// The release of sclt that made the run. Rows without one have their command without its quotes.
    #[serde(default)]
    pub release: String,
    pub version: u32,
    /// The cells of the columns that the user has added.
    #[serde(skip)]
    pub added: BTreeMap<AddedColumn, String>,
}

impl RunRecord {
    pub fn is_solved(&self) -> bool {
        matches!(self.verdict, RunVerdict::Sat | RunVerdict::Unsat)
    }

    /// The same for all rows that are about one file.
    pub(super) fn identity(&self) -> PathBuf {
        let existing = [&self.file, &self.path].into_iter().map(Path::new).find(|path| path.exists());
        identity(existing.unwrap_or(Path::new(&self.file)))
    }

    fn has_command_of(&self, other: &RunRecord) -> bool {
        let unquoted = |row: &RunRecord| match shlex::split(&row.command) {
            Some(words) if !row.release.is_empty() => words.join(" "),
            _ => row.command.clone(),
        };
        let both_are_quoted = !self.release.is_empty() && !other.release.is_empty();
        if both_are_quoted { self.command == other.command } else { unquoted(self) == unquoted(other) }
    }

    /// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    pub(super) fn guarded(mut self) -> RunRecord {
        for cell in
            self.text_cells().into_iter().filter(|cell| cell.starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '\'']))
        {
            cell.insert(0, '\'');
        }
        self
    }

    pub(super) fn unguarded(mut self) -> RunRecord {
        for cell in self.text_cells().into_iter().filter(|cell| cell.starts_with('\'')) {
            cell.remove(0);
        }
        self
    }

    fn text_cells(&mut self) -> [&mut String; 6] {
        [&mut self.file, &mut self.strategy, &mut self.engine, &mut self.reason, &mut self.command, &mut self.path]
    }
}

/// Rows can be compared if they have the same limits, and each name stands for one command.
pub(super) fn ensure_comparable<'a>(rows: impl IntoIterator<Item = &'a RunRecord>) -> Result<(), CampaignError> {
    let limits = |row: &RunRecord| match row.memory {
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
        let earlier: &mut &RunRecord = commands.entry(&row.strategy).or_insert(row);
        if !earlier.has_command_of(row) {
            let name = &row.strategy;
            let command = &earlier.command;
            return Err(CampaignError::Mixed(format!(
                "{name} was run as `{command}` and cannot also be `{}`",
                row.command
            )));
        }
        if earlier.release.is_empty() {
            *earlier = row;
        }
    }
    Ok(())
}

/// Gives each file one spelling, sorts the rows, keeps the first of each run, and flags contradictions.
pub(super) fn tidy(rows: &mut Vec<RunRecord>) {
    let mut identities = BTreeMap::new();
    let mut spellings = BTreeMap::new();
    for row in rows.iter_mut() {
        let identity = identities.entry(row.file.clone()).or_insert_with(|| row.identity());
        row.file = spellings.entry(identity.clone()).or_insert_with(|| row.file.clone()).clone();
    }
    let files_with = |verdict| rows.iter().filter(move |row| row.verdict == verdict).map(|row| row.file.clone());
    let satisfiable: BTreeSet<String> = files_with(RunVerdict::Sat).collect();
    let disputed: BTreeSet<String> = files_with(RunVerdict::Unsat).filter(|file| satisfiable.contains(file)).collect();
    rows.sort_by(|a, b| (&a.file, &a.strategy).cmp(&(&b.file, &b.strategy)));
    let mut kept: Vec<RunRecord> = Vec::with_capacity(rows.len());
    for mut row in rows.drain(..) {
        row.contradiction = disputed.contains(&row.file);
        let mut same_run =
            kept.iter_mut().rev().take_while(|other| other.file == row.file && other.strategy == row.strategy);
        // A repeated run stays if it is evidence of a contradiction that no earlier one gives.
        let is_evidence = row.contradiction && row.is_solved();
        match same_run.find(|other| !is_evidence || other.verdict == row.verdict) {
            Some(first) => {
                row.added.append(&mut first.added);
                first.added = row.added;
            }
            None => kept.push(row),
        }
    }
    *rows = kept;
}

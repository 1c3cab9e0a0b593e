//! The output folder of a campaign: `results.csv` and `report.html`.
//!
//! Every change is made under a file lock, so shards can share a folder. A row is appended in one
//! write; a last row that a crash cut short is dropped on reading.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use super::error::CampaignError;
use super::row::{self, RunRecord};
use super::table::ResultTable;
use crate::report::{page, write_whole};

const TABLE: &str = "results.csv";

pub(crate) struct Results {
    folder: PathBuf,
}

impl Results {
    pub fn create(folder: &Path) -> Result<Results, CampaignError> {
        fs::create_dir_all(folder).map_err(CampaignError::at(folder))?;
        Ok(Results { folder: folder.to_owned() })
    }

    pub fn table_path(&self) -> PathBuf {
        self.folder.join(TABLE)
    }

    pub fn report_path(&self) -> PathBuf {
        self.folder.join("report.html")
    }

    /// The rows so far. Afterwards the table exists and ends with a whole row.
    pub(super) fn repair(&self) -> Result<Vec<RunRecord>, CampaignError> {
        let _lock = self.lock()?;
        self.rewrite(Vec::new())
    }

    pub(super) fn append(&self, row: &RunRecord) -> Result<(), CampaignError> {
        let _lock = self.lock()?;
        let path = self.table_path();
        let mut table = OpenOptions::new().read(true).append(true).open(&path).map_err(CampaignError::at(&path))?;
        let length = table.metadata().map_err(CampaignError::at(&path))?.len();
        let line = ResultTable::line_under(BufReader::new(&table), row);
        // On a full disk, take back the part that fitted before another shard writes behind it.
        let written = table.write_all(&line).inspect_err(|_| drop(table.set_len(length)));
        written.map_err(CampaignError::at(&path))
    }

    /// Adds the rows of other tables or folders, sorts the table and writes the report.
    pub fn finish(&self, others: &[PathBuf]) -> Result<Vec<RunRecord>, CampaignError> {
        let mut added = Vec::new();
        for other in others {
            added.push(read(&if other.is_dir() { other.join(TABLE) } else { other.clone() })?);
        }
        let _lock = self.lock()?;
        let rows = self.rewrite(added)?;
        let report = page(include_str!("assets/report.html"), &[include_str!("assets/report.js")], &rows);
        write_whole(&self.report_path(), report.as_bytes()).map_err(CampaignError::at(&self.report_path()))?;
        Ok(rows)
    }

    fn rewrite(&self, added: Vec<ResultTable>) -> Result<Vec<RunRecord>, CampaignError> {
        let path = self.table_path();
        let mut table = if path.exists() { read(&path)? } else { ResultTable::default() };
        added.into_iter().for_each(|other| table.absorb(other));
        row::ensure_comparable(&table.rows)?;
        row::tidy(&mut table.rows);
        write_whole(&path, &table.encode()).map_err(CampaignError::at(&path))?;
        Ok(table.rows)
    }

    /// Held until the result is dropped. A file system without locks still serves one campaign.
    fn lock(&self) -> Result<File, CampaignError> {
        let path = self.folder.join(".lock");
        let file = OpenOptions::new().append(true).create(true).open(&path).map_err(CampaignError::at(&path))?;
        loop {
            match file.lock() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() != io::ErrorKind::Unsupported => {
                    return Err(CampaignError::at(&path)(error));
                }
                _ => return Ok(file),
            }
        }
    }
}

fn read(path: &Path) -> Result<ResultTable, CampaignError> {
    let bytes = fs::read(path).map_err(CampaignError::at(path))?;
    ResultTable::decode(&bytes).map_err(|fault| CampaignError::Table { path: path.to_owned(), fault })
}

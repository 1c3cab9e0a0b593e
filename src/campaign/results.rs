//! The output folder of a campaign: `results.csv` and `report.html`.
//!
//! Every change is made under a file lock, so shards can share a folder. A row is appended in one
//! write; a last row that a crash cut short is dropped on reading.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::row::{self, VERSION};
use super::{CampaignError, Row};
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
    pub(super) fn repair(&self) -> Result<Vec<Row>, CampaignError> {
        let _lock = self.lock()?;
        self.rewrite(Vec::new())
    }

    pub(super) fn append(&self, row: &Row) -> Result<(), CampaignError> {
        let _lock = self.lock()?;
        let path = self.table_path();
        let mut table = OpenOptions::new().append(true).open(&path).map_err(CampaignError::at(&path))?;
        let length = table.metadata().map_err(CampaignError::at(&path))?.len();
        // On a full disk, take back the part that fitted before another shard writes behind it.
        let written = table.write_all(&encode([row], false)).inspect_err(|_| drop(table.set_len(length)));
        written.map_err(CampaignError::at(&path))
    }

    /// Adds the rows of other tables or folders, sorts the table and writes the report.
    pub fn finish(&self, others: &[PathBuf]) -> Result<Vec<Row>, CampaignError> {
        let mut added = Vec::new();
        for other in others {
            added.extend(read(&if other.is_dir() { other.join(TABLE) } else { other.clone() })?);
        }
        let _lock = self.lock()?;
        let rows = self.rewrite(added)?;
        let report = page(include_str!("assets/report.html"), &[include_str!("assets/report.js")], &rows);
        write_whole(&self.report_path(), report.as_bytes()).map_err(CampaignError::at(&self.report_path()))?;
        Ok(rows)
    }

    fn rewrite(&self, added: Vec<Row>) -> Result<Vec<Row>, CampaignError> {
        let path = self.table_path();
        let mut rows = if path.exists() { read(&path)? } else { Vec::new() };
        rows.extend(added);
        row::ensure_comparable(&rows)?;
        row::tidy(&mut rows);
        write_whole(&path, &[header(), encode(&rows, false)].concat()).map_err(CampaignError::at(&path))?;
        Ok(rows)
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

fn encode<'a>(rows: impl IntoIterator<Item = &'a Row>, with_header: bool) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_header).from_writer(Vec::new());
    for row in rows {
        writer.serialize(row.clone().guarded()).expect("a row is flat");
    }
    writer.into_inner().expect("memory can be written")
}

fn header() -> Vec<u8> {
    let sample = encode([&Row::default()], true);
    sample.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default().to_vec()
}

fn read(path: &Path) -> Result<Vec<Row>, CampaignError> {
    let bytes = fs::read(path).map_err(CampaignError::at(path))?;
    decode(&bytes).map_err(|fault| CampaignError::Table { path: path.to_owned(), fault })
}

fn decode(bytes: &[u8]) -> Result<Vec<Row>, String> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(bytes);
    let header = reader.byte_headers().map_err(|error| error.to_string())?.clone();
    let Some(version_column) = header.iter().position(|name| name == b"version") else {
        return if bytes.is_empty() { Ok(Vec::new()) } else { Err("this is not a table of `sclt bench`".into()) };
    };
    let mut rows = Vec::new();
    let mut records = reader.byte_records().peekable();
    while let Some(record) = records.next() {
        let record = record.map_err(|error| error.to_string())?;
        match record.get(version_column).map(String::from_utf8_lossy).filter(|version| !version.is_empty()) {
            None if records.peek().is_none() => break,
            Some(version) if version != VERSION.to_string() => {
                return Err(format!("the table has version {version}, and this sclt reads version {VERSION}"));
            }
            _ => rows.push(record.deserialize::<Row>(Some(&header)).map_err(|error| error.to_string())?.unguarded()),
        }
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows() -> Vec<Row> {
        let names = ["=1+1", "'quoted", "-a, \"b\"\nc", "größe.scl"];
        names.map(|file| Row { file: file.into(), strategy: "@peer".into(), version: VERSION, ..Row::default() }).into()
    }

    #[test]
    fn text_stays_text_and_reads_back() {
        let table = encode(&rows(), true);
        assert!(String::from_utf8_lossy(&table).contains("\n'=1+1,'@peer,"));
        assert_eq!(decode(&table), Ok(rows()));
    }

    #[test]
    fn a_table_cut_anywhere_keeps_its_whole_rows() {
        let (rows, table) = (rows(), encode(&rows(), true));
        for length in header().len()..table.len() {
            let whole = (1..=rows.len()).filter(|&count| encode(&rows[..count], true).len() <= length + 1).count();
            assert_eq!(decode(&table[..length]).as_deref(), Ok(&rows[..whole]), "cut at {length}");
        }
    }

    #[test]
    fn other_tables_are_refused() {
        assert!(decode(b"name,age\nAda,36\n").is_err());
        let later = encode([&Row { version: VERSION + 1, ..Row::default() }], true);
        assert!(decode(&later).unwrap_err().contains("version 2"));
    }
}

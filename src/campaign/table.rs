//! The text of `results.csv`, also after a spreadsheet has saved it.
//!
//! Columns that the user has added are kept as they are, behind those of sclt. `version` is the last
//! of sclt's own, so a row that has it has them all.

use std::io::Read;

use csv::StringRecord;

use super::row::{AddedColumn, RunRecord, VERSION};
use crate::read;

/// The columns of sclt that hold text; the others hold numbers and flags.
const TEXT_COLUMNS: [&str; 7] = ["file", "strategy", "engine", "reason", "command", "path", "release"];

#[derive(Debug, Default, PartialEq)]
pub(super) struct ResultTable {
    pub rows: Vec<RunRecord>,
    added: Vec<AddedColumn>,
}

impl ResultTable {
    pub fn absorb(&mut self, other: ResultTable) {
        self.rows.extend(other.rows);
        for column in other.added {
            if !self.added.contains(&column) {
                self.added.push(column);
            }
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut writer = headless_writer();
        let titles = self.added.iter().map(|(title, _)| title.as_str());
        writer.write_record(own_titles().iter().chain(titles)).expect("memory can be written");
        for row in &self.rows {
            let cells: Vec<_> = self.added.iter().map(|column| row.added.get(column)).collect();
            writer.serialize((row.clone().guarded(), cells)).expect("a row is flat");
        }
        writer.into_inner().expect("memory can be written")
    }

    /// The row as a line to append to a table that `encode` has written.
    pub fn line_under(table: impl Read, row: &RunRecord) -> Vec<u8> {
        let width = csv::Reader::from_reader(table).byte_headers().map_or(0, |titles| titles.len());
        let blanks = vec![""; width.saturating_sub(own_titles().len())];
        let mut writer = headless_writer();
        writer.serialize((row.clone().guarded(), blanks)).expect("a row is flat");
        writer.into_inner().expect("memory can be written")
    }

    pub fn decode(bytes: &[u8]) -> Result<ResultTable, String> {
        let text = read::decode(bytes);
        let reader =
            |delimiter| csv::ReaderBuilder::new().flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        let is_table = |delimiter: &u8| {
            reader(*delimiter).headers().is_ok_and(|titles| titles.iter().any(|title| title == "version"))
        };
        let Some(delimiter) = b",;\t".iter().copied().find(is_table) else {
            return if text.is_empty() {
                Ok(ResultTable::default())
            } else {
                Err("this is not a table of `sclt bench`".into())
            };
        };
        let mut reader = reader(delimiter);
        let mut titles: Vec<String> =
            reader.headers().map_err(|error| error.to_string())?.iter().map(String::from).collect();
        let mut records = reader.records().collect::<Result<Vec<_>, _>>().map_err(|error| error.to_string())?;
        records.retain(|record| record.iter().any(|cell| !cell.is_empty()));

        let version = titles.iter().position(|title| title == "version").expect("it was just found");
        let is_cut = |last: &mut StringRecord| match last.get(version) {
            Some(cell) => cell.is_empty() && !text.ends_with(['\n', '\r']),
            None => true,
        };
        records.pop_if(is_cut);
        // A note may stand beside the table, under no title.
        titles.resize(records.iter().map(StringRecord::len).fold(titles.len(), usize::max), String::new());
        let columns: Vec<AddedColumn> = (titles.iter().enumerate())
            .map(|(place, title)| (title.clone(), titles[..place].iter().filter(|other| *other == title).count()))
            .collect();
        let own = own_titles();
        let is_own = |(title, repeats): &AddedColumn| *repeats == 0 && own.iter().any(|known| known == title);
        let mut rows = Vec::with_capacity(records.len());
        for record in &records {
            let (own_cells, added): (Vec<_>, Vec<_>) = columns.iter().zip(record).partition(|cell| is_own(cell.0));
            let line = record.position().map_or(0, csv::Position::line);
            let mut row = own_row(&own_cells, delimiter).map_err(|fault| format!("line {line}: {fault}"))?;
            let filled = added.into_iter().filter(|(_, cell)| !cell.is_empty());
            row.added = filled.map(|(column, cell)| (column.clone(), cell.to_owned())).collect();
            rows.push(row);
        }
        Ok(ResultTable { rows, added: columns.into_iter().filter(|column| !is_own(column)).collect() })
    }
}

fn own_row(cells: &[(&AddedColumn, &str)], delimiter: u8) -> Result<RunRecord, String> {
    let titles: StringRecord = cells.iter().map(|((title, _), _)| title).collect();
    let plain: StringRecord = cells.iter().map(|((title, _), cell)| as_sclt_writes(title, cell, delimiter)).collect();
    let version = titles.iter().zip(&plain).find_map(|(title, cell)| (title == "version").then_some(cell));
    match version.unwrap_or_default() {
        "" => Err("this row is not a run, since it has no version".into()),
        other if other != VERSION.to_string() => {
            Err(format!("the table has version {other}, and this sclt reads version {VERSION}"))
        }
        _ => plain.deserialize(Some(&titles)).map(RunRecord::unguarded).map_err(|error| match error.kind() {
            csv::ErrorKind::Deserialize { err, .. } => match err.field().map(|place| cells[place as usize]) {
                Some(((title, _), cell)) => format!("cannot read `{cell}` in the column {title}"),
                None => err.to_string(),
            },
            _ => error.to_string(),
        }),
    }
}

/// Spreadsheets write `12.00` or `1.2E+01` for 12, and a decimal comma where commas do not separate the cells.
fn as_sclt_writes(title: &str, cell: &str, delimiter: u8) -> String {
    if TEXT_COLUMNS.contains(&title) {
        return cell.to_owned();
    }
    let cell =
        if delimiter == b',' { cell.trim().to_lowercase() } else { cell.trim().to_lowercase().replace(',', ".") };
    match cell.parse::<f64>() {
        Ok(number) if cell.parse::<u64>().is_err() => number.to_string(),
        _ => cell,
    }
}

fn headless_writer() -> csv::Writer<Vec<u8>> {
    csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new())
}

fn own_titles() -> StringRecord {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize(RunRecord::default()).expect("a row is flat");
    let sample = writer.into_inner().expect("memory can be written");
    csv::Reader::from_reader(&sample[..]).headers().expect("they were just written").clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(rows: &[RunRecord]) -> ResultTable {
        ResultTable { rows: rows.to_vec(), added: Vec::new() }
    }

    fn rows() -> Vec<RunRecord> {
        let names = ["=1+1", "'quoted", "-a, \"b\"\nc", "größe.scl"];
        names
            .map(|file| RunRecord {
                file: file.into(),
                strategy: "@peer".into(),
                version: VERSION,
                ..RunRecord::default()
            })
            .into()
    }

    #[test]
    fn text_stays_text_and_reads_back() {
        let text = table(&rows()).encode();
        assert!(String::from_utf8_lossy(&text).contains("\n'=1+1,'@peer,"));
        assert_eq!(ResultTable::decode(&text), Ok(table(&rows())));
    }

    #[test]
    fn a_table_cut_anywhere_keeps_its_whole_rows() {
        let rows = rows();
        let text = table(&rows).encode();
        for length in table(&[]).encode().len()..text.len() {
            let whole = (1..=rows.len()).filter(|&count| table(&rows[..count]).encode().len() <= length + 1).count();
            assert_eq!(ResultTable::decode(&text[..length]), Ok(table(&rows[..whole])), "cut at {length}");
        }
    }

    #[test]
    fn other_tables_are_refused() {
        assert!(ResultTable::decode(b"name,age\nAda,36\n").is_err());
        let later = table(&[RunRecord { version: VERSION + 1, ..RunRecord::default() }]).encode();
        assert!(ResultTable::decode(&later).unwrap_err().contains("version 2"));
    }

    #[test]
    fn a_spreadsheet_may_save_it_with_more_columns() {
        let saved = "\u{FEFF}note;file;strategy;verdict;seconds;grow;engine;reason;contradiction;timeout;command;version;note\r\n\
            =E2*2;a.scl;auto;sat;1,5E-03;12,00;scl;;FALSCH;10;sclt solve;1;slow, é;beside\r\n;;;;;;;;;;;;\r\n";
        let read = ResultTable::decode(saved.as_bytes()).unwrap();
        assert_eq!((read.rows.len(), read.rows[0].seconds, read.rows[0].grow), (1, 0.0015, Some(12)));
        let text = String::from_utf8(read.encode()).unwrap();
        assert!(text.contains(",version,note,note,\n") && text.ends_with(",1,=E2*2,\"slow, é\",beside\n"), "{text}");
        assert!(ResultTable::line_under(text.as_bytes(), &rows()[0]).ends_with(b",1,,,\n"));
        assert_eq!(ResultTable::decode(text.as_bytes()), Ok(read));
    }
}

//! The files of a campaign, in an order that is the same on every machine, and their shards.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use super::error::CampaignError;

/// What a folder is searched for. TPTP's `.ax` files are parts of problems.
const EXTENSIONS: [&str; 6] = ["scl", "ftcnf", "smt2", "cm", "p", "tptp"];

/// The named files and the problem files under the named folders, sorted, each once.
pub(crate) fn problem_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, CampaignError> {
    let mut found = BTreeSet::new();
    let mut folders = BTreeSet::new();
    for path in paths {
        let is_folder = fs::metadata(path).map_err(CampaignError::at(path))?.is_dir();
        if is_folder { &mut folders } else { &mut found }.insert(path.clone());
    }
    // Links can lead to one file or folder by several paths, and in a circle.
    let mut seen = BTreeSet::new();
    while let Some(folder) = folders.pop_first() {
        if !seen.insert(identity(&folder)) {
            continue;
        }
        for entry in fs::read_dir(&folder).map_err(CampaignError::at(&folder))? {
            let path = entry.map_err(CampaignError::at(&folder))?.path();
            if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
                continue;
            } else if path.is_dir() {
                folders.insert(path);
            } else if path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
            {
                found.insert(path);
            }
        }
    }
    let plain = |path: PathBuf| path.components().filter(|part| *part != Component::CurDir).collect::<PathBuf>();
    let sorted: BTreeSet<PathBuf> = found.into_iter().map(plain).collect();
    let files: Vec<PathBuf> = sorted.into_iter().filter(|file| seen.insert(identity(file))).collect();
    if files.is_empty() {
        return Err(CampaignError::NoFiles(EXTENSIONS.map(|extension| format!("*.{extension}")).join(", ")));
    }
    Ok(files)
}

/// The same for every spelling of a path, also after it has been stored as text.
pub(super) fn identity(path: &Path) -> PathBuf {
    let stored = PathBuf::from(&*path.to_string_lossy());
    fs::canonicalize(&stored).unwrap_or(stored)
}

/// The K-th of N parts of a campaign. A file's runs all belong to one part, so that the solvers are
/// compared on the same machine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    number: usize,
    parts: usize,
}

impl Shard {
    pub fn select(self, files: Vec<PathBuf>) -> Vec<PathBuf> {
        files.into_iter().skip(self.number - 1).step_by(self.parts).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parse =
            |(number, parts): (&str, &str)| Some(Shard { number: number.parse().ok()?, parts: parts.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| (1..=shard.parts).contains(&shard.number));
        shard.ok_or("expected K/N with K from 1 to N, such as 2/8")
    }
}

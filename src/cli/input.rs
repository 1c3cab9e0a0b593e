//! The problem that a command line names: what it is called, its text and its format.

use super::arguments::{ENCODINGS, InputArguments};
use super::failure::CommandError;
use super::stdin::{self, Stdin};
use crate::read::{self, Format, Source};

impl InputArguments {
    /// What messages and reports call it.
    pub fn name(&self) -> String {
        if self.is_standard_input() { stdin::NAME.to_owned() } else { self.file.display().to_string() }
    }

    /// Reads all of it.
    pub fn source(&self) -> Result<Source, CommandError> {
        if self.is_standard_input() { Stdin::default().into_source() } else { Ok(Source::from_path(&self.file)?) }
    }

    pub fn format_of(&self, source: &Source) -> Format {
        self.format.unwrap_or_else(|| read::detect(source))
    }

    /// The format to answer in if a limit is reached before the text has been read.
    pub fn presumed_format(&self) -> Format {
        self.format_of(&Source::from_text(&self.name(), ""))
    }

    /// What a certificate about a counter machine calls the encoding.
    pub fn encoding_name(&self) -> Option<&'static str> {
        let encoding = self.encoding.unwrap_or_default();
        ENCODINGS.into_iter().find(|(_, known)| *known == encoding).map(|(name, _)| name)
    }
}

//! The notations that can be printed, and how each spells a name.

use crate::read::{Format, clauses, smtlib, tptp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Scl,
    /// `.scl` with the symbols of the papers.
    Paper,
    SmtLib,
    Tptp,
}

/// FTCNF and counter machines are answered in `.scl`.
impl From<Format> for Notation {
    fn from(format: Format) -> Notation {
        match format {
            Format::SmtLib => Notation::SmtLib,
            Format::Tptp => Notation::Tptp,
            Format::Scl | Format::Ftcnf | Format::CounterMachine => Notation::Scl,
        }
    }
}

impl Notation {
    pub fn quoted(self, name: &str) -> String {
        let escaped =
            |quote: char| name.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")).replace('\n', "\\n");
        match self {
            Notation::SmtLib if !smtlib::is_simple_symbol(name) => format!("|{name}|"),
            Notation::Scl if !clauses::is_plain_name(name) => format!("\"{}\"", escaped('"')),
            Notation::Tptp if !tptp::is_lower_word(name) => format!("'{}'", escaped('\'')),
            _ => name.to_owned(),
        }
    }

    /// The name with `_` for each character that not even quotes admit.
    pub fn spellable(self, name: &str) -> String {
        match self {
            Notation::SmtLib => name.replace(|c: char| c == '|' || c == '\\' || c.is_control(), "_"),
            Notation::Tptp if name.is_empty() => "_".to_owned(),
            Notation::Tptp => name.replace(|c| !(' '..='~').contains(&c), "_"),
            _ => name.to_owned(),
        }
    }

    /// Whether the name has a meaning of its own even in quotes.
    pub fn reserves(self, name: &str, is_sort: bool) -> bool {
        let is_built_in_sort = is_sort && matches!(name, "Real" | "Int" | "Bool");
        match self {
            Notation::SmtLib => is_built_in_sort || smtlib::is_predefined(name),
            _ => is_built_in_sort,
        }
    }

    /// The name, changed as little as it takes to look like a variable.
    pub fn as_variable(self, name: &str) -> String {
        let first = name.chars().next().unwrap_or('x');
        match self {
            Notation::Tptp => {
                let word = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
                if first.is_ascii_alphabetic() { word[..1].to_uppercase() + &word[1..] } else { format!("X{word}") }
            }
            Notation::SmtLib if self.reserves(&format!("{name}1"), false) => format!("_{}", self.spellable(name)),
            _ => self.spellable(name),
        }
    }
}

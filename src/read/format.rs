//! The input formats.

/// A language in which problems are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// sclt's own clause files, `.scl`.
    Scl,
    /// The language of SPASS-SPL, `.ftcnf`.
    Ftcnf,
    /// SMT-LIB 2.6, `.smt2`.
    SmtLib,
    /// TPTP's `cnf`, `fof` and `tff`: `.p`, `.ax` and `.tptp`.
    Tptp,
    /// Counter machines, `.cm`.
    CounterMachine,
}

/// How a counter machine becomes clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// A state is `R(line, k1, k2, …)`, with one more argument for each start variable.
    #[default]
    Ternary,
    /// A state is `S(2^k1 · 3^k2 · … · p)`, where p is the prime of the line.
    Monadic,
}

impl Format {
    /// The format with this name or file extension, in any case.
    pub fn from_name(name: &str) -> Option<Format> {
        Some(match name.to_ascii_lowercase().as_str() {
            "scl" => Format::Scl,
            "ftcnf" => Format::Ftcnf,
            "smtlib" | "smt2" | "smt" => Format::SmtLib,
            "tptp" | "p" | "ax" => Format::Tptp,
            "cm" => Format::CounterMachine,
            _ => return None,
        })
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Format::Scl => "scl",
            Format::Ftcnf => "ftcnf",
            Format::SmtLib => "smtlib",
            Format::Tptp => "tptp",
            Format::CounterMachine => "cm",
        }
    }
}

//! The regions of the parameters as text or JSON.

use serde::Serialize;

use crate::read::{Document, Format};
use crate::solve::{Reason, Synthesis};

/// What the two regions mean for the question that a file asks.
#[derive(Clone)]
pub(super) struct Wording {
    format: Format,
    /// For a z3 query `sat` means reachable, so the regions change places.
    is_query: bool,
    /// For the values at which the problem is satisfiable and for the others, of a conjecture or a machine.
    words: Option<[String; 2]>,
}

#[derive(Serialize)]
struct RegionsJson<'a> {
    status: &'a str,
    reason: Option<String>,
    parameters: Vec<&'a str>,
    sat_region: String,
    unsat_region: String,
    message: Option<String>,
}

fn status(synthesis: Option<&Synthesis>) -> &'static str {
    if synthesis.is_some_and(Synthesis::is_complete) { "complete" } else { "partial" }
}

impl Wording {
    pub fn plain(format: Format) -> Wording {
        Wording { format, is_query: false, words: None }
    }

    pub fn new(document: &Document, format: Format, parameters: &[&str]) -> Wording {
        let of_conjecture = || ["the conjecture fails", "the conjecture holds"].map(str::to_owned);
        let words = match &document.machine {
            Some(machine) => Some(machine.describe_regions(parameters)),
            None => document.problem.conjecture.as_ref().map(|_| of_conjecture()),
        };
        Wording { format, is_query: document.query, words }
    }

    pub fn is_about_machine(&self) -> bool {
        self.format == Format::CounterMachine
    }

    /// What holds where the problem is satisfiable, and where it is not.
    pub fn meanings(&self) -> [&str; 2] {
        match &self.words {
            Some([sat, unsat]) => [sat, unsat],
            None if self.is_query => ["the query is not reachable", "the query is reachable"],
            None => ["sat", "unsat"],
        }
    }

    /// Without a synthesis, nothing has been shown.
    fn regions(&self, synthesis: Option<&Synthesis>) -> [String; 2] {
        let format = if self.format == Format::SmtLib { Format::SmtLib } else { Format::Scl };
        match synthesis {
            None => ["false"; 2].map(str::to_owned),
            Some(synthesis) if self.is_query => [synthesis.unsat_region(format), synthesis.sat_region(format)],
            Some(synthesis) => [synthesis.sat_region(format), synthesis.unsat_region(format)],
        }
    }

    fn sentences(&self, regions: &[String; 2]) -> Vec<String> {
        self.meanings().iter().zip(regions).map(|(meaning, region)| format!("{meaning} if {region}")).collect()
    }

    pub fn text(&self, synthesis: Option<&Synthesis>) -> String {
        let regions = self.regions(synthesis);
        let body = match (self.format, &regions) {
            (Format::SmtLib, [sat, unsat]) => {
                format!("(define-fun sat-region () Bool {sat})\n(define-fun unsat-region () Bool {unsat})")
            }
            _ => self.sentences(&regions).join("\n"),
        };
        format!("{}\n{body}\n", status(synthesis))
    }

    pub fn json(&self, synthesis: Option<&Synthesis>, reason: Option<&Reason>) -> String {
        let regions = self.regions(synthesis);
        let message = self.words.as_ref().map(|_| self.sentences(&regions).join("; "));
        let [sat_region, unsat_region] = regions;
        let json = RegionsJson {
            status: status(synthesis),
            reason: reason.map(Reason::to_string),
            parameters: synthesis.map(Synthesis::parameters).unwrap_or_default(),
            sat_region,
            unsat_region,
            message,
        };
        serde_json::to_string(&json).expect("the keys are strings") + "\n"
    }
}

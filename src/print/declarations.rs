//! Declares sorts and symbols in each notation, a line at a time.

use super::names::{Names, sort_id};
use super::notation::Notation;
use crate::logic::{Sort, Symbol};

impl Names<'_> {
    /// A finite sort comes with its elements. TPTP has no enumerations, so there it takes two axioms.
    pub fn sort_declaration(&self, sort: Sort) -> String {
        let name = self.sort(sort);
        let elements: Vec<String> = match sort_id(sort).zip(sort.size()) {
            Some((id, size)) => (0..size).map(|value| self.element(id, value)).collect(),
            None => Vec::new(),
        };
        match self.notation {
            Notation::SmtLib if elements.is_empty() => format!("(declare-sort {name} 0)\n"),
            Notation::SmtLib => format!("(declare-datatypes (({name} 0)) ((({}))))\n", elements.join(") (")),
            Notation::Tptp => {
                let mut text = if name == "$i" { String::new() } else { tptp_typing(&name, "$tType") };
                text.extend(elements.iter().map(|element| tptp_typing(element, &name)));
                if !elements.is_empty() {
                    let domain = format!("! [X: {name}] : (X = {})", elements.join(" | X = "));
                    text += &tptp_statement(&name, "domain", "axiom", &domain);
                }
                if elements.len() > 1 {
                    text += &tptp_statement(&name, "distinct", "axiom", &format!("$distinct({})", elements.join(", ")));
                }
                text
            }
            _ if elements.is_empty() => format!("sort {name}.\n"),
            _ => format!("sort {name} = {{{}}}.\n", elements.join(", ")),
        }
    }

    pub fn symbol_declaration(&self, symbol: Symbol) -> String {
        let info = self.terms.symbol(symbol);
        let name = self.symbol(symbol);
        let result = self.sort(info.result.unwrap_or(Sort::Bool));
        match (self.notation, &info.arguments[..]) {
            (Notation::SmtLib, sorts) => format!("(declare-fun {name} ({}) {result})\n", self.sorts(sorts, " ")),
            (Notation::Tptp, _) if name.starts_with('"') && result == "$i" => String::new(),
            (Notation::Tptp, []) => tptp_typing(&name, &result),
            (Notation::Tptp, &[sort]) => tptp_typing(&name, &format!("{} > {result}", self.sort(sort))),
            (Notation::Tptp, sorts) => tptp_typing(&name, &format!("({}) > {result}", self.sorts(sorts, " * "))),
            (_, []) => format!("const {name} : {result}.\n"),
            (_, sorts) if info.result.is_none() => format!("pred {name}({}).\n", self.sorts(sorts, ", ")),
            (_, sorts) => format!("fun {name}({}) : {result}.\n", self.sorts(sorts, ", ")),
        }
    }
}

fn tptp_typing(name: &str, type_: &str) -> String {
    tptp_statement(name, "type", "type", &format!("{name}: {type_}"))
}

/// Its label is the name that it is about, as that is spelt, and what it says about it.
pub(super) fn tptp_statement(subject: &str, topic: &str, role: &str, formula: &str) -> String {
    let label = match subject.strip_suffix('\'') {
        Some(quoted) => format!("{quoted}_{topic}'"),
        None => Notation::Tptp.quoted(&format!("{}_{topic}", subject.trim_start_matches('$'))),
    };
    format!("tff({label}, {role}, {formula}).\n")
}

//! Prints a model: a definition for every symbol, after whatever it takes to read them back.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::declarations::tptp_statement;
use super::layout::{ANY, ATOM, OR, SUM};
use super::names::Names;
use super::notation::Notation;
use super::phrase::Phrases;
use super::table;
use super::writer::Style;
use crate::arith::Rational;
use crate::certificate::Interpretation;
use crate::logic::{Node, Problem, Sort, SortId, Symbol, Term};
use crate::read::Format;

/// A longer body starts on a line of its own.
const SHORT_BODY: usize = 60;

/// The text of a model, with a final newline unless it is empty.
pub(crate) fn model(problem: &Problem, interpretation: &Interpretation, format: Format) -> String {
    let closed = |sort| interpretation.closed(sort);
    let notation = Notation::from(format);
    let sorts = problem.sorts.iter().map(|&sort| closed(sort)).collect::<Vec<_>>();
    let mut names = Names::for_model(problem, notation, &sorts);
    let wishes = argument_names(problem);
    let mut declarations = String::new();
    let mut statements = String::new();
    for (&declared, &sort) in problem.sorts.iter().zip(&sorts) {
        match (notation, declared) {
            (Notation::SmtLib, Sort::Opaque(id)) => {
                let element = |value| format!("  (declare-fun {} () {})\n", names.element(id, value), names.sort(sort));
                declarations.extend((0..sort.size().unwrap_or(1)).map(element));
            }
            (Notation::SmtLib, _) => {}
            _ => declarations += &names.sort_declaration(sort),
        }
    }
    for &symbol in &problem.symbols {
        let info = problem.terms.symbol(symbol);
        let is_inferred =
            notation == Notation::Scl && info.result.is_none() && info.name.starts_with(char::is_uppercase);
        if notation != Notation::SmtLib && !is_inferred {
            declarations += &names.symbol_declaration(symbol);
        }
        names.begin_statement();
        let arguments: Vec<Sort> = info.arguments.iter().map(|&sort| closed(sort)).collect();
        let sort = closed(info.result.unwrap_or(Sort::Bool));
        let body = interpretation.definitions.get(&symbol).copied();
        if let Some(table) = body.and_then(|body| tabulated(&mut names, symbol, &arguments, sort, body)) {
            statements += &table;
            continue;
        }
        let formals = problem.terms.formals(&arguments);
        // The wishes go first, so that an argument without one does not take their names.
        let mut order: Vec<_> =
            formals.iter().enumerate().map(|(place, formal)| (wishes.get(&(symbol, place)), formal)).collect();
        order.sort_by_key(|(wish, _)| wish.is_none());
        for (wish, &formal) in order {
            names.variable(formal, wish.copied(), true);
        }
        statements += &definition(&mut names, symbol, &formals, sort, body);
    }
    match notation {
        Notation::SmtLib => format!("(\n{declarations}{statements})\n"),
        _ => declarations + &names.variable_declarations() + &statements,
    }
}

/// What `model` calls the elements of each uninterpreted sort.
#[cfg(feature = "report")]
pub(crate) fn elements(
    problem: &Problem,
    interpretation: &Interpretation,
    format: Format,
) -> BTreeMap<SortId, Vec<String>> {
    let sorts: Vec<Sort> = problem.sorts.iter().map(|&sort| interpretation.closed(sort)).collect();
    let names = Names::for_model(problem, format.into(), &sorts);
    let of_sort = |pair| match pair {
        (&Sort::Opaque(_), &Sort::Finite { id, size }) => {
            Some((id, (0..size).map(|value| names.element(id, value)).collect()))
        }
        _ => None,
    };
    problem.sorts.iter().zip(&sorts).filter_map(of_sort).collect()
}

/// SMT-LIB has no such form: its model is a list of `define-fun`.
fn tabulated(names: &mut Names, symbol: Symbol, arguments: &[Sort], result: Sort, body: Term) -> Option<String> {
    if names.notation == Notation::SmtLib {
        return None;
    }
    let rows = table::equations(names, symbol, arguments, result, body)?;
    Some(match names.notation {
        Notation::Tptp => {
            tptp_statement(&names.symbol(symbol), "definition", "axiom", &format!("({})", rows.join("\n    & ")))
        }
        _ => rows.iter().map(|row| format!("{row}.\n")).collect(),
    })
}

fn definition(names: &mut Names, symbol: Symbol, formals: &[Term], sort: Sort, body: Option<Term>) -> String {
    let terms = names.terms;
    let notation = names.notation;
    let mut phrases = Phrases::new(names, &[], body);
    let root = match body {
        Some(body) => phrases.term(body, sort),
        None => phrases.number(&Rational::ZERO, sort),
    };
    let precedence = match notation {
        Notation::SmtLib => ANY,
        Notation::Tptp => ATOM,
        _ if sort == Sort::Bool => OR,
        _ => SUM,
    };
    let body = phrases.write(root, precedence, Style::Lines);
    let name = names.symbol(symbol);
    let typed =
        |&formal: &Term| (names.variable(formal, None, true), names.sort(terms.sort(formal).unwrap_or(Sort::Real)));
    let formals: Vec<(String, String)> = formals.iter().map(typed).collect();
    let listed =
        |item: fn(&(String, String)) -> String, separator| formals.iter().map(item).collect::<Vec<_>>().join(separator);
    let head =
        if formals.is_empty() { name.clone() } else { format!("{name}({})", listed(|formal| formal.0.clone(), ", ")) };
    match notation {
        Notation::SmtLib => {
            let parameters = listed(|(name, sort)| format!("({name} {sort})"), " ");
            let space = if body.len() > SHORT_BODY { "\n    " } else { " " };
            format!("  (define-fun {name} ({parameters}) {}{space}{body})\n", names.sort(sort))
        }
        Notation::Tptp => {
            let mut formula = format!("{head} {} {body}", if sort == Sort::Bool { "<=>" } else { "=" });
            if !formals.is_empty() {
                formula = format!("! [{}] : ({formula})", listed(|(name, sort)| format!("{name}: {sort}"), ", "));
            }
            tptp_statement(&name, "definition", "axiom", &formula)
        }
        _ if sort == Sort::Bool => {
            format!("{head} iff{}{body}.\n", if body.contains('\n') { "\n       " } else { " " })
        }
        _ if formals.is_empty() => format!("assume {head} = {body}.\n"),
        _ => format!("{head} = {body}.\n"),
    }
}

/// For each argument of a symbol, the name of the first variable of that very sort that fills it.
fn argument_names(problem: &Problem) -> FxHashMap<(Symbol, usize), &str> {
    let terms = &*problem.terms;
    let mut wishes = FxHashMap::default();
    for assertion in problem.assertions.iter().filter(|assertion| !assertion.variable_names.is_empty()) {
        for term in terms.subterms([assertion.formula], |term| terms.has_variable(term)) {
            let Node::Apply(symbol, arguments) = terms.node(term) else { continue };
            for (place, (&argument, &sort)) in arguments.iter().zip(&terms.symbol(*symbol).arguments).enumerate() {
                let name = terms.as_variable(argument).and_then(|index| assertion.variable_names.get(index as usize));
                if let Some(name) = name.filter(|_| terms.sort(argument) == Some(sort)) {
                    wishes.entry((*symbol, place)).or_insert(name.as_str());
                }
            }
        }
    }
    wishes
}

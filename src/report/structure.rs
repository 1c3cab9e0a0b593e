//! The finite part of a model, in the form from which the page draws a graph and tables.
//!
//! A symbol belongs here if its arguments have finitely many values and it mentions a declared sort.
//! It goes to the page as the list of its values. The others, and those that are too large for
//! that, are left to `regions`.

use serde::Serialize;

use super::arrows::Arrows;
use super::failure::failing_points;
use super::page::shortened;
use super::value_names::ValueNames;
use crate::arith::Rational;
use crate::logic::{Sort, Symbol};
use crate::print;
use crate::solve::Model;

/// A graph with more elements of one sort, or more in all, cannot be read.
const DRAWN_PER_SORT: usize = 24;
const DRAWN_ELEMENTS: usize = 60;
/// These keep the page small enough for a browser.
const CELLS_PER_TABLE: usize = 20_000;
const CELLS: usize = 500_000;
const VALUE_LENGTH: usize = 400;
/// Each cell evaluates the whole definition. This many nodes take about a second.
const EVALUATED_NODES: usize = 20_000_000;

#[derive(Serialize)]
pub(super) struct StructurePicture {
    sorts: Vec<SortPicture>,
    symbols: Vec<ValueTable>,
    /// The names of the symbols whose tables would be too large.
    too_large: Vec<String>,
}

#[derive(Serialize)]
struct SortPicture {
    #[serde(skip)]
    sort: Sort,
    name: String,
    elements: Vec<String>,
    /// Whether the elements have the names that the user gave them.
    is_enumeration: bool,
    presence: Presence,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Presence {
    Drawn,
    TooLarge,
    /// Bool, which only heads rows and columns.
    BuiltIn,
}

#[derive(Serialize)]
struct ValueTable {
    #[serde(skip)]
    symbol: Symbol,
    name: String,
    /// Places in `sorts`, as is `result` if the values are elements.
    arguments: Vec<usize>,
    result: Option<usize>,
    /// One for each point, the last argument running fastest.
    cells: Vec<TableEntry>,
    /// The cells that the failed conjecture mentions.
    marks: Vec<usize>,
    /// For a binary relation or a unary function between sorts that are drawn.
    arrows: Option<Arrows>,
}

#[derive(PartialEq, Serialize)]
#[serde(untagged)]
enum TableEntry {
    Truth(bool),
    Element(usize),
    Text(String),
}

impl StructurePicture {
    /// `None` if the model has no finite part worth a picture.
    pub fn new(model: &Model, names: &ValueNames) -> Option<StructurePicture> {
        let problem = &model.declarations;
        let signature = |symbol| {
            let info = problem.terms.symbol(symbol);
            info.arguments.iter().copied().chain(info.result).map(|sort| model.interpretation.closed(sort))
        };
        let arguments = |symbol| model.interpretation.argument_sorts(&problem.terms, symbol);
        let mut symbols = problem.symbols.clone();
        symbols.retain(|&symbol| {
            arguments(symbol).iter().all(|sort| sort.size().is_some()) && signature(symbol).any(is_declared)
        });
        let uninterpreted = problem.sorts.iter().filter(|sort| matches!(sort, Sort::Opaque(_)) && !sort.is_array());
        let mut sorts: Vec<Sort> = uninterpreted.map(|&sort| model.interpretation.closed(sort)).collect();
        // The constants of an enumeration alone make no structure: their values say it all.
        if sorts.is_empty() && symbols.iter().all(|&symbol| arguments(symbol).is_empty()) {
            return None;
        }
        for sort in symbols.iter().flat_map(|&symbol| signature(symbol)) {
            if sort.size().is_some() && !sorts.contains(&sort) {
                sorts.push(sort);
            }
        }
        let sorts = universes(model, names, &sorts);
        let mut picture = StructurePicture { sorts, symbols: Vec::new(), too_large: Vec::new() };
        picture.tabulate(model, names, &symbols);
        Some(picture)
    }

    /// The symbols that have a table.
    pub fn tabulated(&self) -> impl Iterator<Item = Symbol> {
        self.symbols.iter().map(|table| table.symbol)
    }

    fn tabulate(&mut self, model: &Model, names: &ValueNames, symbols: &[Symbol]) {
        let terms = &*model.declarations.terms;
        let failing = failing_points(model);
        let mut cells_left = CELLS;
        let mut nodes_left = EVALUATED_NODES;
        for &symbol in symbols {
            let nodes = terms.size(model.interpretation.definition(terms, symbol)).max(1);
            let room = CELLS_PER_TABLE.min(cells_left).min(nodes_left / nodes);
            let Some(points) = print::points(&model.interpretation.argument_sorts(terms, symbol), room) else {
                self.too_large.push(terms.symbol(symbol).name.clone());
                continue;
            };
            cells_left -= points.len();
            nodes_left -= points.len() * nodes;
            let mut table = self.table(model, names, symbol, &points);
            let marked = failing.get(&symbol).into_iter().flatten();
            table.marks = marked.filter_map(|point| points.binary_search(point).ok()).collect();
            table.arrows = self.arrows(&table);
            self.symbols.push(table);
        }
    }

    fn table(&self, model: &Model, names: &ValueNames, symbol: Symbol, points: &[Vec<Rational>]) -> ValueTable {
        let terms = &*model.declarations.terms;
        let info = terms.symbol(symbol);
        let result = model.interpretation.closed(info.result.unwrap_or(Sort::Bool));
        let cell = |point: &Vec<Rational>| {
            let value = model.interpretation.value(terms, symbol, point);
            match value.to_i64().and_then(|value| usize::try_from(value).ok()) {
                _ if result == Sort::Bool => TableEntry::Truth(value.is_one()),
                Some(element) if is_declared(result) => TableEntry::Element(element),
                _ => TableEntry::Text(shortened(names.of(value, result), VALUE_LENGTH)),
            }
        };
        let place = |sort| self.sorts.iter().position(|universe| universe.sort == sort).expect("it was collected");
        ValueTable {
            symbol,
            name: info.name.clone(),
            arguments: model.interpretation.argument_sorts(terms, symbol).into_iter().map(place).collect(),
            result: is_declared(result).then(|| place(result)),
            cells: points.iter().map(cell).collect(),
            marks: Vec::new(),
            arrows: None,
        }
    }

    fn arrows(&self, ValueTable { arguments, result, cells, .. }: &ValueTable) -> Option<Arrows> {
        if arguments.iter().chain(result).any(|&sort| self.sorts[sort].presence != Presence::Drawn) {
            return None;
        }
        match (&arguments[..], cells.first()?) {
            ([_], TableEntry::Element(_)) => {
                let pair = |(from, cell): (usize, &TableEntry)| match cell {
                    TableEntry::Element(to) => Some((from, *to)),
                    _ => None,
                };
                Some(Arrows::all(cells.iter().enumerate().filter_map(pair)))
            }
            (&[first, second], TableEntry::Truth(_)) => {
                let width = self.sorts[second].elements.len();
                let holds = |from, to| cells[from * width + to] == TableEntry::Truth(true);
                if first == second {
                    return Some(Arrows::thinned(width, holds));
                }
                let pairs = (0..cells.len()).map(|place| (place / width, place % width));
                Some(Arrows::all(pairs.filter(|&(from, to)| holds(from, to))))
            }
            _ => None,
        }
    }
}

/// Of a sort in a model, where an uninterpreted one is finite.
fn is_declared(sort: Sort) -> bool {
    matches!(sort, Sort::Finite { .. })
}

fn universes(model: &Model, names: &ValueNames, sorts: &[Sort]) -> Vec<SortPicture> {
    let mut room = DRAWN_ELEMENTS;
    let universe = |&sort: &Sort| {
        let elements = names.all(sort).expect("only finite sorts were collected");
        let Sort::Finite { id, .. } = sort else {
            return SortPicture {
                sort,
                name: "Bool".to_owned(),
                elements,
                is_enumeration: true,
                presence: Presence::BuiltIn,
            };
        };
        let presence = if elements.len() <= room.min(DRAWN_PER_SORT) {
            room -= elements.len();
            Presence::Drawn
        } else {
            Presence::TooLarge
        };
        let info = model.declarations.terms.sort_info(id);
        SortPicture { sort, name: info.name.clone(), elements, is_enumeration: !info.elements.is_empty(), presence }
    };
    sorts.iter().map(universe).collect()
}

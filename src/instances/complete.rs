//! From the tables of a structure to a definition of each symbol everywhere.
//!
//! Every completion agrees with the tables. They differ in what lies between the numbers that a table has.

use rustc_hash::FxHashMap;

use super::places::Places;
use super::point::Element;
use super::structure::{Range, Structure};
use crate::arith::{Rational, Relation};
use crate::budget::{Budget, Exhausted};
use crate::certificate::Interpretation;
use crate::logic::{Problem, Sort, Symbol, Term, Terms};
use crate::smt::Solver;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Completion {
    /// Outside its table a predicate is false, and a function has its default value.
    Points,
    /// A number is treated as the next lower one in the table.
    Steps,
    /// A function is linear if its table is, and else runs straight from each point to the next.
    Lines,
}

impl Completion {
    /// Those that can differ. All are the same unless some symbol takes a number.
    pub fn of(problem: &Problem) -> &'static [Completion] {
        let mut arguments = problem.symbols.iter().flat_map(|&symbol| &problem.terms.symbol(symbol).arguments);
        match arguments.any(|sort| matches!(sort, Sort::Int | Sort::Real)) {
            true => &[Completion::Points, Completion::Steps, Completion::Lines],
            false => &[Completion::Points],
        }
    }
}

/// The values of a structure's elements in a model: the elements of an uninterpreted sort count from 0.
pub(super) struct Numbering<'a> {
    pub structure: &'a Structure,
    positions: FxHashMap<Element, i64>,
}

impl<'a> Numbering<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let universes = structure.domains.iter().filter(|domain| matches!(domain.0, Sort::Opaque(_)));
        let positions = universes.flat_map(|domain| domain.1.iter().map(|point| point.element).zip(0..)).collect();
        Numbering { structure, positions }
    }

    pub fn value(&self, element: Element) -> Rational {
        self.structure.number(element).cloned().unwrap_or_else(|| self.positions[&element].into())
    }

    /// The value that the table of a symbol has at a point.
    pub fn entry(&self, terms: &Terms, symbol: Symbol, point: &[Rational]) -> Option<Rational> {
        let element = |(value, &sort): (&Rational, &Sort)| match sort {
            Sort::Opaque(_) => Some(self.structure.domain(sort).get(usize::try_from(value.to_i64()?).ok()?)?.element),
            _ => self.structure.element_of(value),
        };
        let elements: Vec<Element> =
            point.iter().zip(&terms.symbol(symbol).arguments).map(element).collect::<Option<_>>()?;
        Some(self.value(self.structure.table(symbol).get(&elements)?.result))
    }

    /// The value of a constant or a witness.
    pub fn leaf(&self, term: Term) -> Rational {
        self.structure.leaves.get(&term).map(|&element| self.value(element)).unwrap_or_default()
    }
}

struct Row {
    point: Vec<Rational>,
    value: Rational,
}

/// `constant` gives the value of a constant that is no element.
pub(super) fn interpretation(
    problem: &Problem,
    numbering: &Numbering,
    places: &Places,
    constant: &dyn Fn(Term) -> Rational,
    completion: Completion,
    budget: &Budget,
) -> Result<Interpretation, Exhausted> {
    let (terms, structure) = (&*problem.terms, numbering.structure);
    let mut model = Interpretation::default();
    for &sort in &problem.sorts {
        if let Sort::Opaque(id) = sort {
            model.universes.insert(id, structure.domain(sort).len().max(1) as u32);
        }
    }
    for &symbol in &problem.symbols {
        let info = terms.symbol(symbol);
        let body = if info.arguments.is_empty() && info.result.is_some() {
            let term = terms.apply(symbol, []);
            terms.number(if structure.leaves.contains_key(&term) { numbering.leaf(term) } else { constant(term) })
        } else {
            let range = |column| {
                let points = structure.range(Range::Kind(places.kind(symbol, column)?));
                let is_partial = points.len() < structure.domain(info.arguments[column]).len();
                is_partial.then(|| points.iter().map(|point| numbering.value(point.element)).collect::<Vec<_>>())
            };
            let ranges: Vec<Option<Vec<Rational>>> = (0..info.arguments.len()).map(range).collect();
            let rows = rows(numbering, symbol);
            let is_in_range =
                |row: &Row| row.point.iter().zip(&ranges).all(|(value, own)| own.iter().all(|own| own.contains(value)));
            assert!(rows.iter().all(is_in_range), "each argument in a table is of the kind of its place");
            budget.spend(1 + rows.len() as u64)?;
            let definer =
                Definer { terms, formals: model.formals(terms, symbol), ranges, result: info.result, completion };
            let plane = if completion == Completion::Lines { definer.plane(&rows, budget)? } else { None };
            plane.unwrap_or_else(|| definer.cases(&rows, 0))
        };
        model.definitions.insert(symbol, body);
    }
    Ok(model)
}

/// Sorted by their points.
fn rows(numbering: &Numbering, symbol: Symbol) -> Vec<Row> {
    let table = numbering.structure.table(symbol);
    let row = |row: u32| Row {
        point: table.arguments(row).iter().map(|point| numbering.value(point.element)).collect(),
        value: numbering.value(table.entry(row).result),
    };
    let mut rows: Vec<Row> = (0..table.len() as u32).map(row).collect();
    rows.sort_unstable_by(|a, b| a.point.cmp(&b.point));
    rows
}

struct Definer<'a> {
    terms: &'a Terms,
    formals: Vec<Term>,
    /// By column, if they are not all: the elements that the tables tell apart. The others are like the first.
    ranges: Vec<Option<Vec<Rational>>>,
    result: Option<Sort>,
    completion: Completion,
}

impl Definer<'_> {
    fn is_numeric(&self, column: usize) -> bool {
        matches!(self.terms.sort(self.formals[column]), Some(Sort::Int | Sort::Real))
    }

    fn constant(&self, value: &Rational) -> Term {
        if self.result.is_none() { Term::from_bool(value.is_one()) } else { self.terms.number(value.clone()) }
    }

    /// The definition for rows that agree before this column.
    fn cases(&self, rows: &[Row], column: usize) -> Term {
        let terms = self.terms;
        let stretches = |column: usize| self.completion != Completion::Points && self.is_numeric(column);
        let Some(next) = (column..self.formals.len()).find(|&next| stretches(next)) else {
            return self.table(rows, column);
        };
        let groups: Vec<&[Row]> = rows.chunk_by(|a, b| a.point[column..=next] == b.point[column..=next]).collect();
        let blocks = groups.chunk_by(|a, b| a[0].point[column..next] == b[0].point[column..next]);
        blocks.rev().fold(self.constant(&Rational::ZERO), |others, block| {
            terms.ite(self.is_at(&block[0][0], column..next), self.pieces(block, next), others)
        })
    }

    fn is_at(&self, row: &Row, columns: std::ops::Range<usize>) -> Term {
        let terms = self.terms;
        terms.and(columns.map(|column| {
            let is = |value: &Rational| terms.equal(self.formals[column], terms.number(value.clone()));
            match self.ranges[column].as_deref() {
                Some([first, others @ ..]) if *first == row.point[column] => !terms.or(others.iter().map(is)),
                _ => is(&row.point[column]),
            }
        }))
    }

    /// The rows one by one, from this column on.
    fn table(&self, rows: &[Row], column: usize) -> Term {
        let terms = self.terms;
        let listed = rows.iter().filter(|row| !row.value.is_zero());
        let condition = |row: &Row| self.is_at(row, column..self.formals.len());
        match self.result {
            None => terms.or(listed.map(condition)),
            Some(_) => listed.rev().fold(self.constant(&Rational::ZERO), |others, row| {
                terms.ite(condition(row), self.constant(&row.value), others)
            }),
        }
    }

    /// Each group has one number in this column, and holds from there up to the next.
    fn pieces(&self, groups: &[&[Row]], column: usize) -> Term {
        let (terms, variable) = (self.terms, self.formals[column]);
        let piece = |at: usize| self.line(groups, at, column).unwrap_or_else(|| self.cases(groups[at], column + 1));
        let mut pieces: Vec<(Term, &Rational)> =
            (0..groups.len()).map(|at| (piece(at), &groups[at][0].point[column])).collect();
        pieces.dedup_by_key(|piece| piece.0);
        let (mut body, mut start) = pieces.pop().expect("a group");
        while let Some((piece, own)) = pieces.pop() {
            body = terms.ite(terms.compare(variable, Relation::Lt, terms.number(start.clone())), piece, body);
            start = own;
        }
        body
    }

    /// In the last column, the line through a row and its neighbour, if its values have the function's sort.
    fn line(&self, groups: &[&[Row]], at: usize, column: usize) -> Option<Term> {
        let sort = self.result.filter(|sort| matches!(sort, Sort::Int | Sort::Real))?;
        let is_wanted = self.completion == Completion::Lines && column + 1 == self.formals.len();
        let own = &groups[at][0];
        let other = &groups.get(at + 1).or(groups.get(at.checked_sub(1).unwrap_or(1))).filter(|_| is_wanted)?[0];
        let slope = (&other.value - &own.value) * (&other.point[column] - &own.point[column]).recip();
        let offset = &own.value - &(&slope * &own.point[column]);
        let line = self.terms.sum(self.terms.combine([(self.formals[column], slope)], offset));
        self.terms.fits(line, sort).then_some(line)
    }

    /// A linear term of several arguments that has all the rows.
    fn plane(&self, rows: &[Row], budget: &Budget) -> Result<Option<Term>, Exhausted> {
        let terms = self.terms;
        let columns: Vec<usize> = (0..self.formals.len()).filter(|&column| self.is_numeric(column)).collect();
        let Some(sort @ (Sort::Int | Sort::Real)) = self.result.filter(|_| columns.len() > 1) else { return Ok(None) };
        let unknowns: Vec<Term> = (0..=columns.len()).map(|_| terms.fresh_variable(sort)).collect();
        let mut solver = Solver::new(terms, None);
        for row in rows {
            let factors = columns.iter().map(|&column| row.point[column].clone()).chain([Rational::ONE]);
            solver.assert(terms.atom(terms.combine(unknowns.iter().copied().zip(factors), -&row.value), Relation::Eq));
        }
        if !solver.check(&[], budget)? {
            return Ok(None);
        }
        let parts =
            columns.iter().zip(&unknowns).map(|(&column, &factor)| (self.formals[column], solver.value(factor)));
        let plane = terms.sum(terms.combine(parts, solver.value(unknowns[columns.len()])));
        Ok(terms.fits(plane, sort).then_some(plane))
    }
}

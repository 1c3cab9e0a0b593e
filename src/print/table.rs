//! A function over finite sorts as a table: an equation for each point, where nested `ite` would hide the rows.

use super::layout::ANY;
use super::names::{Names, sort_id};
use super::phrase::Phrases;
use super::writer::Style;
use crate::arith::Rational;
use crate::logic::{Evaluator, Node, Sort, Symbol, Term};

/// Nobody reads a longer table, and the definition that it would replace is often short.
const MOST_ROWS: usize = 1000;

/// Every tuple over these sorts, the last place running fastest. `None` if there are more than `most`.
pub(crate) fn points(sorts: &[Sort], most: usize) -> Option<Vec<Vec<Rational>>> {
    let sizes: Vec<u32> = sorts.iter().map(|sort| sort.size()).collect::<Option<_>>()?;
    sizes.iter().try_fold(1usize, |count, &size| count.checked_mul(size as usize)).filter(|&count| count <= most)?;
    let mut points = vec![Vec::new()];
    for size in sizes {
        let longer = |point: Vec<Rational>| {
            (0..i64::from(size)).map(move |value| point.iter().cloned().chain([value.into()]).collect())
        };
        points = points.into_iter().flat_map(longer).collect();
    }
    Some(points)
}

/// The equations `f(a, b) = c`; `None` for a predicate, and where the definition itself reads better.
pub(super) fn equations(
    names: &mut Names,
    symbol: Symbol,
    arguments: &[Sort],
    result: Sort,
    body: Term,
) -> Option<Vec<String>> {
    let terms = names.terms;
    let has_elements = arguments.iter().all(|&sort| sort_id(sort).is_some());
    if result == Sort::Bool || result.is_array() || !has_elements || !terms.has_variable(body) {
        return None;
    }
    let name = names.symbol(symbol);
    let mut spelt = |value: &Rational, sort| {
        let mut phrases = Phrases::new(names, &[], []);
        let root = phrases.number(value, sort);
        phrases.write(root, ANY, Style::Inline)
    };
    let equation = |point: Vec<Rational>| {
        let formal = |leaf, _: &[Rational]| match terms.node(leaf) {
            Node::Variable(index, _) => point[*index as usize].clone(),
            _ => unreachable!("a definition without arrays has no symbols"),
        };
        let value = Evaluator::new(terms, formal).value(body);
        let elements: Vec<String> = point.iter().zip(arguments).map(|(value, &sort)| spelt(value, sort)).collect();
        format!("{name}({}) = {}", elements.join(", "), spelt(&value, result))
    };
    Some(points(arguments, MOST_ROWS)?.into_iter().map(equation).collect())
}

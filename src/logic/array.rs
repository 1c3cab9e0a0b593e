//! Array sorts, and arrays as values.
//!
//! Every value is a rational, so an array value is a *handle*: the position in the store of the one
//! term that spells the array out. That term is a constant array under stores at rising indices, each
//! of which changes something. Over finitely many indices, the constant is the element at index 0.
//! The array that is 0 everywhere has the handle 0, so 0 is a value of every sort.

use super::handle::Term;
use super::signature::{ARRAY_SORT, ArrayOperation, ArraySort, Sort, SortId, SortInfo, Symbol, SymbolInfo};
use super::term::{Node, Terms};
use crate::arith::Rational;

/// How deep arrays of arrays may nest.
const MAX_DEPTH: u32 = 100;

impl Terms {
    /// `None` if the index is an array sort, or the sort nests too deep.
    pub fn array_sort(&self, index: Sort, element: Sort) -> Option<Sort> {
        if let Some(known) = self.arrays().find(|known| (known.index, known.element) == (index, element)) {
            return Some(known.sort);
        }
        let depth = 1 + self.as_array(element).map_or(0, |inner| inner.depth);
        if index.is_array() || depth > MAX_DEPTH {
            return None;
        }
        let name = format!("(Array {} {})", self.sort_name(index), self.sort_name(element));
        let Sort::Opaque(id) = self.add_sort(SortInfo { name, elements: Vec::new() }) else { return None };
        let sort = Sort::Opaque(SortId(id.0 | ARRAY_SORT));
        let result = |sort| (sort != Sort::Bool).then_some(sort);
        let symbols = ArrayOperation::ALL.map(|operation| {
            let (arguments, result) = match operation {
                ArrayOperation::Select => (vec![sort, index], result(element)),
                ArrayOperation::Store => (vec![sort, index, element], Some(sort)),
                ArrayOperation::Constant => (vec![element], Some(sort)),
                ArrayOperation::Difference => (vec![sort, sort], result(index)),
                ArrayOperation::Default => (vec![sort], result(element)),
            };
            self.add_symbol(SymbolInfo { name: operation.name().into(), arguments, result, definition: None })
        });
        self.array_sorts.push(ArraySort { sort, index, element, depth, symbols });
        Some(sort)
    }

    pub fn sort_name(&self, sort: Sort) -> &str {
        match sort {
            Sort::Real => "Real",
            Sort::Int => "Int",
            Sort::Bool => "Bool",
            Sort::Finite { id, .. } | Sort::Opaque(id) => &self.sort_info(id).name,
        }
    }

    fn arrays(&self) -> impl Iterator<Item = &ArraySort> {
        self.array_sorts.iter().map(|(_, array)| array)
    }

    pub fn as_array(&self, sort: Sort) -> Option<&ArraySort> {
        sort.is_array().then(|| self.arrays().find(|array| array.sort == sort))?
    }

    /// What a symbol does, if it is one of an array sort's own.
    pub fn array_operation(&self, symbol: Symbol) -> Option<(ArrayOperation, &ArraySort)> {
        let info = self.symbol(symbol);
        let is_const = info.arguments.len() == 1 && info.result.is_some_and(Sort::is_array);
        let sorts = info.arguments.first().copied().into_iter().chain(info.result.filter(|_| is_const));
        sorts.filter_map(|sort| self.as_array(sort)).find_map(|array| {
            let operation = ArrayOperation::ALL.into_iter().find(|&operation| array.symbol(operation) == symbol)?;
            Some((operation, array))
        })
    }

    /// An operation on arrays as a term. A predicate comes as a term of sort Bool.
    pub fn operate(&self, array: &ArraySort, operation: ArrayOperation, arguments: &[Term]) -> Term {
        let application = self.apply(array.symbol(operation), arguments.iter().copied());
        if self.is_formula(application) { self.truth(application) } else { application }
    }

    /// The term that spells out a value of a sort.
    pub fn value_term(&self, value: &Rational, sort: Sort) -> Term {
        let Some(array) = self.as_array(sort) else { return self.number(value.clone()) };
        match value.to_i64().expect("a handle") {
            0 => self.operate(array, ArrayOperation::Constant, &[self.value_term(value, array.element)]),
            handle => Term::from_index(handle as usize),
        }
    }

    /// The inverse of `value_term`.
    fn spelt_value(&self, term: Term) -> Rational {
        match self.node(term) {
            Node::Number(value) => value.clone(),
            Node::Apply(_, arguments) if arguments.len() == 1 && self.spelt_value(arguments[0]).is_zero() => {
                Rational::ZERO
            }
            _ => (term.index() as i64).into(),
        }
    }

    /// The array below the outermost store of a spelt array, with that store's index and element.
    fn last_store(&self, spelt: Term) -> Option<(Term, &Rational, Term)> {
        let Node::Apply(_, arguments) = self.node(spelt) else { return None };
        let [below, index, element] = arguments[..] else { return None };
        Some((below, self.as_number(index)?, element))
    }

    fn element_at(&self, mut spelt: Term, index: &Rational) -> Term {
        while let Some((below, own, element)) = self.last_store(spelt) {
            if own == index {
                return element;
            }
            spelt = below;
        }
        let Node::Apply(_, arguments) = self.node(spelt) else { unreachable!("a constant array") };
        arguments[0]
    }

    /// The value of an operation at values. `indices` is their number, if it is finite.
    pub fn array_value(
        &self,
        array: &ArraySort,
        operation: ArrayOperation,
        point: &[Rational],
        indices: Option<u32>,
    ) -> Rational {
        let spelt = |position: usize, sort| self.value_term(&point[position], sort);
        self.spelt_value(match operation {
            ArrayOperation::Select => self.element_at(spelt(0, array.sort), &point[1]),
            ArrayOperation::Store => {
                self.stored(array, spelt(0, array.sort), &point[1], spelt(2, array.element), indices)
            }
            ArrayOperation::Constant => self.operate(array, operation, &[spelt(0, array.element)]),
            // Only refutations have these, and nothing evaluates a refutation.
            ArrayOperation::Difference | ArrayOperation::Default => return Rational::ZERO,
        })
    }

    fn stored(&self, array: &ArraySort, old: Term, index: &Rational, element: Term, indices: Option<u32>) -> Term {
        let mut spelt = old;
        // By falling index.
        let mut entries = Vec::new();
        if let Some(size) = indices.filter(|_| index.is_zero()) {
            let others = (1..i64::from(size)).rev().map(Rational::from);
            entries
                .extend(others.map(|other| (self.element_at(old, &other), other)).filter(|entry| entry.0 != element));
            spelt = self.operate(array, ArrayOperation::Constant, &[element]);
        } else {
            while let Some((below, own, kept)) = self.last_store(spelt).filter(|store| store.1 >= index) {
                entries.extend((own != index).then(|| (kept, own.clone())));
                spelt = below;
            }
            entries.extend((self.element_at(spelt, index) != element).then(|| (element, index.clone())));
        }
        entries.into_iter().rev().fold(spelt, |below, (element, index)| {
            self.operate(array, ArrayOperation::Store, &[below, self.number(index), element])
        })
    }
}

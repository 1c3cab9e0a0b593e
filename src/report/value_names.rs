//! The values of a model, called on the page what `--model` calls them.

use std::collections::BTreeMap;

use crate::arith::Rational;
use crate::logic::{Sort, SortId};
use crate::print;
use crate::read::Format;
use crate::solve::Model;

pub(super) struct ValueNames<'a> {
    model: &'a Model,
    elements: BTreeMap<SortId, Vec<String>>,
}

impl<'a> ValueNames<'a> {
    pub fn new(model: &'a Model, format: Format) -> Self {
        ValueNames { model, elements: print::elements(&model.declarations, &model.interpretation, format) }
    }

    pub fn of(&self, value: Rational, sort: Sort) -> String {
        let element = match sort {
            Sort::Finite { id, .. } | Sort::Opaque(id) => self.element(id, &value),
            _ => None,
        };
        element.unwrap_or_else(|| self.model.decode(value, sort).to_string())
    }

    /// All values of a finite sort, in order.
    pub fn all(&self, sort: Sort) -> Option<Vec<String>> {
        Some((0..i64::from(sort.size()?)).map(|value| self.of(value.into(), sort)).collect())
    }

    fn element(&self, id: SortId, value: &Rational) -> Option<String> {
        self.elements.get(&id)?.get(usize::try_from(value.to_i64()?).ok()?).cloned()
    }
}

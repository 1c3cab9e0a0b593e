//! The value of a compiled term in a structure; `None` if it is unknown.

use super::code::{JoinPlan, Op, OpId, Signed, Slot};
use super::point::{Element, Point, Points};
use super::search::{Reading, Search};
use crate::arith::{Linear, Rational};
use crate::logic::{Sort, Symbol};

/// Up to so many arguments are looked up without an allocation.
const FEW_ARGUMENTS: usize = 32;

impl Search<'_> {
    pub fn truth(&mut self, formula: Signed) -> Option<bool> {
        if !self.proceed(2) {
            return None;
        }
        let code = self.code;
        let value = match code.op(formula.op) {
            Op::Predicate(symbol, arguments) => match self.look_up(*symbol, arguments)? {
                Some(result) => result == Element::TRUE,
                None if self.reading == Reading::Known => return None,
                None => false,
            },
            Op::Same(a, b) => self.element(*a)? == self.element(*b)?,
            Op::And(children) => self.all(children)?,
            Op::Xor(a, b) => self.truth(*a)? != self.truth(*b)?,
            Op::Branch(condition, then, otherwise) => {
                let taken = if self.truth(*condition)? { then } else { otherwise };
                self.truth(*taken)?
            }
            Op::Compare(form, comparison, bound) => comparison.holds(&self.number(*form)?, bound),
            Op::Holds(inner) => self.element(*inner)? == Element::TRUE,
            Op::Forall(..) if self.reading != Reading::Completed => return None,
            Op::Forall(slots, plans) => self.for_all(slots, plans)?,
            _ => true,
        };
        Some(value != formula.is_negated)
    }

    fn all(&mut self, formulas: &[Signed]) -> Option<bool> {
        let mut result = Some(true);
        for &formula in formulas {
            match self.truth(formula) {
                Some(false) => return Some(false),
                Some(true) => {}
                None => result = None,
            }
        }
        result
    }

    fn for_all(&mut self, slots: &[Slot], plans: &[JoinPlan]) -> Option<bool> {
        let shadowed: Points = slots.iter().map(|&slot| self.value(slot)).collect();
        let latest = std::mem::replace(&mut self.latest, u32::MAX);
        let reads = self.reads.take();
        let holds = plans.iter().all(|plan| self.join(&plan.0, &mut |_| false));
        self.reads = reads;
        self.latest = latest;
        slots.iter().zip(shadowed).for_each(|(&slot, point)| self.bind(slot, point));
        self.proceed(0).then_some(holds)
    }

    /// The entry of a table at the values of some terms, if it has one.
    fn look_up(&mut self, symbol: Symbol, arguments: &[OpId]) -> Option<Option<Element>> {
        self.proceed(arguments.len() as u64);
        let (mut few, mut many) = ([Element::FALSE; FEW_ARGUMENTS], Vec::new());
        let elements = few.get_mut(..arguments.len()).unwrap_or_else(|| {
            many.resize(arguments.len(), Element::FALSE);
            &mut many
        });
        for (element, &argument) in elements.iter_mut().zip(arguments) {
            *element = self.element(argument)?;
        }
        let entry = self.structure.table(symbol).get(elements);
        if entry.is_none() && self.reading == Reading::Defined && !elements.iter().all(|&own| self.exists(own)) {
            return None;
        }
        if let Some(reads) = &mut self.reads {
            reads.extend(entry.and_then(|entry| entry.derivation));
        }
        Some(entry.map(|entry| entry.result))
    }

    #[inline]
    pub fn element(&mut self, term: OpId) -> Option<Element> {
        match self.code.op(term) {
            Op::Variable(slot) => Some(self.value(*slot).element),
            _ => self.compound_element(term),
        }
    }

    /// The value of a term as a point of the structure.
    pub fn point(&mut self, term: OpId) -> Option<Point> {
        match self.code.op(term) {
            Op::Variable(slot) => Some(self.value(*slot)),
            _ => {
                let name = *self.structure.names.get(self.element(term)?.index())?;
                let own = self.code.term(term);
                let is_number = matches!(self.terms.sort(own), Some(Sort::Int | Sort::Real));
                Some(if is_number && !self.terms.has_variable(own) { Point { term: own, ..name } } else { name })
            }
        }
    }

    fn compound_element(&mut self, term: OpId) -> Option<Element> {
        if !self.proceed(2) {
            return None;
        }
        let code = self.code;
        match code.op(term) {
            Op::Leaf(leaf) => self.structure.leaves.get(leaf).copied(),
            Op::Function(symbol, arguments, sort) => self
                .look_up(*symbol, arguments)?
                .or_else(|| (self.reading == Reading::Completed).then(|| self.structure.default_element(*sort))),
            Op::Ite(condition, then, otherwise) => {
                let taken = if self.truth(*condition)? { then } else { otherwise };
                self.element(*taken)
            }
            Op::Truth(formula) => Some(if self.truth(*formula)? { Element::TRUE } else { Element::FALSE }),
            _ => self.number(term).map(|number| self.element_for(number)),
        }
    }

    pub fn element_for(&mut self, number: Rational) -> Element {
        self.structure.element_of(&number).unwrap_or_else(|| {
            let numbers = &mut self.registers.numbers;
            numbers.push(number);
            Element((self.structure.elements() + numbers.len() - 1) as u32)
        })
    }

    pub fn number_of(&self, element: Element) -> Option<Rational> {
        match element.index().checked_sub(self.structure.elements()) {
            Some(position) => self.registers.numbers.get(position).cloned(),
            None => self.structure.number(element).cloned(),
        }
    }

    fn number(&mut self, term: OpId) -> Option<Rational> {
        let code = self.code;
        match code.op(term) {
            Op::Number(value) => Some(value.clone()),
            Op::Sum(sum) => self.total(sum),
            Op::Floor(inner) => Some(self.number(*inner)?.floor()),
            _ => self.element(term).and_then(|element| self.number_of(element)),
        }
    }

    pub fn total(&mut self, sum: &Linear<OpId>) -> Option<Rational> {
        self.proceed(2 * sum.monomials().len() as u64);
        let add = |total: Rational, (leaf, factor): &(OpId, Rational)| Some(total + self.number(*leaf)? * factor);
        sum.monomials().iter().try_fold(sum.constant.clone(), add)
    }
}

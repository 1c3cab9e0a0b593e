//! Products and quotients that are not linear where they are written, but may be where they are used.
//!
//! In `(define-fun times ((k Int) (x Int)) Int (* k x))` a numeral may yet arrive for `k`, and in
//! `(ite true 1 (div x 0))` the quotient does not count. So such an operation becomes an application
//! of a function of its own, and is tried again whenever a macro fills in its operands. Terms are only
//! simplified in ways that hold for every function, so one that vanishes has no bearing on the meaning.
//!
//! Invariant: `refuse_within` sees every term before it leaves the reader.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::logic::{Node, Sort, Symbol, SymbolInfo, Term, Terms};
use crate::read::error::{ErrorKind, Result};
use crate::read::operator::{Operator, TermBuilder};
use crate::read::value::{Operand, Typed};

#[derive(Clone, Copy)]
struct PostponedOperation {
    operator: Operator,
    /// The sort and the offset of each operand.
    operands: [(Sort, usize); 2],
}

#[derive(Default)]
pub(super) struct Postponed(RefCell<FxHashMap<Symbol, PostponedOperation>>);

impl PostponedOperation {
    fn attempt(self, builder: TermBuilder, operands: &[Term]) -> Result<Operand> {
        let value = |(&term, (sort, at))| Typed { term, sort }.at(at);
        let mut values: Vec<Operand> = operands.iter().zip(self.operands).map(value).collect();
        builder.operate(self.operator, "", self.operands[0].1, values.drain(..))
    }

    fn sort(self) -> Sort {
        let is_whole = self.operator != Operator::Divide && self.operands.iter().all(|operand| operand.0 == Sort::Int);
        if is_whole { Sort::Int } else { Sort::Real }
    }
}

/// Whether an operation with the right number of operands lacks the numerals that make it linear at first sight.
pub(super) fn may_be_postponed(terms: &Terms, operator: Operator, operands: &[Operand]) -> bool {
    let is_divisor = |operand: &Operand| operand.as_number(terms).is_some_and(|number| !number.is_zero());
    match operator {
        _ if !(2..=operator.arity().1).contains(&operands.len()) => false,
        Operator::Multiply => operands.iter().filter(|operand| operand.as_number(terms).is_none()).count() > 1,
        Operator::Divide | Operator::Div | Operator::Mod | Operator::Rem => !operands[1..].iter().all(is_divisor),
        _ => false,
    }
}

impl Postponed {
    /// Applies the operator from left to right, and postpones the steps that are not linear.
    pub fn operate(&self, builder: TermBuilder, operator: Operator, at: usize, values: &[Operand]) -> Result<Operand> {
        let terms = builder.terms;
        builder.budget.spend(values.iter().map(|value| value.cost(terms)).sum())?;
        let mut left = values[0].typed(terms);
        for value in &values[1..] {
            let right = value.typed(terms);
            let operands = [(left.sort, values[0].at), (right.sort, value.at)];
            let operation = PostponedOperation { operator, operands };
            left = match operation.attempt(builder, &[left.term, right.term]) {
                Err(fault) if fault.kind() == ErrorKind::Unsupported => {
                    let sort = operation.sort();
                    let arguments = vec![left.sort, right.sort];
                    let info = SymbolInfo { name: String::new(), arguments, result: Some(sort), definition: None };
                    let symbol = terms.add_symbol(info);
                    self.0.borrow_mut().insert(symbol, operation);
                    Typed { term: terms.apply(symbol, [left.term, right.term]), sort }
                }
                result => result?.typed(terms),
            };
        }
        Ok(left.at(at))
    }

    /// The postponed operations in a term, the inner ones first.
    pub fn within(&self, builder: TermBuilder, term: Term) -> Result<Vec<Term>> {
        let terms = builder.terms;
        let operations = self.0.borrow();
        if operations.is_empty() {
            return Ok(Vec::new());
        }
        let mut found = terms.subterms([term], |term| terms.has_function(term));
        builder.budget.spend(found.len() as u64 / 4)?;
        found.retain(|&term| matches!(terms.node(term), Node::Apply(symbol, _) if operations.contains_key(symbol)));
        Ok(found)
    }

    /// The postponed operation on other operands: its result, or the same operation postponed again.
    pub fn retry(&self, builder: TermBuilder, symbol: Symbol, operands: Vec<Term>) -> Result<Term> {
        match self.0.borrow()[&symbol].attempt(builder, &operands) {
            Err(fault) if fault.kind() == ErrorKind::Unsupported => Ok(builder.terms.apply(symbol, operands)),
            result => Ok(result?.term(builder.terms)),
        }
    }

    /// Refuses the first operation that is left in the term, at the place where it is written.
    pub fn refuse_within(&self, builder: TermBuilder, term: Term) -> Result<()> {
        let Some(&first) = self.within(builder, term)?.first() else { return Ok(()) };
        let Node::Apply(symbol, operands) = builder.terms.node(first) else { unreachable!("it is an application") };
        let result = self.0.borrow()[symbol].attempt(builder, operands);
        Err(result.expect_err("it was tried when its operands last changed"))
    }
}

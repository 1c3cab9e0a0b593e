//! Formulas in the form in which they are evaluated in a structure, with plans for their quantifiers.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::places::Places;
use super::structure::Range;
use crate::arith::{Linear, Rational};
use crate::logic::{Comparison, Sort, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct OpId(pub u32);

/// The place of a variable's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot(pub u32);

pub(super) type Slots = SmallVec<[Slot; 4]>;

/// A formula or its negation.
#[derive(Clone, Copy)]
pub(super) struct Signed {
    pub op: OpId,
    pub is_negated: bool,
}

pub(super) enum Op {
    True,
    And(Box<[Signed]>),
    Xor(Signed, Signed),
    Branch(Signed, Signed, Signed),
    /// An equation over an uninterpreted sort.
    Same(OpId, OpId),
    Compare(OpId, Comparison, Rational),
    Holds(OpId),
    Predicate(Symbol, Box<[OpId]>),
    /// It is false if one of the plans has a match.
    Forall(Slots, Vec<JoinPlan>),
    Function(Symbol, Box<[OpId]>, Sort),
    Leaf(Term),
    Number(Rational),
    Variable(Slot),
    Sum(Linear<OpId>),
    Ite(Signed, OpId, OpId),
    Floor(OpId),
    Truth(Signed),
}

/// The steps that find the values of some variables at which some literals are all false.
#[derive(Default)]
pub(super) struct JoinPlan(pub Vec<JoinStep>);

pub(super) enum JoinStep {
    Scan(Scan),
    Enumerate(Slot, Range),
    /// All must be false. The one that was last found true has moved to the front.
    Check(Box<[Cell<Signed>]>),
}

/// Takes the rows of a table in turn.
pub(super) struct Scan {
    pub symbol: Symbol,
    /// Whether the rows in which a predicate is false count too.
    pub takes_failing: bool,
    /// The application, if an earlier scan has said which value it must have.
    pub expected: Option<OpId>,
    pub columns: Box<[Column]>,
}

/// What a scan does with one argument of a row.
pub(super) enum Column {
    /// It must be the value of this term, which is known before the scan.
    Is(OpId),
    Bind(Slot),
    /// It must be the value that an earlier column has bound.
    Repeats(Slot),
    /// It must be the value of this application, which a later scan takes apart.
    Expects(OpId),
    /// It is a linear term of one variable, which is solved for.
    Solves(Box<Solving>),
    Any,
}

/// `argument = factor · variable + rest`, where the rest has no variable.
pub(super) struct Solving {
    pub slot: Slot,
    pub sort: Sort,
    pub factor: Rational,
    pub rest: Linear<OpId>,
}

pub(super) struct Compiled {
    pub op: Op,
    pub term: Term,
    /// Its free variables, sorted.
    pub free: Slots,
    /// A bound on the depth of the recursion that evaluates it.
    pub depth: usize,
}

/// Each term is compiled once, after its parts.
#[derive(Default)]
pub(super) struct Code {
    pub compiled: Vec<Compiled>,
    pub ids: FxHashMap<Term, OpId>,
    /// By slot.
    pub sorts: Vec<Sort>,
    pub places: Places,
}

impl Code {
    #[inline]
    pub fn op(&self, id: OpId) -> &Op {
        &self.compiled[id.0 as usize].op
    }

    pub fn term(&self, id: OpId) -> Term {
        self.compiled[id.0 as usize].term
    }

    pub fn free(&self, id: OpId) -> &[Slot] {
        &self.compiled[id.0 as usize].free
    }

    pub fn id(&self, term: Term) -> OpId {
        self.ids[&term.positive()]
    }

    pub fn signed(&self, formula: Term) -> Signed {
        Signed { op: self.id(formula), is_negated: formula.is_negated() }
    }

    /// `None` for a variable that nothing compiled has.
    pub fn slot(&self, variable: Term) -> Option<Slot> {
        self.free(*self.ids.get(&variable)?).first().copied()
    }

    pub fn application(&self, id: OpId) -> Option<(Symbol, &[OpId])> {
        match self.op(id) {
            Op::Predicate(symbol, arguments) | Op::Function(symbol, arguments, _) => Some((*symbol, arguments)),
            _ => None,
        }
    }
}
